#include "protocol/guard/algebra.hpp"
#include "protocol/guard/evaluate.hpp"
#include "tests/support/property.hpp"
#include "tests/support/random_expr.hpp"

#include <fmt/format.h>
#include <gtest/gtest.h>

namespace parley::test {
namespace {

/// "undefined" if it divides by zero.
std::string value_of(const ExprPtr& expr, const Frame& frame) {
  Value value;
  return evaluate(*expr, frame, value) == Evaluation::divides_by_zero ? "undefined" : value.to_json();
}

/// An expression that is likely to follow from `parts`.
ExprPtr built_from(Random& random, const std::vector<ExprPtr>& parts) {
  const auto part = [&] {
    const ExprPtr& picked = parts[random.below(parts.size())];
    return picked->type == Type::integer                                    ? picked
           : picked->is_comparison() && picked->left->type == Type::integer ? picked->left
                                                                            : make_literal(2);
  };
  const auto other = [&] {
    return random.one_in(2) ? part() : random_expr(random, Type::integer, 0, small_number);
  };
  ExprPtr made = part();
  for (std::size_t left = random.below(3); left > 0; --left)
    made = make_operation(
        static_cast<Op>(random.between(static_cast<int>(Op::multiply), static_cast<int>(Op::subtract))), made,
        other(), {});
  if (random.one_in(2)) return made;
  return make_operation(
      static_cast<Op>(random.between(static_cast<int>(Op::less), static_cast<int>(Op::not_equal))), made, other(),
      {});
}

TEST(Algebra, KeepsTheValueOfWhatItRewrites) {
  Tally tally;
  for_all(6000, [&](const Case& made) {
    Random random(made.seed);
    const Values payload{small_number(random)};
    Values slots{small_number(random), small_number(random)};
    Algebra algebra(random.one_in(2) ? std::vector<Slot>{{Op::payload, 0}} : std::vector<Slot>());
    std::vector<ExprPtr> terms;
    std::string story =
        fmt::format("a, b, x = {}, {}, {}", slots[0].to_json(), slots[1].to_json(), payload[0].to_json());
    for (std::size_t left = 1 + random.below(3); left > 0; --left) {
      const ExprPtr term = terms.emplace_back(
          random_expr(random, random.one_in(3) ? Type::boolean : Type::integer, 2, small_number));
      Value value;
      if (evaluate(*term, {payload.data(), slots.data()}, value) != Evaluation::ok) continue;
      const Slot slot{Op::current, static_cast<std::uint32_t>(slots.size()), term->type};
      slots.push_back(value);
      algebra.add_known(slot);
      algebra.assume(term, random.one_in(2)
                               ? make_literal(value)
                               : make_variable(slot.kind, slot.index, slot.type, "g" + std::to_string(slot.index)));
      story += "; " + to_string(term);
    }
    const ExprPtr wanted = built_from(random, terms);
    const ExprPtr found = algebra.rewritten(wanted);
    tally.count("none", !found);
    if (!found || found == wanted) return;
    const Frame frame{payload.data(), slots.data()};
    require(value_of(found, frame) == value_of(wanted, frame),
            story + ": " + to_string(wanted) + " is " + to_string(found));
    require(slots_in(found, Op::current).empty() || slots_in(found, Op::current).front() >= 2, "it has no a or b");
    tally.count(value_of(wanted, frame) == "undefined" ? "undefined" : std::string(name_of(wanted->type)));
  });
  tally.expect_at_least({{"none", 500}, {"int", 500}, {"bool", 500}, {"undefined", 30}});
}

TEST(LinearForm, HasTheValueOfItsExpressionAtTheEndsOf64BitsToo) {
  for_all(4000, [&](const Case& made) {
    Random random(made.seed);
    const Values values{random_number(random), random_number(random), random_number(random)};
    const Frame frame{&values[2], values.data()};
    const ExprPtr sum = random_expr(random, Type::integer, 3);
    require(value_of(LinearForm(sum).expr(), frame) == value_of(sum, frame), to_string(sum));
    const ExprPtr condition = random_expr(random, Type::boolean, 2);
    if (const std::optional<Cut> cut = Cut::of(*condition))
      require(value_of(cut->is_negated ? negation(cut->expr()) : cut->expr(), frame) == value_of(condition, frame),
              to_string(condition));
  });
}

}  // namespace
}  // namespace parley::test
