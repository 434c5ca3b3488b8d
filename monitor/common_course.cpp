// Under arrivals no event tells a message from its twin, so several runs explain a trace. Most differ only for a
// while: a wrong guess meets a send that it cannot explain, or the two come to the same state. Without finding
// those places, a log's backlog would grow for ever.
//
// The steps that have all their events form a graph without cycles. It is gone through in order, with the registers
// that all paths to a point agree on. When only one point is left to be gone through, every run passes it, and the
// course gets there if the registers that are in doubt will never be read.
#include "monitor/common_course.hpp"

#include "base/random.hpp"
#include "monitor/end_search.hpp"
#include "protocol/assertions.hpp"
#include "protocol/guard/guard.hpp"
#include "protocol/liveness.hpp"
#include "protocol/outcome.hpp"
#include "protocol/value_access.hpp"
#include "solver/partial_stepper.hpp"

#include <algorithm>
#include <array>

namespace parley {
namespace {

struct DeadToMonitor {
  explicit DeadToMonitor(const Protocol& protocol) : at(dead_registers(protocol, Readers::guards_and_assertions)) {}
  std::vector<std::vector<std::uint32_t>> at;
};

class CourseFinder {
 public:
  CourseFinder(const Protocol& protocol, Unfolding& unfolding, BranchId focus, PartialStepper* stepper)
      : protocol_(protocol),
        unfolding_(unfolding),
        focus_(focus),
        stepper_(stepper),
        most_points_(1024 + protocol.states.size() + 64 * unfolding.backlog()) {}

  CommonCourse find(const Values& registers) && {
    explore();
    course_.registers = registers;
    points_[0].is_reached = points_[0].is_sure = true;
    if (stepper_ != nullptr) points_[0].registers = registers;
    std::size_t waiting = 1;
    for (const std::uint32_t number : order_) {
      Point& point = points_[number];
      if (!point.is_reached) continue;
      if (waiting-- == 1 && number != 0 && lacks_only_dead_registers(point)) extend_course(number);
      if (point.is_open) break;
      const std::span<const Edge> edges = edges_of(point);
      const auto last = std::ranges::find_if(edges.rbegin(), edges.rend(),
                                             [&](const Edge& edge) { return points_[edge.to].leads_on; });
      for (const Edge& edge : edges) {
        if (points_[edge.to].leads_on &&
            follow(edge, &edge == &*last ? std::move(point.registers) : Values(point.registers)))
          ++waiting;
      }
    }
    return std::move(course_);
  }

 private:
  static constexpr std::uint32_t nowhere = UINT32_MAX;

  struct Edge {
    RunCursor::Way way;
    std::uint32_t from;
    std::uint32_t to = nowhere;
  };
  struct Point {
    std::size_t left = 0;
    StateId state = Unfolding::no_state;  // of the branch in focus, unless a block is running in it
    std::size_t first_edge = 0;
    std::size_t end_edge = 0;
    bool is_open = false;  // a run may stop here, or go on by a step that is no edge
    bool is_explored = false;
    bool leads_on = false;  // to an open point
    // The rest hold once a path that no guard bars has reached it.
    bool is_reached = false;
    bool is_sure = false;
    const Edge* via = nullptr;  // the end of the likeliest such path, which is what counts as covered
    std::size_t surprises = 0;  // on that path
    Values registers;
  };

  void add_point() {
    const auto number = static_cast<std::uint32_t>(points_.size());
    Point point{.left = unfolding_.left(), .first_edge = edges_.size()};
    const StateId state = unfolding_.state_of(focus_);
    point.is_open = state == Unfolding::no_state || number >= most_points_;
    if (state == Unfolding::no_state)
      point.state = protocol_.blocks[protocol_.branches[focus_].block].inside;
    else if (const BlockId block = protocol_.block_at(state); block == no_block || !unfolding_.is_running(block))
      point.state = state;
    ways_.clear();
    if (!point.is_open) unfolding_.list_ways(ways_);
    // After the last send, the joins that follow are still worth passing.
    if (unfolding_.at_end() &&
        (ways_.size() != 1 || ways_.front().step == nullptr || !ways_.front().step->is_silent()))
      point.is_open = true;
    // A way that is not settled keeps the point open only if it can explain the rest.
    for (std::size_t i = 0; i < ways_.size() && !point.is_open; ++i) {
      if (!unfolding_.is_settled(ways_[i]))
        point.is_open = search_.may_end_after(unfolding_, ways_[i], 256 + protocol_.states.size());
    }
    for (const RunCursor::Way& way : ways_) {
      if (!point.is_open && unfolding_.is_settled(way)) edges_.push_back({way, number});
    }
    point.end_edge = edges_.size();
    point.is_open = point.is_open || (unfolding_.at_end() && point.end_edge == point.first_edge);
    points_.push_back(std::move(point));
  }

  /// Fills `order_` so that every edge leads forwards, and no point has more events left than one before it.
  void explore() {
    boost::unordered_flat_map<Fingerprint, std::uint32_t> numbers{{unfolding_.print(), 0}};
    numbers.reserve(2 * unfolding_.backlog());
    add_point();
    for (std::vector<std::pair<std::uint32_t, std::size_t>> path{{0, 0}}; !path.empty();) {
      const auto [number, next] = path.back();
      if (next == points_[number].end_edge) {
        close(number);
        path.pop_back();
        if (!path.empty()) unfolding_.retreat();
        continue;
      }
      ++path.back().second;
      unfolding_.advance(edges_[next].way);
      const auto [known, is_new] = numbers.try_emplace(unfolding_.print(), points_.size());
      edges_[next].to = known->second;
      if (is_new) {
        path.emplace_back(known->second, edges_.size());
        add_point();
        continue;
      }
      // Only hidden steps can form a cycle.
      if (!points_[known->second].is_explored) points_[number].is_open = true;
      unfolding_.retreat();
    }
    std::ranges::reverse(order_);
    std::ranges::stable_sort(order_, std::greater(), [&](std::uint32_t number) { return points_[number].left; });
  }

  [[nodiscard]] std::span<const Edge> edges_of(const Point& point) const {
    return std::span(edges_).subspan(point.first_edge, point.end_edge - point.first_edge);
  }

  void close(std::uint32_t number) {
    Point& point = points_[number];
    point.is_explored = true;
    point.leads_on = point.is_open || std::ranges::any_of(edges_of(point), [&](const Edge& edge) {
                       return points_[edge.to].leads_on;
                     });
    if (point.leads_on) order_.push_back(number);
  }

  /// True if the edge is the first to reach its point.
  bool follow(const Edge& edge, Values registers) {
    const Transition& step = *edge.way.step;
    const Chance chance = stepper_ != nullptr ? stepper_->step(step, edge.way.payload, registers) : Chance::yes;
    if (chance == Chance::no) return false;
    Point& next = points_[edge.to];
    next.is_sure = next.is_sure || (points_[edge.from].is_sure && chance == Chance::yes && step.assertions.empty());
    const std::size_t surprises =
        points_[edge.from].surprises + (&edge == &edges_[points_[edge.from].first_edge] ? 0 : 1);
    if (!next.is_reached || surprises < next.surprises) {
      next.via = &edge;
      next.surprises = surprises;
    }
    if (std::exchange(next.is_reached, true)) {
      for (std::size_t slot = 0; slot < registers.size(); ++slot) {
        if (next.registers[slot] != registers[slot]) next.registers[slot] = ValueAccess::unknown();
      }
      return false;
    }
    next.registers = std::move(registers);
    return true;
  }

  [[nodiscard]] bool lacks_only_dead_registers(const Point& point) const {
    if (point.state == Unfolding::no_state) return false;
    for (std::uint32_t slot = 0; slot < point.registers.size(); ++slot) {
      if (!is_known(point.registers[slot]) &&
          !std::ranges::binary_search(protocol_.table<DeadToMonitor>().at[point.state], slot))
        return false;
    }
    return true;
  }

  void extend_course(std::uint32_t end) {
    Point& point = points_[end];
    const auto length = std::ssize(course_.steps);
    if (point.is_sure || !finds_run_to(end)) {
      course_.is_sure = course_.is_sure && point.is_sure;
      for (std::uint32_t at = end; at != course_end_; at = points_[at].via->from)
        course_.steps.push_back(points_[at].via->way.step);
      std::reverse(course_.steps.begin() + length, course_.steps.end());
    }
    for (std::size_t slot = 0; slot < point.registers.size(); ++slot) {
      if (is_known(point.registers[slot])) course_.registers[slot] = point.registers[slot];
    }
    point.is_sure = true;
    course_end_ = end;
  }

  /// A few walks with values usually show that the guards let some path through. Its steps join the course.
  bool finds_run_to(std::uint32_t end) {
    constexpr std::uint64_t attempts = 8;
    const std::size_t length = course_.steps.size();
    for (std::uint64_t attempt = 0; attempt < attempts; ++attempt, course_.steps.resize(length)) {
      Random random(attempt);
      Values registers = course_.registers;
      std::uint32_t at = course_end_;
      while (at != end && at != nowhere)
        at = walk_on(at, registers, attempt > 0 ? std::optional(guesses_a_loss(attempt, random)) : std::nullopt);
      if (at == end) return true;
    }
    return false;
  }

  /// Takes the first edge that the guards allow, or with `loses` one of that kind if there is one.
  std::uint32_t walk_on(std::uint32_t at, Values& registers, std::optional<bool> loses) {
    const Edge* taken = nullptr;
    for (const Edge& edge : edges_of(points_[at])) {
      const Transition& step = *edge.way.step;
      if (!points_[edge.to].is_reached || !points_[edge.to].leads_on ||
          (taken != nullptr && (!loses || taken->way.step->times_out() == *loses)))
        continue;
      if (!step.has_conditions() ||
          (all_known(registers, step.guard->tested()) &&
           (edge.way.payload != nullptr ? stepper_->exact().allows(step, *edge.way.payload, registers)
                                        : stepper_->exact().enabled(step, registers))))
        taken = &edge;
    }
    if (taken == nullptr) return nowhere;
    const auto [step, payload] = taken->way;
    if (!step->assertions.empty() &&
        ((payload == nullptr && !step->is_silent()) || !std::ranges::all_of(registers, is_known) ||
         failed_assertion(protocol_, *step, payload != nullptr ? *payload : Values(), registers)))
      return nowhere;
    course_.steps.push_back(step);
    return stepper_->step(*step, payload, registers) == Chance::yes ? taken->to : nowhere;
  }

  const Protocol& protocol_;
  Unfolding& unfolding_;
  BranchId focus_;
  PartialStepper* stepper_;
  std::size_t most_points_;
  CommonCourse course_;
  std::uint32_t course_end_ = 0;
  EndSearch search_;
  std::vector<Point> points_;
  std::vector<Edge> edges_;
  std::vector<std::uint32_t> order_;
  std::vector<RunCursor::Way> ways_;
};

}  // namespace

bool guesses_a_loss(std::uint64_t attempt, Random& random) {
  static constexpr std::array<std::size_t, 7> losses_in_8{8, 0, 4, 1, 7, 2, 6};
  assert(attempt > 0);
  return random.below(8) < losses_in_8[(attempt - 1) % losses_in_8.size()];
}

CommonCourse find_common_course(const Protocol& protocol, Unfolding& unfolding, BranchId focus,
                                const Values& registers, PartialStepper* stepper) {
  const Unfolding::Search search(unfolding, {.focus = focus});
  try {
    return CourseFinder(protocol, unfolding, focus, stepper).find(registers);
  } catch (const ValueOverflow&) {
    return {};  // perhaps only in a run that did not happen
  }
}

}  // namespace parley
