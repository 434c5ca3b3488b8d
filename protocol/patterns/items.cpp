#include "protocol/patterns/items.hpp"

#include "base/sorted.hpp"
#include "base/text/wording.hpp"
#include "protocol/guard/guard.hpp"
#include "protocol/value_access.hpp"
#include "protocol/value_json.hpp"

#include <fmt/format.h>

#include <charconv>

namespace parley {
namespace {

bool is_true(std::string_view text) { return text == "true" || text == "True"; }
bool is_flag(std::string_view text) { return is_true(text) || text == "false" || text == "False"; }

/// One service may log as text what another logs as a number.
Value opaque_value(std::string_view text) {
  if (is_flag(text)) return is_true(text);
  if (const std::size_t point = text.find('.'); is_number(text.substr(0, point)) && !text.starts_with("00")) {
    try {
      if (point == std::string_view::npos || is_number(text.substr(point + 1)))
        return Value::from_json(std::string(text));
    } catch (const Error&) {
      return std::string(text);
    }
  }
  return std::string(text);
}

}  // namespace

bool can_be(Type type, const Capture& capture) {
  using Kind = JsonNode::Kind;
  const Kind kind = capture.value != nullptr ? capture.value->kind : Kind::string;
  const bool is_whole = kind == Kind::integer || kind == Kind::huge_integer;
  switch (type) {
    case Type::integer: return is_whole || (kind == Kind::string && is_number(capture.text));
    case Type::boolean: return kind == Kind::boolean || (kind == Kind::string && is_flag(capture.text));
    case Type::string: return is_whole || kind == Kind::string;
    case Type::opaque: break;
  }
  return true;
}

std::int64_t number_in(const Capture& capture) {
  if (capture.value != nullptr && capture.value->kind == JsonNode::Kind::integer) return capture.value->number;
  std::int64_t number = 0;
  if (std::from_chars(capture.text.begin(), capture.text.end(), number).ec != std::errc())
    throw std::invalid_argument("the number " + in_quotes(capture.text) + " does not fit in 64 bits");
  return number;
}

Value value_for(Type type, const Capture& capture) {
  if (type == Type::integer && can_be(type, capture)) return number_in(capture);
  if (type == Type::string && can_be(type, capture)) return capture.spelling();
  if (capture.value != nullptr) return value_of(*capture.value);
  if (type == Type::boolean && can_be(type, capture)) return is_true(capture.text);
  return type == Type::opaque ? opaque_value(capture.text) : Value(std::string(capture.text));
}

std::vector<bool> items_read_by(const Transition& step) {
  std::vector<ExprPtr> readers{step.guard ? step.guard->formula() : nullptr, step.invariant};
  for (const Assertion& assertion : step.assertions) readers.push_back(assertion.condition);
  std::vector<bool> is_read(step.payload_names.size());
  for (const ExprPtr& reader : readers) {
    if (!reader) continue;
    for (const std::uint32_t item : slots_in(reader, Op::payload)) is_read[item] = true;
  }
  return is_read;
}

std::optional<std::uint32_t> item_named(const std::string& name, std::span<const Transition* const> steps,
                                        std::vector<std::string>& known) {
  std::optional<std::uint32_t> found;
  for (std::uint32_t item = 0; item < steps.front()->payload_names.size(); ++item) {
    std::vector<std::string> names{std::to_string(item)};
    for (const Transition* step : steps) names.push_back(step->payload_names[item]);
    std::erase(names, "");
    sort_unique(names);
    for (const std::string& each : names) known.push_back("{" + each + "}");
    if (!contains(names, name)) continue;
    if (found) throw std::invalid_argument("several items have this name; write the item's number");
    found = item;
  }
  return found;
}

void refuse_hole(const std::string& name, const std::vector<std::string>& known) {
  throw std::invalid_argument(
      fmt::format("unknown hole {}; the holes here are {}", in_quotes("{" + name + "}"), listed(known)));
}

Hole::Kind hole_kind_for(Type type) {
  return type == Type::integer ? Hole::Kind::number : type == Type::boolean ? Hole::Kind::flag : Hole::Kind::text;
}

}  // namespace parley
