#include "base/json/document.hpp"
#include "base/sorted.hpp"
#include "base/text/wording.hpp"
#include "protocol/value_json.hpp"
#include "readers/expr_parser.hpp"
#include "readers/formats.hpp"
#include "readers/payload.hpp"

namespace parley {
namespace {

constexpr std::string_view format_name = "parley-protocol/1";

Place place_of(const JsonNode& node) { return {0, node.offset}; }

class JsonReader {
 public:
  JsonReader(const JsonDocument& json, ProtocolBuilder& builder) : json_(json), builder_(builder) {}

  void read(const JsonNode& root) {
    for (const JsonNode& name : json_.array(json_.at(root, "roles"))) {
      builder_.add_role(json_.string(name), place_of(name));
    }
    if (const JsonNode* registers = json_.find(root, "registers")) {
      for (const JsonNode& each : json_.object(*registers)) add_register(each);
    }
    builder_.set_initial(state(json_.at(root, "initial")));
    for (const JsonNode& each : json_.array(json_.at(root, "transitions"))) add_transition(each);
    for (const JsonNode& name : json_.array(json_.at(root, "final"))) builder_.set_final(state(name));
  }

 private:
  StateId state(const JsonNode& name) {
    const bool numbered = name.kind == JsonNode::Kind::integer;
    return builder_.state(numbered ? std::to_string(name.number) : json_.string(name), place_of(name));
  }

  [[nodiscard]] RoleId role(const JsonNode& name) const {
    if (const std::optional<RoleId> id = builder_.find_role(json_.string(name))) return *id;
    json_.fail(name.offset, unknown_role(name.text, builder_.so_far().roles), Error::Kind::ill_formed);
  }

  void add_register(const JsonNode& node) {
    Value initial = node.kind == JsonNode::Kind::huge_integer ? Value(json_.integer(node)) : value_of(node);
    if (initial.type() == Type::opaque) {
      json_.fail(node.offset, "a register starts as a whole number, true, false or a string");
    }
    builder_.add_register(node.key, std::move(initial), place_of(node));
  }

  void add_payload_item(const JsonNode& item, Signature& signature, Transition& transition) const {
    static const std::vector<std::string> keys{"name", "type"};
    json_.allow_only(item, keys);
    require_room_for_payload_item(signature.types.size(), place_of(item));
    signature.types.push_back(json_.string(json_.at(item, "type")));
    const JsonNode* name = json_.find(item, "name");
    if (name != nullptr && !json_.string(*name).empty() && contains(transition.payload_names, name->text)) {
      json_.fail(name->offset, "two payload items are named " + in_quotes(name->text), Error::Kind::ill_formed);
    }
    transition.payload_names.push_back(name != nullptr ? name->text : "");
  }

  void add_transition(const JsonNode& node) {
    static const std::vector<std::string> keys{"from", "to", "sender", "receiver", "label", "payload", "guard"};
    json_.allow_only(node, keys);
    Transition transition;
    transition.place = place_of(node);
    transition.from = state(json_.at(node, "from"));
    transition.to = state(json_.at(node, "to"));
    transition.sender = role(json_.at(node, "sender"));
    transition.receiver = role(json_.at(node, "receiver"));
    Signature signature;
    if (const JsonNode* label = json_.find(node, "label")) signature.label = json_.string(*label);
    if (const JsonNode* payload = json_.find(node, "payload")) {
      for (const JsonNode& item : json_.array(*payload)) add_payload_item(item, signature, transition);
    }
    transition.signature = builder_.signature(std::move(signature));
    ExprPtr formula;
    if (const JsonNode* guard = json_.find(node, "guard")) {
      Scanner scanner(json_.string(*guard), {0, guard->offset + 1});
      if (!scanner.at_end()) {
        const ExprPtr parsed = parse_expression(scanner, ExprSyntax::c_like);
        if (!scanner.at_end()) scanner.fail_expecting("an operator or the end of the guard");
        formula = builder_.bind_guard(parsed, transition);
      }
    }
    builder_.add_transition(std::move(transition), formula);
  }

  const JsonDocument& json_;
  ProtocolBuilder& builder_;
};

}  // namespace

ProtocolBuilder read_json_protocol(const Source& source) {
  const JsonDocument json(source.name(), source.text());
  const JsonNode& root = json.root();
  json.require_format(format_name, "a protocol");
  json.allow_only(
      root, {"format", "name", "roles", "registers", "initial", "final", "transitions", "description", "$schema"});
  const JsonNode* name = json.find(root, "name");
  ProtocolBuilder builder(name != nullptr ? json.string(*name) : name_from_file(source));
  JsonReader(json, builder).read(root);
  return builder;
}

}  // namespace parley
