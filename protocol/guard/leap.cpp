#include "protocol/guard/leap.hpp"

#include <algorithm>
#include <span>
#include <tuple>
#include <utility>

namespace parley {
namespace {

/// A round may pass one point so often, as where an index wraps.
constexpr std::size_t longest_period = 16;
constexpr std::size_t kept_visits = 2 * longest_period;
constexpr std::size_t most_legs = 4096;
constexpr std::size_t most_points = 32;
constexpr std::size_t longest_pause = 512;
constexpr double steps_worth_a_try = 32;
/// Fewer are walked as quickly.
constexpr __int128_t least_rounds = 3;
constexpr __int128_t never = __int128_t{1} << 100U;

using Slopes = std::vector<std::int64_t>;

/// In round k it is `value + k * slope`.
struct Drift {
  std::int64_t value = 0;
  std::int64_t slope = 0;
};

void advance(Values& registers, const Slopes& slopes, __int128_t rounds) {
  for (std::size_t slot = 0; slot < slopes.size(); ++slot) {
    if (slopes[slot] != 0)
      registers[slot] = static_cast<std::int64_t>(ValueAccess::number(registers[slot]) + rounds * slopes[slot]);
  }
}

/// False unless only integers have changed.
bool find_slopes(const Values& before, const Values& after, Slopes& slopes) {
  slopes.assign(before.size(), 0);
  for (std::size_t slot = 0; slot < before.size(); ++slot) {
    if (before[slot] == after[slot]) continue;
    if (before[slot].type() != Type::integer || after[slot].type() != Type::integer ||
        __builtin_sub_overflow(after[slot].as_int(), before[slot].as_int(), &slopes[slot]))
      return false;
  }
  return true;
}

}  // namespace

struct LoopLeaper::Repetition {
  std::vector<Leg> round;
  Slopes slopes;
  __int128_t rounds = 0;
  double length = 0;  // in steps
};

/// Evaluates legs on drifting registers.
class LoopLeaper::Replay {
 public:
  Replay(Values values, Slopes of_values) : registers(std::move(values)), slopes(std::move(of_values)) {}

  void run(std::span<const Leg> legs) {
    for (auto leg = legs.begin(); leg != legs.end() && horizon > 0; ++leg) {
      if (leg->repetition)
        repeat(*leg->repetition);
      else
        take(*leg);
    }
  }

  Values registers;
  Slopes slopes;
  __int128_t horizon = never;  // the rounds before this one all go alike

 private:
  // What is linear in the rounds of both loops has its extremes in the first and the last round of the inner one.
  void repeat(const Repetition& inner) {
    const bool was_nested = std::exchange(is_nested_, true);
    const Slopes before = slopes;
    run(inner.round);
    if (slopes != before) horizon = 0;
    if (horizon > 0) advance(registers, inner.slopes, inner.rounds - 2);
    run(inner.round);
    is_nested_ = was_nested;
  }

  void take(const Leg& leg) {
    frame_ = {leg.payload.data(), registers.data()};
    for (const ExprPtr& check : leg.effect->checks) {
      if (drift_of(*check).value == 0) break;
    }
    if (!leg.is_taken) return;
    results_.clear();
    for (const auto& [slot, value] : leg.effect->updates) {
      const Drift drift = drift_of(*value);
      results_.emplace_back(value->left ? Value() : frame_[*value], drift.slope);
      if (value->left) ValueAccess::set(results_.back().first, value->type, drift.value);
      stay_between(drift, INT64_MIN, INT64_MAX);
    }
    for (auto result = results_.begin(); const auto& update : leg.effect->updates)
      std::tie(registers[update.slot], slopes[update.slot]) = *result++;
    for (const std::uint32_t slot : leg.effect->forgotten) {
      ValueAccess::forget(registers[slot]);
      slopes[slot] = 0;
    }
  }

  Drift fail() {
    horizon = 0;
    return {};
  }
  Drift checked(__int128_t value, __int128_t slope) {
    if (std::min(value, slope) < INT64_MIN || std::max(value, slope) > INT64_MAX) return fail();
    return {static_cast<std::int64_t>(value), static_cast<std::int64_t>(slope)};
  }
  void stay_between(Drift drift, __int128_t low, __int128_t high) {
    if (drift.slope != 0)
      horizon = std::min(horizon, ((drift.slope > 0 ? high : low) - drift.value) / drift.slope + 1);
  }

  Drift drift_of(const Expr& expr) {
    if (!expr.left) {
      if (frame_[expr].type() == Type::opaque) return fail();
      return {ValueAccess::number(frame_[expr]), expr.op == Op::current ? slopes[expr.slot] : 0};
    }
    const Drift a = drift_of(*expr.left);
    if (expr.op == Op::logical_not) return {a.value == 0 ? 1 : 0};
    if (expr.op == Op::negate) return checked(-__int128_t{a.value}, -__int128_t{a.slope});
    if (expr.op == Op::when || expr.op == Op::logical_and) return a.value == 0 ? a : drift_of(*expr.right);
    if (expr.op == Op::logical_or) return a.value != 0 ? a : drift_of(*expr.right);
    const Drift b = expr.right ? drift_of(*expr.right) : Drift();
    if (horizon == 0) return {};
    if (expr.left->type == Type::string) {
      std::int64_t number = 0;
      compute(expr, frame_, number);
      return {number};
    }
    const Drift result = expr.op == Op::add ? checked(__int128_t{a.value} + b.value, __int128_t{a.slope} + b.slope)
                         : expr.op == Op::multiply ? product(expr, a, b)
                         : expr.op == Op::divide || expr.op == Op::modulo
                             ? division(expr.op, a, b)
                             : checked(__int128_t{a.value} - b.value, __int128_t{a.slope} - b.slope);
    return expr.is_comparison() ? comparison(expr.op, result) : result;
  }

  Drift product(const Expr& expr, Drift a, Drift b) {
    const auto is_steady = [&](const Expr& factor, Drift drift) {
      return is_nested_ ? factor.op == Op::literal : drift.slope == 0;
    };
    if ((a.slope != 0 && !is_steady(*expr.right, b)) || (b.slope != 0 && !is_steady(*expr.left, a))) return fail();
    return checked(__int128_t{a.value} * b.value, __int128_t{a.slope} * b.value + __int128_t{b.slope} * a.value);
  }

  Drift division(Op op, Drift a, Drift b) {
    if (b.value == 0 || b.slope != 0 || (is_nested_ && a.slope != 0)) return fail();
    const __int128_t divisor = b.value;
    const bool is_even = a.slope % divisor == 0;
    const Drift remainder = checked(euclidean_remainder<__int128_t>(a.value, divisor), is_even ? 0 : a.slope);
    stay_between(remainder, 0, std::max(divisor, -divisor) - 1);
    if (op == Op::modulo) return remainder;
    return checked(euclidean_quotient<__int128_t>(a.value, divisor), is_even ? a.slope / divisor : 0);
  }

  /// It stays as it is while the difference of its sides keeps its sign.
  Drift comparison(Op op, Drift difference) {
    const std::int64_t sign = std::clamp<std::int64_t>(difference.value, -1, 1);
    stay_between(difference, sign < 0 ? -never : sign, sign > 0 ? never : sign);
    const bool holds = sign < 0   ? op == Op::less || op == Op::less_equal || op == Op::not_equal
                       : sign > 0 ? op == Op::greater || op == Op::greater_equal || op == Op::not_equal
                                  : op == Op::less_equal || op == Op::greater_equal || op == Op::equal;
    return {holds ? 1 : 0};
  }

  Frame frame_;
  std::vector<std::pair<Value, std::int64_t>> results_;
  bool is_nested_ = false;
};

void LoopLeaper::start() {
  legs_.clear();
  point_count_ = 0;
}

void LoopLeaper::note(const Effect& effect, const Values& payload, bool is_taken) {
  if (legs_.size() >= most_legs) start();
  legs_.push_back({&effect, payload, is_taken});
}

LoopLeaper::Leap LoopLeaper::leap_from(const Point& point, Values& registers) {
  Repetition best;
  std::span<const Leg> best_round;
  Slopes slopes;
  Slopes earlier;
  const auto visit_before = [&](std::size_t count) -> const Visit& {
    return point.visits[(point.visit_count - count) % kept_visits];
  };
  for (std::size_t period = 1; period <= std::min(point.visit_count, longest_period); ++period) {
    const Visit& visit = visit_before(period);
    if (!find_slopes(visit.registers, registers, slopes)) continue;
    if (std::ranges::count(slopes, 0) == std::ssize(slopes)) return Leap::endless;
    // A replay costs many steps, so a round of several visits must first have moved the registers alike twice.
    if (period > 1 &&
        (2 * period > point.visit_count ||
         !find_slopes(visit_before(2 * period).registers, visit.registers, earlier) || earlier != slopes))
      continue;
    const std::span<const Leg> round = std::span(legs_).subspan(visit.legs);
    Replay replay(visit.registers, slopes);
    replay.run(round);
    if (replay.horizon <= least_rounds || replay.slopes != slopes || replay.registers != registers) continue;
    double length = 0;
    for (const Leg& leg : round) length += leg.repetition ? leg.repetition->length : 1;
    length *= static_cast<double>(replay.horizon - 1);
    if (length <= 2 * best.length) continue;
    best = {.slopes = slopes, .rounds = replay.horizon - 1, .length = length};
    best_round = round;
  }
  if (best.rounds == 0) return Leap::none;
  best.round.assign(best_round.begin(), best_round.end());
  advance(registers, best.slopes, best.rounds);
  legs_.push_back({.repetition = std::make_shared<const Repetition>(std::move(best))});
  return Leap::made;
}

LoopLeaper::Leap LoopLeaper::arrive(const Fingerprint& point, Values& registers) {
  const std::span<Point> known = std::span(points_).first(point_count_);
  auto index = static_cast<std::size_t>(std::ranges::find(known, point, &Point::print) - known.begin());
  if (index == point_count_) {
    if (index == most_points) start();
    index = point_count_++;
    if (index == points_.size()) points_.push_back({.visits = std::vector<Visit>(kept_visits)});
    points_[index] = {.print = point, .visits = std::move(points_[index].visits), .next_try = 1, .pause = 1};
  }
  Point& here = points_[index];
  Leap leap = Leap::none;
  if (here.visit_count >= here.next_try) {
    leap = leap_from(here, registers);
    const bool has_paid = leap == Leap::made && legs_.back().repetition->length >= steps_worth_a_try;
    here.pause = has_paid ? 1 : std::min(2 * here.pause + 1, longest_pause);
    here.next_try = here.visit_count + here.pause;
  }
  Visit& visit = here.visits[here.visit_count++ % kept_visits];
  visit.legs = legs_.size();
  visit.registers = registers;
  return leap;
}

}  // namespace parley
