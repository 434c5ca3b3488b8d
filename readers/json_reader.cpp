#include "base/json/document.hpp"
#include "base/sorted.hpp"
#include "base/text/wording.hpp"
#include "protocol/guard/guard.hpp"
#include "protocol/value_json.hpp"
#include "readers/expr_parser.hpp"
#include "readers/formats.hpp"
#include "readers/nesting.hpp"
#include "readers/payload.hpp"

namespace parley {
namespace {

constexpr std::string_view first_format = "parley-protocol/1";
constexpr std::string_view second_format = "parley-protocol/2";

Place place_of(const JsonNode& node) { return {0, node.offset}; }

class JsonReader {
 public:
  JsonReader(const JsonDocument& json, bool is_second_version, ProtocolBuilder& builder)
      : json_(json), is_second_version_(is_second_version), builder_(builder) {}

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
    if (const JsonNode* parameters = json_.find(root, "parameters")) {
      for (const JsonNode& each : json_.object(*parameters))
        builder_.add_parameter({each.key, json_.integer(each)});
    }
    if (const JsonNode* blocks = json_.find(root, "blocks")) add_blocks(json_.array(*blocks));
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

  [[nodiscard]] ExprPtr formula_in(const JsonNode& text, const Transition& transition) const {
    Scanner scanner(json_.string(text), {0, text.offset + 1});
    if (scanner.at_end()) return nullptr;
    const ExprPtr parsed = parse_expression(scanner, ExprSyntax::c_like);
    if (!scanner.at_end()) scanner.fail_expecting("an operator or the end of the guard");
    return builder_.bind_guard(parsed, transition);
  }

  /// Reads `guard` and `assert`, and adds the transition.
  void finish_transition(const JsonNode& node, Transition transition) {
    if (const JsonNode* assertions = json_.find(node, "assert")) {
      for (const JsonNode& text : json_.array(*assertions)) {
        const ExprPtr condition = formula_in(text, transition);
        if (!condition || !slots_in(condition, Op::next).empty())
          json_.fail(text.offset,
                     "an assertion is a condition on the payload and on the registers before the step");
        transition.assertions.push_back({condition, text.text, place_of(text)});
      }
    }
    const JsonNode* guard = json_.find(node, "guard");
    const ExprPtr formula = guard != nullptr ? formula_in(*guard, transition) : nullptr;
    if (transition.is_silent() && formula) {
      const Guard parts(formula);
      if (parts.updates().size() != conjuncts_of(formula).size())
        json_.fail(guard->offset, "the guard of a fork or a join may only set registers, as in \"n' == 0\"");
    }
    builder_.add_transition(std::move(transition), formula);
  }

  void add_silent(const JsonNode& node, Transition transition) {
    transition.place = place_of(node);
    finish_transition(node, std::move(transition));
  }

  void add_blocks(const JsonNode& blocks) {
    std::vector<const JsonNode*> nodes;
    for (const JsonNode& node : blocks) {
      json_.allow_only(node, {"state", "forks", "branches", "join"});
      const StateId inside = state(json_.at(node, "state"));
      const BlockId block = builder_.add_block(inside);
      nodes.push_back(&node);
      for (const JsonNode& fork : json_.array(json_.at(node, "forks"))) {
        json_.allow_only(fork, {"from", "guard", "assert"});
        add_silent(
            fork,
            {.from = state(json_.at(fork, "from")), .to = inside, .block = block, .kind = Transition::Kind::fork});
      }
      const JsonNode& join = json_.at(node, "join");
      json_.allow_only(join, {"to", "guard", "assert"});
      add_silent(
          join,
          {.from = inside, .to = state(json_.at(join, "to")), .block = block, .kind = Transition::Kind::join});
    }
    std::vector<std::vector<BranchStart>> branches;
    for (const JsonNode* node : nodes) {
      std::vector<BranchStart>& starts = branches.emplace_back();
      for (const JsonNode& branch : json_.array(json_.at(*node, "branches"))) {
        json_.allow_only(branch, {"name", "initial"});
        const JsonNode* name = json_.find(branch, "name");
        starts.push_back({name != nullptr ? json_.string(*name) : std::to_string(starts.size() + 1),
                          state(json_.at(branch, "initial")), place_of(branch)});
      }
      if (starts.empty()) json_.fail(node->offset, "a block needs a branch", Error::Kind::ill_formed);
    }
    nest_branches(branches, builder_);
  }

  void add_transition(const JsonNode& node) {
    static const std::vector<std::string> keys{"from", "to", "sender", "receiver", "label", "payload", "guard"};
    static const std::vector<std::string> more_keys{"from",    "to",    "sender",  "receiver", "label",
                                                    "payload", "guard", "timeout", "assert"};
    json_.allow_only(node, is_second_version_ ? more_keys : keys);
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
    if (const JsonNode* timeout = json_.find(node, "timeout"); timeout != nullptr && json_.boolean(*timeout))
      transition.kind = Transition::Kind::timeout;
    finish_transition(node, std::move(transition));
  }

  const JsonDocument& json_;
  bool is_second_version_;
  ProtocolBuilder& builder_;
};

}  // namespace

ProtocolBuilder read_json_protocol(const Source& source) {
  const JsonDocument json(source.name(), source.text());
  const JsonNode& root = json.root();
  const bool is_second_version = json.require_format({first_format, second_format}, "a protocol") == 1;
  std::vector<std::string> keys{"format", "name",        "roles",       "registers", "initial",
                                "final",  "transitions", "description", "$schema"};
  if (is_second_version) keys.insert(keys.end(), {"parameters", "blocks"});
  json.allow_only(root, keys);
  const JsonNode* name = json.find(root, "name");
  ProtocolBuilder builder(name != nullptr ? json.string(*name) : name_from_file(source));
  JsonReader(json, is_second_version, builder).read(root);
  return builder;
}

}  // namespace parley
