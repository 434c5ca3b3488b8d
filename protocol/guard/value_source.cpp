#include "protocol/guard/value_source.hpp"

#include <array>
#include <cctype>

#include "base/sorted.hpp"
#include "protocol/guard/guard.hpp"
#include "protocol/value_access.hpp"

namespace parley {
namespace {

Type suggested_type(const std::string& name) {
  if (const Type type = type_named(name); type != Type::opaque) return type;
  std::string lower = name;
  for (char& letter : lower) letter = static_cast<char>(std::tolower(static_cast<unsigned char>(letter)));
  constexpr std::array<std::string_view, 12> numbers{"int", "integer", "long", "num", "number", "nat",
                                                     "i32", "i64",     "u32",  "u64", "float",  "double"};
  if (contains(numbers, lower)) return Type::integer;
  return lower == "bool" || lower == "boolean" ? Type::boolean : Type::string;
}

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

Value simplest_value(const std::string& type) { return zero_of(suggested_type(type)); }

std::int64_t random_distance(Random& random) {
  constexpr std::size_t usual_bits = 4;  // small numbers meet each other, and read well in a trace
  constexpr std::size_t most_bits = 20;  // a product of three still fits in 64 bits
  const std::size_t bits = 1 + random.below(random.one_in(4) ? most_bits : usual_bits);
  return static_cast<std::int64_t>(random.below(std::size_t{1} << bits));
}

ValueSource::ValueSource(const Protocol& protocol) : integers_{0, 1} {
  std::vector<std::string> strings;
  const auto note = [&](const Value& value) {
    if (value.type() == Type::integer) integers_.push_back(value.as_int());
    if (value.type() == Type::string) strings.push_back(value.as_string());
  };
  for (const Register& each : protocol.registers) note(each.initial);
  for (const Transition& transition : protocol.transitions) {
    if (!transition.guard) continue;
    for_each_node(transition.guard->formula(), [&](const Expr& node) {
      Value constant;
      if (node.op == Op::literal) note(node.literal);
      if (!node.right || node.left->op != Op::literal || node.right->op != Op::literal) return;
      if (evaluate(node, {}, constant) == Evaluation::ok) note(constant);
    });
  }
  sort_unique(integers_);
  sort_unique(strings);
  strings_.assign(strings.begin(), strings.end());
}

// Of eight draws, two are near a value in hand, three near a constant of the protocol, and three near zero.
std::int64_t ValueSource::integer(Random& random, std::span<const Value> in_hand) const {
  const std::size_t kind = random.below(8);
  if (const Value* held = kind < 2 ? one_of_type(Type::integer, random, in_hand) : nullptr) {
    return near(ValueAccess::number(*held), random);
  }
  if (kind < 5) return near(integers_[random.below(integers_.size())], random);
  return random.one_in(4) ? -random_distance(random) : random_distance(random);
}

Value ValueSource::string(Random& random, std::span<const Value> in_hand) const {
  static const Values words{"", "ash", "birch", "cedar", "elm", "fir", "oak", "yew"};
  const std::size_t kind = random.below(3);
  if (const Value* known = kind < 2 ? one_of_type(Type::string, random, kind == 0 ? in_hand : strings_) : nullptr) {
    return *known;
  }
  return words[random.below(words.size())];
}

Value ValueSource::any(const std::string& type, Random& random, std::span<const Value> in_hand) const {
  switch (suggested_type(type)) {
    case Type::integer: return integer(random, in_hand);
    case Type::boolean: return random.one_in(2);
    default: return string(random, in_hand);
  }
}

}  // namespace parley
