#include "simulator/replay/replay.hpp"
#include "simulator/wire/wired_play.hpp"

#include <algorithm>

namespace parley {
namespace {

/// Each role's numbers are a stream of their own, so that they stay put when moves are taken away.
class ScheduleFollower final : public Scheduler, public Chooser {
 public:
  ScheduleFollower(const Simulation& simulation, const Schedule& schedule, Afterwards afterwards)
      : simulation_(simulation),
        decisions_(schedule.decisions),
        afterwards_(afterwards),
        next_number_(simulation.cast().size()) {}

  void begin(std::uint64_t /*seed*/) override {}

  std::size_t pick(std::span<const Move> moves) override {
    wanted_ = nullptr;
    branch_ = 0;
    while (next_move_ < decisions_.size()) {
      const Decision& decision = decisions_[next_move_++];
      if (decision.kind == Decision::Kind::choose) continue;
      const auto found = closest_to(decision, moves);
      if (found == moves.end()) continue;
      wanted_ = &(event_ = decision.event());
      branch_ = static_cast<std::size_t>(decision.value);
      return static_cast<std::size_t>(found - moves.begin());
    }
    if (afterwards_ == Afterwards::stop) return end_run;
    // Roles take turns, so that one that can go on for ever does not hide the rest.
    const auto wait_of = [&](const Move& move) { return static_cast<RoleId>(move.role - last_role_ - 1); };
    const auto next = std::min_element(
        moves.begin(), moves.end(),
        [&](const Move& a, const Move& b) {  // And nobody gives up while something else can happen.
          return std::pair(a.kind == EventKind::timeout, wait_of(a)) <
                 std::pair(b.kind == EventKind::timeout, wait_of(b));
        });
    last_role_ = next->role;
    return static_cast<std::size_t>(next - moves.begin());
  }

  std::size_t branch(RoleId /*role*/, std::size_t count) override { return branch_ % count; }
  std::uint64_t entropy(RoleId /*role*/, PayloadUse /*use*/) override { return 0; }
  std::int64_t number(RoleId role, std::int64_t low, std::int64_t high) override {
    for (std::size_t& next = next_number_[role]; next < decisions_.size();) {
      const Decision& decision = decisions_[next++];
      if (decision.kind == Decision::Kind::choose && decision.role == role)
        return std::clamp(decision.value, low, high);
    }
    return std::clamp<std::int64_t>(0, low, high);
  }

  [[nodiscard]] bool has_a_script() const override { return next_move_ < decisions_.size(); }
  [[nodiscard]] bool is_through() const { return wanted_ == nullptr && next_move_ == decisions_.size(); }

 private:
  /// Only without order in a channel can several moves fit. Shrinking may have changed the message or its place.
  [[nodiscard]] std::span<const Move>::iterator closest_to(const Decision& decision,
                                                           std::span<const Move> moves) const {
    const bool withholds = decision.kind == Decision::Kind::defer && simulation_.wired() != nullptr;
    const Move wanted = withholds ? Move::timeout(decision.role, decision.peer) : decision.move();
    if (wanted.kind != EventKind::receive || !simulation_.protocol().network.reorders())
      return std::ranges::find(moves, wanted);
    const auto likeness = [&](const Move& move) {
      if (Move::receive(move.role, move.from) != wanted || move.kind != wanted.kind) return 0;
      const Message& offered = simulation_.offered(move);
      if (offered == decision.message) return 8;
      return 1 + (offered.signature() == decision.message.signature() ? 2 : 0) +
             (move.place == decision.value ? 1 : 0);
    };
    const auto best = std::ranges::max_element(moves, {}, likeness);
    return likeness(*best) > 0 ? best : moves.end();
  }

  const Simulation& simulation_;
  const std::vector<Decision>& decisions_;
  Afterwards afterwards_;
  std::size_t next_move_ = 0;
  std::vector<std::size_t> next_number_;  // by role
  Event event_;
  std::size_t branch_ = 0;
  RoleId last_role_ = no_role;
};

/// Once the schedule is through, choices are random: the simplest might stay in a loop for ever.
class FreeAfterwards final : public Chooser {
 public:
  FreeAfterwards(ScheduleFollower& follower, std::uint64_t seed) : follower_(follower), random_(seed) {}
  std::size_t branch(RoleId role, std::size_t count) override { return source().branch(role, count); }
  std::uint64_t entropy(RoleId role, PayloadUse use) override { return source().entropy(role, use); }
  std::int64_t number(RoleId role, std::int64_t low, std::int64_t high) override {
    return source().number(role, low, high);
  }

 private:
  Chooser& source() { return follower_.is_through() ? static_cast<Chooser&>(random_) : follower_; }
  ScheduleFollower& follower_;
  RandomChooser random_;
};

/// A violation can come to light some events after it happened.
void drop_after_violation(const RunResult& failure, Schedule& schedule) {
  if (!failure.outcome.is_at_an_event()) return;
  std::size_t length = 0;
  for (std::uint64_t events = 0; events <= failure.index; ++length)
    events += schedule.decisions[length].is_event() ? 1U : 0U;
  schedule.decisions.resize(length);
}

}  // namespace

RunResult follow(Simulation& simulation, const Schedule& schedule, Afterwards afterwards, std::uint64_t max_steps,
                 Schedule& taken) {
  ScheduleFollower follower(simulation, schedule, afterwards);
  RunResult run = simulation.run(schedule.seed, follower, follower, max_steps, &taken);
  drop_after_violation(run, taken);
  return run;
}

RunResult follow_often(Simulation& simulation, const Schedule& schedule, Schedule& taken, const RunResult* sought) {
  constexpr unsigned most_tries = 5;

  constexpr double seconds_for_tries = 3;
  const Deadline deadline(seconds_for_tries);
  Recurrence recurrence;
  RunResult kept;
  const Deadline last_call(3 * seconds_for_tries);
  for (; recurrence.tries < (last_call.passed() ? 1 : deadline.passed() ? 2 : most_tries); ++recurrence.tries) {
    simulation.wired()->start_afresh();
    Schedule tried;
    RunResult run = follow(simulation, schedule, Afterwards::stop, UINT64_MAX, tried);
    if (interrupt_requested() && recurrence.tries == 0) return run;
    if (interrupt_requested()) break;
    const RunResult& model = sought != nullptr ? *sought : recurrence.came_back > 0 ? kept : run;
    const bool is_back = is_same_failure(run, model);
    if (recurrence.came_back == 0) std::tie(kept, taken) = std::pair(std::move(run), std::move(tried));
    recurrence.came_back += is_back ? 1 : 0;
  }
  if (recurrence.came_back > 0 || sought != nullptr) kept.recurrence = recurrence;
  return kept;
}

bool is_same_failure(const RunResult& a, const RunResult& b) {
  return a.outcome.failed() && a.outcome.ending == b.outcome.ending && a.outcome.role == b.outcome.role;
}

RunResult replay(const Protocol& protocol, const Schedule& schedule, const Implementations& implementations,
                 std::uint64_t max_steps) {
  Simulation simulation(protocol, make_cast(protocol, implementations));
  Schedule taken;
  RunResult run = simulation.wired() != nullptr ? follow_often(simulation, schedule, taken)
                                                : follow(simulation, schedule, Afterwards::stop, UINT64_MAX, taken);
  if (run.outcome.ending == Ending::step_limit) {
    ScheduleFollower follower(simulation, schedule, Afterwards::go_on);
    FreeAfterwards chooser(follower, schedule.seed);
    run = simulation.run(schedule.seed, follower, chooser, std::max(max_steps, run.events), &taken);
  }
  if (run.outcome.ending == Ending::interrupted)
    run.outcome = {.ending = Ending::limit, .cause = {.kind = Cause::Kind::end_not_reached}};
  if (!run.outcome.failed()) run.trace = taken.trace();
  run.covered = simulation.coverage().by_transition();
  return run;
}

}  // namespace parley
