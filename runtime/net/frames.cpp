#include "runtime/net/frames.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "protocol/text/unicode.hpp"

namespace parley {
namespace {

// In the order of the enumerators.
constexpr std::array<std::string_view, 12> end_names{"finished", "step-limit", "overflow",   "interrupted",
                                                     "deadlock", "violation",  "early-exit", "crash",
                                                     "timeout",  "bad-output", "limit",      "missing"};
constexpr std::array<std::string_view, 4> standing_names{"content", "waiting", "quit-early", "blocked"};
constexpr std::size_t longest_text = 4000;

template <typename Enum, std::size_t Size>
Enum named(const JsonDocument& json, const JsonNode& node, const std::array<std::string_view, Size>& names) {
  const auto found = std::find(names.begin(), names.end(), json.string(node));
  if (found == names.end()) json.fail(node.offset, "unknown " + node.key);
  return static_cast<Enum>(found - names.begin());
}

std::string text_json(const std::string& text) { return json_quoted(shortened(text, longest_text)); }

}  // namespace

std::string_view name_of(RunEnd::Kind kind) { return end_names[static_cast<std::size_t>(kind)]; }

void FrameCodec::append(std::string& out, const Message& message) const {
  out += '{';
  events_.append_message(out, message);
  out += "}\n";
}

void FrameCodec::append(std::string& out, const Credit& credit) {
  out += fmt::format("{{\"type\":\"credit\",\"bytes\":{}}}\n", credit.bytes);
}

void FrameCodec::append(std::string& out, const Probe& /*probe*/) { out += "{\"type\":\"probe\"}\n"; }

void FrameCodec::append(std::string& out, const Status& status) {
  out += fmt::format(R"({{"type":"status","sent":{},"arrived":{},"standing":"{}","detail":{}}})", status.sent,
                     status.arrived, standing_names[static_cast<std::size_t>(status.standing)],
                     text_json(status.detail));
  out += '\n';
}

void FrameCodec::append(std::string& out, const RunEnd& end) const {
  out += fmt::format(R"({{"type":"end","kind":"{}",{}"reason":{}}})", name_of(end.kind),
                     end.role == no_role ? "" : "\"role\":" + events_.quoted_role(end.role) + ",",
                     text_json(end.reason));
  out += '\n';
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
    return Status{json_.count(field("sent")), json_.count(field("arrived")),
                  named<Status::Standing>(json_, field("standing"), standing_names),
                  printable(json_.string(field("detail")))};
  }
  if (type->text != "end") json_.fail(type->offset, "unknown type");
  const JsonNode* role = json_.find(root, "role");
  return RunEnd{named<RunEnd::Kind>(json_, field("kind"), end_names),
                role != nullptr ? events_.read_role(json_, *role) : no_role,
                printable(json_.string(field("reason")))};
}

}  // namespace parley
