#include "runtime/program/line_protocol.hpp"

#include "base/text/wording.hpp"
#include "protocol/value_json.hpp"

#include <algorithm>
#include <bit>

namespace parley {
namespace {

/// A JSON error without its place and its excerpt.
std::string cause_of(const Error& error) {
  std::string_view text = error.what();
  text = text.substr(0, text.find('\n'));
  if (const std::size_t end = text.find(": "); error.position().line != 0 && end != std::string_view::npos) {
    text.remove_prefix(end + 2);
  }
  return std::string(text);
}

}  // namespace

LineProtocol::LineProtocol(const Protocol& protocol, RoleId role, Time time)
    : codec_(protocol.table<EventCodec>()),
      role_(role),
      name_(protocol.roles[role]),
      has_timeouts_(protocol.has_timeouts),
      has_arrivals_(protocol.network.arrivals) {
  for (std::size_t index = 0; index < protocol.roles.size(); ++index) {
    if (index != role) others_.push_back(static_cast<RoleId>(index));
  }
  start_.text("type", "start")
      .add("role", codec_.role_json(role))
      .add("roles", Json::array(protocol.roles, Json::text));
  if (time == Time::real) start_.flag("live", true);
  if (has_arrivals_) start_.flag("arrivals", true);
}

void LineProtocol::parse(std::string_view line, Request& request) {
  try {
    static constexpr std::array<std::string_view, 12> keys{
        "unnamed_timeout", "timeout", "seconds", "type",    "to",  "label",
        "values",          "types",   "from",    "may_end", "min", "max"};
    json_.parse_for(keys, "output", line);
    read_request(json_.object(json_.root()), request);
  } catch (const Error& error) {
    throw ProgramFault(Ending::bad_output, role_,
                       "wrote " + in_quotes(line) + ", which is not a request: " + cause_of(error));
  }
}

void LineProtocol::read_request(const JsonNode& object, Request& request) const {
  const JsonNode& type = json_.at(object, "type");
  const std::string_view name = json_.string(type);
  if (name == "send") {
    request.kind = Request::Kind::send;
    request.to = codec_.read_role(json_, json_.at(object, "to"));
    if (needs_more_than_64_bits(object, request.to)) throw ValueOverflow();
    request.message = codec_.read_message(json_, object, role_, request.to);
  } else if (name == "receive") {
    read_receive(object, request);
    read_timeout(object, request);
  } else if (name == "choose") {
    request.kind = Request::Kind::choose;
    request.low = json_.integer(json_.at(object, "min"));
    request.high = json_.integer(json_.at(object, "max"));
    if (request.low > request.high) json_.fail(object.offset, "'min' is above 'max'");
  } else if (name == "defer" || name == "done") {
    request.kind = name == "done" ? Request::Kind::done : Request::Kind::defer;
  } else {
    json_.fail(type.offset, "the type is 'send', 'receive', 'defer', 'choose' or 'done', not " + in_quotes(name));
  }
}

/// The protocol's integers have no limit, so a program that is handed the largest and adds one has done no wrong.
bool LineProtocol::needs_more_than_64_bits(const JsonNode& send, RoleId to) const {
  const auto is_huge = [](const JsonNode& item) { return item.kind == JsonNode::Kind::huge_integer; };
  const JsonNode* items = json_.find(send, "values");
  if (items == nullptr || std::none_of(items, items + items->extent, is_huge)) return false;
  const JsonNode* label = json_.find(send, "label");
  const auto is_known = [&](bool with_zeros) {
    Values values;
    for (const JsonNode& item : json_.array(*items))
      values.push_back(with_zeros && is_huge(item) ? 0 : value_of(item));
    const std::optional<Message> message =
        codec_.resolve(role_, to, {label != nullptr ? json_.string(*label) : ""}, values);
    return !message || message->signature() != foreign_signature;
  };
  return !is_known(/*with_zeros=*/false) && is_known(/*with_zeros=*/true);
}

void LineProtocol::read_receive(const JsonNode& object, Request& request) const {
  request.kind = Request::Kind::receive;
  request.may_end = false;
  request.from = others_;
  for (const JsonNode& member : object) {
    const std::string_view key = member.key;
    if (key == "from") {
      codec_.read_roles(json_, member, request.from);
      // A family that stands for its members does not stand for the role itself.
      const auto is_itself = [&](const JsonNode& name) { return name.text == name_; };
      if (std::none_of(&member, &member + member.extent, is_itself)) std::erase(request.from, role_);
    } else if (key == "may_end") {
      request.may_end = json_.boolean(member);
    } else if (key != "type") {
      // Other keys are ignored, but a slip in one of these two would change what the request means.
      const std::string hint = suggestion(key, {"from", "may_end"});
      if (!hint.empty()) json_.fail(member.key_offset, "unknown key " + in_quotes(key) + hint);
    }
  }
}

void LineProtocol::read_timeout(const JsonNode& object, Request& request) const {
  request.timeout.clear();
  const JsonNode* peers = json_.find(object, "timeout");
  // For a protocol without time-outs it is one of the keys that are ignored, unless it is meant as this one.
  if (peers == nullptr || (!has_timeouts_ && peers->kind != JsonNode::Kind::array)) return;
  codec_.read_roles(json_, *peers, request.timeout);
  std::erase(request.timeout, role_);
  const JsonNode* unnamed = json_.find(object, "unnamed_timeout");
  // Under arrivals a time-out discards nothing, so the name does not matter.
  request.is_unnamed = unnamed != nullptr && json_.boolean(*unnamed) && !has_arrivals_;
  const JsonNode* seconds = json_.find(object, "seconds");
  request.seconds = seconds == nullptr                         ? 1
                    : seconds->kind == JsonNode::Kind::real    ? std::bit_cast<double>(seconds->number)
                    : seconds->kind == JsonNode::Kind::integer ? static_cast<double>(seconds->number)
                                                               : -1;
  if (seconds != nullptr && request.seconds < 0)
    json_.fail(seconds->offset, "'seconds' is a number that is not negative");
}

void LineProtocol::append_timeout(std::string& out, RoleId from) const {
  JsonObject().text("type", "timeout").add("from", codec_.role_json(from)).move_as_line_to(out);
}

void LineProtocol::append_start(std::string& out, std::uint64_t seed) const {
  JsonObject(start_).number("seed", seed & max_seed).move_as_line_to(out);
}

void LineProtocol::append_message(std::string& out, RoleId from, const Message& message) {
  object_.text("type", "message").add("from", codec_.role_json(from));
  codec_.add_message(object_, message).move_as_line_to(out);
}

void LineProtocol::append_choice(std::string& out, std::int64_t value) {
  JsonObject().text("type", "choice").add("value", Json::integer(value)).move_as_line_to(out);
}

void LineProtocol::append_stop(std::string& out) { JsonObject().text("type", "stop").move_as_line_to(out); }

}  // namespace parley
