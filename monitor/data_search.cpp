#include "monitor/data_search.hpp"

#include "base/packet.hpp"
#include "monitor/common_course.hpp"
#include "protocol/assertions.hpp"
#include "protocol/guard/guard.hpp"
#include "protocol/packing.hpp"
#include "solver/run_graph.hpp"

#include <algorithm>

namespace parley {
namespace {

/// A quick walk may pass every state once and go round a short loop.
constexpr std::size_t spare_steps = 64;
/// Most detours are shorter, and pay nothing for leaps.
constexpr std::size_t steps_before_leaping = 8;

}  // namespace
bool payload_matters(const Transition& step) {
  const auto reads_it = [](const ExprPtr& expr) { return !slots_in(expr, Op::payload).empty(); };
  if (std::ranges::any_of(step.assertions, reads_it, &Assertion::condition)) return true;
  return step.guard && step.guard->leaves_payload_open() && !step.guard->writes().empty() && !step.is_silent();
}

DataSearch::DataSearch(const Protocol& protocol)
    : protocol_(protocol), stepper_(protocol), hidden_(stepper_), loops_(protocol) {}

bool DataSearch::fits(RunCursor& cursor, const Values& registers, std::size_t backlog) {
  if (has_run(cursor, registers, backlog, Assertions::checked)) return true;
  if (!protocol_.has_assertions || !has_run(cursor, registers, backlog, Assertions::ignored)) return false;
  if (broken_) throw RunStopped(*broken_);
  throw Undecided({.kind = Cause::Kind::backlog_undecided, .count = backlog});
}

bool DataSearch::has_run(RunCursor& cursor, const Values& registers, std::size_t backlog, Assertions assertions) {
  constexpr std::uint64_t attempts = 40;  // together they cost less than one solver process
  for (std::uint64_t attempt = 0; attempt < attempts; ++attempt) {
    hidden_.forget();
    do {
      const WalkEnd result = walk(cursor, registers, attempt, spare_steps + protocol_.states.size(), assertions);
      if (result != WalkEnd::lost) return result == WalkEnd::fits;
    } while (protocol_.sight.lacks_roles() && hidden_.learn(cursor, registers_));
    if (attempt == 0 && protocol_.sight.lacks_roles() && is_refuted(cursor, registers, stepper_, backlog))
      return false;
  }
  hidden_.forget();
  if (walk(cursor, registers, 0, patience_, assertions) == WalkEnd::fits) return true;
  patience_ = least_patience;
  const Solution::Answer answer = ask_solver(cursor, registers, assertions);
  if (answer != Solution::Answer::unknown) return answer != Solution::Answer::none;
  patience_ = most_patience;
  if (walk(cursor, registers, 0, patience_, assertions) == WalkEnd::fits) return true;
  throw Undecided({.kind = Cause::Kind::backlog_undecided, .count = backlog});
}

const Values* DataSearch::dead_end(RunCursor& cursor, const Values& registers) {
  hidden_.forget();
  const WalkEnd end = walk(cursor, registers, 1, spare_steps + protocol_.states.size(), Assertions::ignored);
  return end == WalkEnd::impossible ? &registers_ : nullptr;
}

bool DataSearch::find_ways(const RunCursor& cursor) {
  Stepper& stepper = stepper_.exact();
  all_ways_.clear();
  cursor.list_ways(all_ways_);
  ways_ = all_ways_;
  const bool may_stop = !ways_.empty() && ways_.front().step == nullptr;
  std::erase_if(ways_, [&](const RunCursor::Way& way) {
    return way.step == nullptr || !(way.payload != nullptr ? stepper.allows(*way.step, *way.payload, registers_)
                                                           : stepper.enabled(*way.step, registers_));
  });
  return may_stop;
}

// Between a message and its twin, the first walk under arrivals takes the likelier.
RunCursor::Way DataSearch::pick_way(std::uint64_t attempt, Random& random) const {
  if (ways_.size() == 1) return ways_.front();
  const RunCursor::Way way = ways_[random.below(ways_.size())];
  if (!protocol_.network.arrivals) return way;
  const bool loses = attempt > 0 && guesses_a_loss(attempt, random);
  const auto wanted = std::ranges::find_if(ways_, [&](const RunCursor::Way& each) {
    const bool is_it_or_its_twin =
        each.step == way.step || (each.step->action == way.step->action && each.step->kind != way.step->kind);
    return is_it_or_its_twin && (attempt == 0 || each.step->times_out() == loses);
  });
  return wanted != ways_.end() ? *wanted : way;
}

// Walks take turns in how they treat a branch that has no more events: left at once, finished, or either.
DataSearch::WalkEnd DataSearch::walk(RunCursor& cursor, const Values& registers, std::uint64_t attempt,
                                     std::size_t longest_detour, Assertions assertions) try {
  Stepper& stepper = stepper_.exact();
  Random random(attempt);
  cursor.rewind();
  registers_ = registers;
  bool has_chosen = false;
  bool has_stopped = false;
  std::optional<Outcome> broken;
  broken_.reset();
  hidden_.start(registers.size());
  loops_.start();
  const bool checks = protocol_.has_assertions && assertions == Assertions::checked;
  for (std::size_t detour = 0; !cursor.at_end() || checks;) {
    const bool may_stop = find_ways(cursor);
    // An assertion after the last event may still lie on a join.
    if (cursor.at_end() && (ways_.size() != 1 || !ways_.front().step->is_silent())) break;
    if (may_stop && !cursor.at_end() &&
        (ways_.empty() || attempt % 3 == 1 || (attempt % 3 == 2 && random.one_in(2)))) {
      has_stopped = has_stopped || !ways_.empty();
      cursor.advance({});
      loops_.start();
      continue;
    }
    if (ways_.empty()) return has_chosen || has_stopped ? WalkEnd::lost : WalkEnd::impossible;
    const RunCursor::Way way = pick_way(attempt, random);
    const Transition& step = *way.step;
    detour = way.payload != nullptr ? 0 : detour + 1;
    if (detour > longest_detour) return WalkEnd::lost;
    has_chosen = has_chosen || ways_.size() > 1 || (may_stop && !cursor.at_end()) ||
                 (way.payload == nullptr && payload_matters(step));

    Values drawn;
    if (way.payload == nullptr && (step.guard || !step.assertions.empty()))
      drawn = stepper.draw(step, registers_, attempt == 0 || random.one_in(2) ? 0 : random.next()).values();
    if (protocol_.sight.lacks_roles() && !hidden_.pass(way, drawn, registers_)) return WalkEnd::lost;
    const Values& payload = way.payload != nullptr ? *way.payload : drawn;
    if (!broken && !step.assertions.empty()) broken = failed_assertion(protocol_, step, payload, registers_);
    if (checks && broken && has_chosen) return WalkEnd::lost;
    if (checks && broken) throw RunStopped(std::move(*broken));
    // A leap may pass the round in which the run has to leave, so every other walk stays where there is a choice.
    const bool may_leap = detour > steps_before_leaping && (ways_.size() == 1 || attempt % 2 == 0);
    if (may_leap)
      loops_.note(all_ways_, step, payload, registers_);
    else
      loops_.start();
    stepper.apply(step, payload, registers_);
    cursor.advance(way);
    const LoopLeaper::Leap leap = may_leap ? loops_.arrive(cursor, step, registers_) : LoopLeaper::Leap::none;
    has_chosen = has_chosen || (leap != LoopLeaper::Leap::none && loops_.may_miss_a_way());
    if (leap == LoopLeaper::Leap::endless && !has_chosen && !has_stopped && !cursor.at_end())
      return WalkEnd::impossible;
  }
  broken_ = std::move(broken);
  return WalkEnd::fits;
} catch (const ValueOverflow&) {
  return WalkEnd::lost;  // other values may fit, and the solver's integers always do
}

Solution::Answer DataSearch::ask_solver(RunCursor& cursor, const Values& registers, Assertions assertions) {
  constexpr std::size_t most_remembered = 1'000;  // a key is as large as its graph
  RunGraph graph;
  if (!add_runs(graph, cursor, registers, stepper_)) throw Undecided({.kind = Cause::Kind::backlog_too_large});
  Packet question;
  question.put(registers).put(assertions);
  for (RunGraph::Edge& edge : graph.edges) {
    if (edge.transition != no_transition && assertions == Assertions::checked) {
      for (const Assertion& each : protocol_.transitions[edge.transition].assertions)
        edge.demand = conjoin(edge.demand, each.condition);
    }
    const bool pinned = edge.payload != nullptr && (edge.demand || protocol_.transitions[edge.transition].guard);
    question.put(edge.from).put(edge.to).put(edge.transition).put(pinned ? *edge.payload : Values());
  }
  if (const auto known = answers_.find(question.bytes()); known != answers_.end()) return known->second;
  // An interrupt throws here, and must leave no entry behind.
  const Solution::Answer answer = find_run(protocol_, graph, Wanted::answer).answer;
  if (answers_.size() > most_remembered) answers_.clear();
  return answers_[question.bytes()] = answer;
}

}  // namespace parley
