#include "protocol/guard/sampler.hpp"

#include <algorithm>
#include <cassert>

#include "base/limits.hpp"
#include "base/sorted.hpp"
#include "protocol/guard/pattern.hpp"
#include "protocol/value_access.hpp"

// The unknowns are chosen one after another, so each meets its conditions with all else known. For an integer they
// fall into bounds, which give a range, and others, which are evaluated at test points: the values next to a pivot,
// where the two sides of a comparison meet. For `x > 0 && (x == r || x > 50)` the range starts at 1 and the pivots
// are r and 50. Between two pivots no comparison changes, so if every comparison has its pivot (`decidable`) and no
// test point passes, there is no solution.
//
// That proves `none` only if no condition links two unknowns (`independent_`). Otherwise an earlier choice may be
// to blame, and the search restarts with random values, in place of backtracking.

namespace parley {
namespace {

/// Random tries for one integer, before the systematic search, which always finds the same value.
constexpr int most_draws = 12;
/// Rounding moves a pivot by less than two, and a strict comparison by one more.
constexpr int pivot_radius = 3;
/// Where a comparison has no pivot, a wider look finds the values of most small moduli.
constexpr int guessing_radius = 32;
/// Values that `for_each_solution` may try in all. Its callers do work for every solution.
constexpr std::size_t most_listing_trials = 12;
/// Attempts at linked unknowns. Even so many cost far less than the solver's process, which comes next.
constexpr std::uint64_t most_attempts = 40;

}  // namespace

/// An end that no bound sets stays at the end of 64 bits.
struct Sampler::Range {
  std::int64_t low = INT64_MIN;
  std::int64_t high = INT64_MAX;

  [[nodiscard]] bool has(__int128_t number) const { return number >= low && number <= high; }
  [[nodiscard]] std::int64_t nearest(__int128_t number) const {
    assert(low <= high);
    return static_cast<std::int64_t>(std::clamp<__int128_t>(number, low, high));
  }
  /// Of eight draws, three try a likely value and two a uniform one; the rest lie at an end or some way in from it.
  std::int64_t draw(const ValueSource& source, std::uint32_t item, Random& random,
                    std::span<const Value> in_hand) const {
    const bool has_low = low != INT64_MIN;
    const bool has_high = high != INT64_MAX;
    // Only a run of the least raises gets far in an auction.
    if (const Palette* palette = source.palette(); palette != nullptr && !random.one_in(16)) {
      if (palette->lean() == Palette::Lean::low && has_low) return low;
      if (palette->lean() == Palette::Lean::high && has_high) return high;
    }
    const std::size_t kind = random.below(8);
    if (kind < 3 || (!has_low && !has_high)) {
      if (const std::int64_t likely = source.integer(item, random, in_hand); has(likely)) return likely;
    }
    if (kind >= 6 && has_low && has_high) return random.between(low, high);
    const __int128_t inward = kind % 2 == 1 ? 0 : random_distance(random);
    return nearest(has_low && (!has_high || random.one_in(2)) ? low + inward : high - inward);
  }
};

Sampler::Sampler(const std::vector<ExprPtr>& conditions, const std::vector<Slot>& unknowns)
    : conditions_(conditions) {
  for (const Slot& slot : unknowns) unknowns_.push_back({.slot = slot});
  for (const ExprPtr& condition : conditions) add_condition(condition);
}

std::vector<Slot> Sampler::unknowns() const {
  std::vector<Slot> slots;
  for (const Unknown& unknown : unknowns_) slots.push_back(unknown.slot);
  return slots;
}

void Sampler::add_condition(const ExprPtr& condition) {
  const std::vector<Slot> used = variables_of(condition);
  Unknown* last = nullptr;
  for (Unknown& unknown : unknowns_) {
    if (!contains(used, unknown.slot)) continue;
    independent_ = independent_ && last == nullptr;
    last = &unknown;
  }
  if (last == nullptr) {
    closed_.push_back(condition);
    return;
  }
  if (condition->is_comparison() && condition->op != Op::not_equal && last->slot.type == Type::integer) {
    if (const std::optional<Inversion> bound = solved_for(*condition, last->slot); bound && bound->exact) {
      last->bounds.push_back(*bound);
      return;
    }
  }
  last->others.push_back(condition);
  if (last->slot.type == Type::string) add_string_functions(*last, condition);
  // For `(x + a) % m == b`, the solution of `x + a == b` has the wanted remainder.
  if (condition->op == Op::equal && condition->left->op == Op::modulo &&
      !contains(variables_of(condition->left->right), last->slot)) {
    const ExprPtr unreduced = make_operation(Op::equal, condition->left->left, condition->right, condition->place);
    if (const std::optional<Inversion> root = solved_for(*unreduced, last->slot); root && root->exact) {
      last->residues.emplace_back(root->bound, condition->left->right);
    }
  }
  for_each_node(condition, [&](const Expr& atom) {
    if (!atom.is_comparison() || atom.left->type == Type::boolean) return;
    if (!contains(variables_of(atom.left), last->slot) && !contains(variables_of(atom.right), last->slot)) return;
    if (const std::optional<Inversion> solved = solved_for(atom, last->slot))
      last->pivots.push_back(solved->bound);
    else
      last->decidable = false;
  });
}

void Sampler::add_string_functions(Unknown& unknown, const ExprPtr& condition) {
  for_each_node(condition, [&](const Expr& node) {
    const bool is_whole_condition = &node == condition.get();
    if (node.op == Op::matches && unknown.slot.is(*node.left))
      (is_whole_condition ? unknown.required_patterns : unknown.other_patterns)
          .push_back(node.right->pattern.get());
    if ((node.op == Op::matches || node.op == Op::length) && unknown.slot.is(*node.left))
      unknown.is_looked_into = true;
    if (!node.is_comparison() || node.left->type != Type::integer) return;
    const std::optional<Inversion> solved = solved_for(node, unknown.slot, Subject::length);
    if (solved) unknown.length_pivots.push_back(solved->bound);
    if (solved && is_whole_condition && solved->exact && node.op != Op::not_equal)
      unknown.bounds.push_back(*solved);
  });
}

bool Sampler::satisfied_by(const Unknown& unknown, const OpenFrame& open, Value value) {
  open[unknown.slot] = std::move(value);
  return all_hold(unknown.others, open.frame());
}

bool Sampler::satisfied_by_number(const Unknown& unknown, const OpenFrame& open, std::int64_t number) {
  ValueAccess::set(open[unknown.slot], Type::integer, number);
  return all_hold(unknown.others, open.frame());
}

/// The next number in the range that has the remainder which the guard asks for, if it asks for one.
std::int64_t Sampler::aligned(const Unknown& unknown, const Frame& frame, const Range& range, std::int64_t number) {
  if (unknown.residues.empty()) return number;
  Value root;
  Value modulus;
  if (evaluate(*unknown.residues.front().first, frame, root) != Evaluation::ok ||
      evaluate(*unknown.residues.front().second, frame, modulus) != Evaluation::ok || modulus.as_int() <= 0) {
    return number;
  }
  const __int128_t period = modulus.as_int();
  const __int128_t above = number + ((__int128_t{root.as_int()} - number) % period + period) % period;
  return range.nearest(range.has(above) ? above : above - period);
}

Sampler::Result Sampler::range_of(const Unknown& unknown, const Frame& frame, Range& range) {
  std::int64_t limit = 0;
  for (const auto& [bound, relation, exact] : unknown.bounds) {
    assert(exact && relation != Op::not_equal);
    const Evaluation status = compute(*bound, frame, limit);
    if (status != Evaluation::ok) return status == Evaluation::too_large ? Result::unsure : Result::none;
    if ((relation == Op::greater && limit == INT64_MAX) || (relation == Op::less && limit == INT64_MIN))
      return Result::unsure;
    if (relation != Op::less && relation != Op::less_equal) {
      range.low = std::max(range.low, limit + (relation == Op::greater ? 1 : 0));
    }
    if (relation != Op::greater && relation != Op::greater_equal) {
      range.high = std::min(range.high, limit - (relation == Op::less ? 1 : 0));
    }
  }
  return range.low <= range.high ? Result::found : Result::none;
}

Sampler::Result Sampler::choose_integer(const Unknown& unknown, const OpenFrame& open, const ValueSource& source,
                                        Random* random) {
  Range range;
  if (const Result result = range_of(unknown, open.frame(), range); result != Result::found) return result;
  if (range.low == range.high) random = nullptr;
  for (int i = 0; random != nullptr && i < most_draws; ++i) {
    std::int64_t pivot = 0;
    const bool at_pivot =
        !unknown.pivots.empty() && random->one_in(2) &&
        compute(*unknown.pivots[random->below(unknown.pivots.size())], open.frame(), pivot) == Evaluation::ok;
    const std::int64_t number = at_pivot ? range.nearest(__int128_t{pivot} + random->between(-1, 1))
                                         : range.draw(source, unknown.slot.index, *random, open.current);
    if (satisfied_by_number(unknown, open, aligned(unknown, open.frame(), range, number))) return Result::found;
  }
  return satisfied_by_number(unknown, open, aligned(unknown, open.frame(), range, range.nearest(0)))
             ? Result::found
             : search_integer(unknown, open, range);
}

[[gnu::noinline]] Sampler::Result Sampler::search_integer(const Unknown& unknown, const OpenFrame& open,
                                                          const Range& range) {
  const int radius = unknown.decidable ? pivot_radius : guessing_radius;
  bool decidable = unknown.decidable;
  std::vector<std::int64_t> centres{range.nearest(0)};
  for (const ExprPtr& pivot : unknown.pivots) {
    Value value;
    const Evaluation status = evaluate(*pivot, open.frame(), value);
    const std::int64_t centre = ValueAccess::number(value);
    if (status == Evaluation::ok) centres.push_back(range.nearest(centre));
    decidable = decidable && status == Evaluation::ok && centre > INT64_MIN + radius && centre < INT64_MAX - radius;
  }
  for (const std::int64_t centre : centres) {
    for (int step = 0; step <= 2 * radius; ++step) {
      const __int128_t number = __int128_t{centre} + (step % 2 == 0 ? -step / 2 : step / 2 + 1);
      if (range.has(number) && satisfied_by(unknown, open, static_cast<std::int64_t>(number))) return Result::found;
    }
  }
  const bool tried_all =
      __int128_t{range.high} - range.low <= radius && range.low != INT64_MIN && range.high != INT64_MAX;
  return decidable || tried_all ? Result::none : Result::unsure;
}

/// Tries the source's strings, those that it is compared with, and strings spelt from its patterns. That proves
/// nothing if all fail, unless the bounds on the length contradict each other.
Sampler::Result Sampler::choose_text(const Unknown& unknown, const OpenFrame& open, const ValueSource& source,
                                     Random* random) {
  constexpr std::size_t usual_spread = 12;
  constexpr std::size_t long_spread = 5'000;
  Range range{.low = 0};
  if (const Result result = range_of(unknown, open.frame(), range); result != Result::found) return result;
  const Pattern::Lengths allowed{.least = static_cast<std::size_t>(range.low),
                                 .most = std::min(static_cast<std::size_t>(range.high), limits::made_string)};
  const auto spelt = [&](const Pattern& pattern, std::size_t wanted, Random* from, std::size_t odd_in_16) {
    const std::optional<std::size_t> length = pattern.length_near(wanted, allowed);
    return length && satisfied_by(unknown, open, pattern.spell(*length, from, odd_in_16));
  };
  std::vector<const Pattern*> patterns = unknown.required_patterns;
  if (patterns.empty()) patterns.push_back(&Pattern::any_text());
  patterns.insert(patterns.end(), unknown.other_patterns.begin(), unknown.other_patterns.end());
  const auto is_a_pivot = [&](const ExprPtr& pivot) { return satisfied_by(unknown, open, open.frame()[*pivot]); };
  if (random == nullptr || random->one_in(4)) {
    if (std::ranges::any_of(unknown.pivots, is_a_pivot)) return Result::found;
  }
  if (random == nullptr &&
      std::ranges::any_of(patterns, [&](const Pattern* each) { return spelt(*each, 0, nullptr, 0); }))
    return Result::found;

  Random spare;
  Random& from = random != nullptr ? *random : spare;
  Palette* palette = random != nullptr ? source.palette() : nullptr;
  const std::size_t odd_in_16 = palette != nullptr ? palette->odd_in_16(unknown.slot.index) : 0;
  for (int attempt = 0; attempt < 2 * most_draws; ++attempt) {
    if (random != nullptr && attempt == 0 &&
        satisfied_by(unknown, open, source.string(unknown.slot.index, from, open.current)))
      return Result::found;
    std::size_t wanted = allowed.least + from.below(usual_spread);
    if (Value pivot; !unknown.length_pivots.empty() && from.one_in(4) &&
                     evaluate(*unknown.length_pivots[from.below(unknown.length_pivots.size())], open.frame(),
                              pivot) == Evaluation::ok) {
      wanted = static_cast<std::size_t>(std::clamp<std::int64_t>(pivot.as_int(), 1, limits::made_string) +
                                        from.between(-1, 1));
    } else if (from.below(64) < odd_in_16 && (allowed.most < limits::made_string || palette->grant_long_string())) {
      wanted = allowed.least + long_spread;
    }
    // Later attempts need odd characters, if the plain ones are what the guard forbids.
    if (spelt(*patterns[from.below(patterns.size())], wanted, &from, attempt < most_draws ? odd_in_16 : 8))
      return Result::found;
  }
  return std::ranges::any_of(unknown.pivots, is_a_pivot) ? Result::found : Result::unsure;
}

/// A flag has two values. A string is only compared, so those it is compared with and one other cover all cases.
[[gnu::noinline]] Sampler::Result Sampler::choose_other(const Unknown& unknown, const OpenFrame& open,
                                                        const ValueSource& source, Random* random) {
  if (unknown.is_looked_into) return choose_text(unknown, open, source, random);
  if (unknown.slot.type == Type::boolean) {
    const bool first = random != nullptr && random->one_in(2);
    return satisfied_by(unknown, open, first) || satisfied_by(unknown, open, !first) ? Result::found : Result::none;
  }
  if (satisfied_by(unknown, open,
                   random != nullptr ? source.string(unknown.slot.index, *random, open.current) : ""))
    return Result::found;
  Values candidates;
  for (const ExprPtr& pivot : unknown.pivots) candidates.push_back(open.frame()[*pivot]);
  std::string unlike_all = "other";
  while (contains(candidates, Value(unlike_all))) unlike_all += '_';
  candidates.emplace_back(unlike_all);
  const std::size_t first = random != nullptr ? random->below(candidates.size()) : 0;
  for (std::size_t i = 0; i < candidates.size(); ++i) {
    if (satisfied_by(unknown, open, candidates[(first + i) % candidates.size()])) return Result::found;
  }
  return unknown.decidable ? Result::none : Result::unsure;
}

bool Sampler::list_from(std::size_t index, const OpenFrame& open, std::size_t& trials_left,
                        const std::function<void()>& visit) const {
  if (index == unknowns_.size()) {
    visit();
    return true;
  }
  const Unknown& unknown = unknowns_[index];
  if (unknown.slot.type == Type::string) return false;
  const bool is_flag = unknown.slot.type == Type::boolean;
  Range range = is_flag ? Range{0, 1} : Range();
  if (const Result result = range_of(unknown, open.frame(), range); result != Result::found)
    return result == Result::none;
  if (range.low == INT64_MIN || range.high == INT64_MAX || __int128_t{range.high} - range.low >= trials_left)
    return false;
  trials_left -= static_cast<std::size_t>(range.high - range.low) + 1;
  for (std::int64_t number = range.low; number <= range.high; ++number) {
    if (satisfied_by(unknown, open, is_flag ? Value(number != 0) : Value(number)) &&
        !list_from(index + 1, open, trials_left, visit))
      return false;
  }
  return true;
}

bool Sampler::for_each_solution(const OpenFrame& open, const std::function<void()>& visit) const {
  std::size_t trials_left = most_listing_trials;
  return !all_hold(closed_, open.frame()) || list_from(0, open, trials_left, visit);
}

[[gnu::flatten]] Sampler::Result Sampler::solve(const OpenFrame& open, const ValueSource& source,
                                                Random* random) const {
  if (!all_hold(closed_, open.frame())) return Result::none;
  Random spare;
  for (std::uint64_t attempt = 0; attempt < most_attempts; ++attempt) {
    Result result = Result::found;
    for (auto unknown = unknowns_.begin(); unknown != unknowns_.end() && result == Result::found; ++unknown) {
      result = unknown->slot.type == Type::integer ? choose_integer(*unknown, open, source, random)
                                                   : choose_other(*unknown, open, source, random);
    }
    if (result == Result::found || independent_) return result;
    // An earlier unknown may have had a bad value.
    if (random == nullptr) random = &spare;
  }
  return Result::unsure;
}

}  // namespace parley
