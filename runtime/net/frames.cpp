#include "runtime/net/frames.hpp"

#include <algorithm>
#include <array>
#include <cassert>

#include "base/text/unicode.hpp"

namespace parley {
namespace {

using StandingName = std::pair<Ending, std::string_view>;

constexpr std::array<StandingName, 4> standing_names{{{Ending::finished, "content"},
                                                      {Ending::deadlock, "waiting"},
                                                      {Ending::early_exit, "quit-early"},
                                                      {Ending::limit, "blocked"}}};
constexpr std::size_t longest_text = 4000;

Ending read_standing(const JsonDocument& json, const JsonNode& node) {
  const auto* found = std::ranges::find(standing_names, json.string(node), &StandingName::second);
  if (found == standing_names.end()) json.fail(node.offset, "unknown standing");
  return found->first;
}

Ending read_ending(const JsonDocument& json, const JsonNode& node) {
  const std::optional<Ending> ending = ending_named(json.string(node));
  if (!ending) json.fail(node.offset, "unknown kind");
  return *ending;
}

}  // namespace

void FrameCodec::append(std::string& out, const Message& message) {
  events_.add_message(object_, message).move_as_line_to(out);
}

void FrameCodec::append(std::string& out, const Credit& credit) {
  out += JsonObject().text("type", "credit").number("bytes", credit.bytes).line();
}

void FrameCodec::append(std::string& out, const Probe& /*probe*/) {
  out += JsonObject().text("type", "probe").line();
}

void FrameCodec::append(std::string& out, const Status& status) {
  const auto* standing = std::ranges::find(standing_names, status.standing, &StandingName::first);
  assert(standing != standing_names.end());
  JsonObject json;
  json.text("type", "status").number("sent", status.sent).number("arrived", status.arrived);
  out += json.text("standing", standing->second).text("detail", shortened(status.detail, longest_text)).line();
}

void FrameCodec::append(std::string& out, const Outcome& end) const {
  JsonObject json;
  json.text("type", "end").text("kind", name_of(end.ending));
  if (end.role != no_role) json.add("role", events_.role_json(end.role));
  out += json.text("reason", shortened(end.cause.text, longest_text)).line();
}

PeerFrame FrameCodec::read(RoleId from, std::string_view line) {
  json_.parse("frame", line);
  const JsonNode& root = json_.root();
  const auto field = [&](std::string_view key) -> const JsonNode& { return json_.at(root, key); };
  const JsonNode* type = json_.find(root, "type");
  if (type == nullptr) {
    Message message = events_.read_message(json_, root, from, self_);
    if (message.signature() == foreign_signature) json_.fail(0, "the protocol has no such message");
    return message;
  }
  if (json_.string(*type) == "credit") return Credit{json_.count(field("bytes"))};
  if (type->text == "probe") return Probe{};
  if (type->text == "status") {
    return Status{.sent = json_.count(field("sent")),
                  .arrived = json_.count(field("arrived")),
                  .standing = read_standing(json_, field("standing")),
                  .detail = printable(json_.string(field("detail")))};
  }
  if (type->text != "end") json_.fail(type->offset, "unknown type");
  const JsonNode* role = json_.find(root, "role");
  return stated_outcome(read_ending(json_, field("kind")),
                        role != nullptr ? events_.read_role(json_, *role) : no_role,
                        printable(json_.string(field("reason"))));
}

}  // namespace parley
