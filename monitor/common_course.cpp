// Under arrivals no event tells a message from its twin, so several runs explain a trace. Most differ only for a
// while: a wrong guess meets a send that it cannot explain, or the two come to the same state. Without finding
// those places, a log's backlog would grow for ever.
//
// The steps that have all their events form a graph without cycles. It is gone through in order, with the registers
// that all paths to a point agree on. When only one point is left to be gone through, every run passes it.
#include "monitor/common_course.hpp"

#include "monitor/end_search.hpp"
#include "protocol/liveness.hpp"
#include "protocol/outcome.hpp"
#include "protocol/value_access.hpp"
#include "solver/partial_stepper.hpp"

#include <algorithm>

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

  CommonCourse find(const Values& registers) {
    explore();
    std::vector<std::uint32_t> passed = points_that_all_pass(registers);
    CommonCourse course;
    if (passed.empty()) return course;
    std::vector<const Edge*> path;
    for (std::uint32_t at = passed.back(); at != 0; at = path.back()->from) path.push_back(points_[at].via);
    std::ranges::reverse(path);
    // Only the cursor knows where the branches stand, and so which registers matter.
    if (stepper_ != nullptr) {
      for (const Edge* edge : path) unfolding_.advance(edge->way);
      for (; !path.empty(); path.pop_back(), unfolding_.retreat()) {
        if (path.back()->to != passed.back()) continue;
        if (lacks_only_dead_ones(points_[passed.back()].registers)) break;
        passed.pop_back();
      }
    }
    if (path.empty()) return course;
    for (const Edge* edge : path) course.steps.push_back(edge->way.step);
    const Point& last = points_[path.back()->to];
    course.is_sure = last.is_sure;
    course.registers = registers;
    for (std::size_t slot = 0; slot < last.registers.size(); ++slot) {
      if (is_known(last.registers[slot])) course.registers[slot] = last.registers[slot];
    }
    return course;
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
    std::size_t first_edge = 0;
    std::size_t end_edge = 0;
    bool is_open = false;  // a run may stop here, or go on by a step that is no edge
    bool is_explored = false;
    bool leads_on = false;  // to an open point
    // The rest hold once a path that no guard bars has reached it.
    bool is_reached = false;
    bool is_sure = false;
    const Edge* via = nullptr;
    Values registers;
  };

  void add_point() {
    const auto number = static_cast<std::uint32_t>(points_.size());
    Point point{.left = unfolding_.left(), .first_edge = edges_.size()};
    point.is_open = unfolding_.state_of(focus_) == Unfolding::no_state || number >= most_points_;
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

  std::vector<std::uint32_t> points_that_all_pass(const Values& registers) {
    std::vector<std::uint32_t> passed;
    points_[0].is_reached = points_[0].is_sure = true;
    if (stepper_ != nullptr) points_[0].registers = registers;
    std::size_t waiting = 1;
    for (const std::uint32_t number : order_) {
      Point& point = points_[number];
      if (!point.is_reached) continue;
      const bool is_alone = waiting-- == 1;
      if (is_alone) passed.push_back(number);
      if (point.is_open) break;
      for (const Edge& edge : edges_of(point)) {
        if (points_[edge.to].leads_on && follow(edge)) ++waiting;
      }
      if (!is_alone) point.registers = Values();
    }
    return passed;
  }

  /// True if the edge is the first to reach its point.
  bool follow(const Edge& edge) {
    const Transition& step = *edge.way.step;
    Values registers = points_[edge.from].registers;
    const Chance chance = stepper_ != nullptr ? stepper_->step(step, edge.way.payload, registers) : Chance::yes;
    if (chance == Chance::no) return false;
    Point& next = points_[edge.to];
    next.is_sure = next.is_sure || (points_[edge.from].is_sure && chance == Chance::yes && step.assertions.empty());
    if (std::exchange(next.is_reached, true)) {
      for (std::size_t slot = 0; slot < registers.size(); ++slot) {
        if (next.registers[slot] != registers[slot]) next.registers[slot] = ValueAccess::unknown();
      }
      return false;
    }
    next.via = &edge;
    next.registers = std::move(registers);
    return true;
  }

  [[nodiscard]] bool lacks_only_dead_ones(const Values& registers) const {
    for (std::uint32_t slot = 0; slot < registers.size(); ++slot) {
      if (is_known(registers[slot])) continue;
      const DeadToMonitor& dead = protocol_.table<DeadToMonitor>();
      for (BranchId branch = 0; branch < protocol_.branches.size(); ++branch) {
        const StateId state = unfolding_.state_of(branch);
        if (state != Unfolding::no_state && !std::ranges::binary_search(dead.at[state], slot)) return false;
      }
    }
    return true;
  }

  const Protocol& protocol_;
  Unfolding& unfolding_;
  BranchId focus_;
  PartialStepper* stepper_;
  std::size_t most_points_;
  EndSearch search_;
  std::vector<Point> points_;
  std::vector<Edge> edges_;
  std::vector<std::uint32_t> order_;
  std::vector<RunCursor::Way> ways_;
};

}  // namespace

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
