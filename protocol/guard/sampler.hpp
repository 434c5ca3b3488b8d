#pragma once

#include "protocol/guard/evaluate.hpp"
#include "protocol/guard/invert.hpp"
#include "protocol/guard/value_source.hpp"

namespace parley {

/// A frame in which some of the payload and the next registers are still to be filled in.
struct OpenFrame {
  Value* payload = nullptr;
  std::span<const Value> current;
  Value* next = nullptr;

  [[nodiscard]] Frame frame() const { return {payload, current.data(), next}; }
  [[nodiscard]] Value& operator[](const Slot& slot) const {
    return (slot.kind == Op::payload ? payload : next)[slot.index];
  }
};

/// Finds values under which some conditions hold, without a solver. The truth of a comparison that is linear
/// in a variable changes only where its two sides meet, so trying the neighbours of those points is a decision
/// procedure for the usual guards, and a good guess for the rest.
class Sampler {
 public:
  enum class Result : std::uint8_t { found, none, unsure };

  Sampler(const std::vector<ExprPtr>& conditions, const std::vector<Slot>& unknowns);

  /// Without `random`, takes the values nearest to zero.
  Result solve(const OpenFrame& open, const ValueSource& source, Random* random) const;
  /// Calls `visit` with each solution in `open`. False, perhaps after some calls, unless bounds leave only a few.
  bool for_each_solution(const OpenFrame& open, const std::function<void()>& visit) const;
  [[nodiscard]] std::vector<Slot> unknowns() const;
  [[nodiscard]] const std::vector<ExprPtr>& conditions() const { return conditions_; }

 private:
  /// Each condition belongs to the last unknown that it mentions.
  struct Unknown {
    Slot slot;
    std::vector<Inversion> bounds;
    std::vector<ExprPtr> others;
    std::vector<ExprPtr> pivots;                        // where an atom of `others` changes its truth
    std::vector<std::pair<ExprPtr, ExprPtr>> residues;  // one value that has a wanted remainder, and the modulus
    bool decidable = true;                              // every atom of `others` has a pivot
    /// Only for a string under `len` or `matches`. Its `bounds` are then on its length.
    bool is_looked_into = false;
    std::vector<const Pattern*> required_patterns;
    std::vector<const Pattern*> other_patterns;
    std::vector<ExprPtr> length_pivots;
  };
  struct Range;

  void add_condition(const ExprPtr& condition);
  static void add_string_functions(Unknown& unknown, const ExprPtr& condition);
  static Result choose_text(const Unknown& unknown, const OpenFrame& open, const ValueSource& source,
                            Random* random);
  bool list_from(std::size_t index, const OpenFrame& open, std::size_t& trials_left,
                 const std::function<void()>& visit) const;
  static bool satisfied_by(const Unknown& unknown, const OpenFrame& open, Value value);
  static bool satisfied_by_number(const Unknown& unknown, const OpenFrame& open, std::int64_t number);
  static std::int64_t aligned(const Unknown& unknown, const Frame& frame, const Range& range, std::int64_t number);
  static Result range_of(const Unknown& unknown, const Frame& frame, Range& range);
  static Result choose_integer(const Unknown& unknown, const OpenFrame& open, const ValueSource& source,
                               Random* random);
  static Result search_integer(const Unknown& unknown, const OpenFrame& open, const Range& range);
  static Result choose_other(const Unknown& unknown, const OpenFrame& open, const ValueSource& source,
                             Random* random);

  std::vector<ExprPtr> conditions_;
  std::vector<ExprPtr> closed_;  // the conditions without an unknown
  std::vector<Unknown> unknowns_;
  bool independent_ = true;  // no condition has two unknowns
};

}  // namespace parley
