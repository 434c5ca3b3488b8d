#include "protocol/guard/value_source.hpp"

#include "base/sorted.hpp"
#include "protocol/guard/guard.hpp"
#include "protocol/guard/pattern.hpp"
#include "protocol/guard/type_hint.hpp"
#include "protocol/value_access.hpp"
#include "protocol/value_json.hpp"

#include <algorithm>

namespace parley {
namespace {

const Value* one_of_type(Type type, Random& random, std::span<const Value> values) {
  if (values.empty()) return nullptr;
  const Value& value = values[random.below(values.size())];
  return value.type() == type ? &value : nullptr;
}

std::int64_t near(std::int64_t number, Random& random) {
  const std::int64_t offset = random.one_in(2) ? 0 : random.between(-1, 1);
  std::int64_t moved = 0;
  return __builtin_add_overflow(number, offset, &moved) ? number : moved;
}

}  // namespace

Value simplest_value(const std::string& type) {
  switch (TypeHint(type).kind) {
    case TypeHint::Kind::integer:
    case TypeHint::Kind::real: return 0;
    case TypeHint::Kind::boolean: return false;
    case TypeHint::Kind::list: return ValueAccess::opaque("[]");
    case TypeHint::Kind::map: return ValueAccess::opaque("{}");
    case TypeHint::Kind::string:
    case TypeHint::Kind::any: break;
  }
  return "";
}

std::int64_t random_distance(Random& random) {
  constexpr std::size_t usual_bits = 4;  // small numbers meet each other, and read well in a trace
  constexpr std::size_t most_bits = 20;  // a product of three still fits in 64 bits
  const std::size_t bits = 1 + random.below(random.one_in(4) ? most_bits : usual_bits);
  return static_cast<std::int64_t>(random.below(std::size_t{1} << bits));
}

struct ValueSource::Constants {
  explicit Constants(const Protocol& protocol);

  std::vector<std::int64_t> integers{0, 1};
  Values texts;
  std::vector<const Pattern*> patterns;  // with that of any text, if some guard has `len`
};

ValueSource::Constants::Constants(const Protocol& protocol) {
  std::vector<std::string> strings;
  const auto note = [&](const Value& value) {
    if (value.type() == Type::integer) integers.push_back(value.as_int());
    if (value.type() == Type::string) strings.push_back(value.as_string());
  };
  for (const Register& each : protocol.registers) note(each.initial);
  for (const Transition& transition : protocol.transitions) {
    const auto note_constants = [&](const Expr& node) {
      Value constant;
      const Pattern* pattern = node.op == Op::length ? &Pattern::any_text() : node.pattern.get();
      if (pattern != nullptr && !contains(patterns, pattern)) patterns.push_back(pattern);
      if (node.op == Op::literal && !node.pattern) note(node.literal);
      if (!node.right || node.left->op != Op::literal || node.right->op != Op::literal) return;
      if (evaluate(node, {}, constant) == Evaluation::ok) note(constant);
    };
    if (transition.guard) for_each_node(transition.guard->formula(), note_constants);
    for (const Assertion& assertion : transition.assertions) for_each_node(assertion.condition, note_constants);
  }
  sort_unique(integers);
  sort_unique(strings);
  texts.assign(strings.begin(), strings.end());
}

ValueSource::ValueSource(const Protocol& protocol) : constants_(&protocol.table<Constants>()) {}

ValueSource ValueSource::with(Palette* palette) const {
  ValueSource copy = *this;
  copy.palette_ = palette;
  return copy;
}

// Of eight draws, two are near a value in hand, three near a constant of the protocol, and three near zero.
std::int64_t ValueSource::integer(std::uint32_t item, Random& random, std::span<const Value> in_hand) const {
  if (const auto wide = palette_ != nullptr ? palette_->integer(random, item) : std::nullopt) return *wide;
  const std::size_t kind = random.below(8);
  if (const Value* held = kind < 2 ? one_of_type(Type::integer, random, in_hand) : nullptr) {
    return near(ValueAccess::number(*held), random);
  }
  if (kind < 5) return near(constants_->integers[random.below(constants_->integers.size())], random);
  return random.one_in(4) ? -random_distance(random) : random_distance(random);
}

Value ValueSource::string(std::uint32_t item, Random& random, std::span<const Value> in_hand) const {
  // A later guard may sort the strings that this one leaves free.
  if (const std::vector<const Pattern*>& patterns = constants_->patterns; !patterns.empty() && random.one_in(4)) {
    constexpr std::int64_t longest = 2'000;
    const Pattern& pattern = *patterns[random.below(patterns.size())];
    const std::int64_t number = with(nullptr).integer(item, random, in_hand);
    if (const auto length = pattern.length_near(
            number < 0 || number > longest ? 0 : static_cast<std::size_t>(number), {0, longest}))
      return pattern.spell(*length, &random, palette_ != nullptr ? palette_->odd_in_16(item) : 0);
  }
  if (auto wide = palette_ != nullptr ? palette_->string(random, item) : std::nullopt) return std::move(*wide);
  static const Values words{"", "ash", "birch", "cedar", "elm", "fir", "oak", "yew"};
  const std::size_t kind = random.below(3);
  if (const Value* known =
          kind < 2 ? one_of_type(Type::string, random, kind == 0 ? in_hand : constants_->texts) : nullptr) {
    return *known;
  }
  return words[random.below(words.size())];
}

Value ValueSource::any(std::string_view type, std::uint32_t item, Random& random,
                       std::span<const Value> in_hand) const {
  const TypeHint hint(type);
  const auto member = [&](std::size_t /*index*/) { return json_of(any(hint.member, item, random, in_hand)); };
  // Most have one member or none, so that nested lists stay small.
  const auto members = [&] { return std::vector<std::size_t>(random.below(random.one_in(4) ? 5 : 2)); };
  JsonObject map;
  switch (hint.kind) {
    case TypeHint::Kind::integer: return std::clamp(integer(item, random, in_hand), hint.low, hint.high);
    case TypeHint::Kind::real:
      return palette_ != nullptr && random.one_in(2) ? Palette::real(random)
                                                     : with(nullptr).integer(item, random, in_hand);
    case TypeHint::Kind::boolean: return random.one_in(2);
    case TypeHint::Kind::string: return string(item, random, in_hand);
    case TypeHint::Kind::list: return Value::from_json(Json::array(members(), member).str());
    case TypeHint::Kind::map:
      for (std::size_t key = members().size(); key > 0; --key) map.add(std::to_string(key), member(key));
      return Value::from_json(Json(map).str());
    case TypeHint::Kind::any: break;
  }
  std::optional<Value> wide = palette_ != nullptr ? palette_->json(random, item) : std::nullopt;
  return wide ? std::move(*wide) : with(nullptr).string(item, random, in_hand);
}

}  // namespace parley
