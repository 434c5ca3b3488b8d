#include "simulator/live.hpp"

#include <gtest/gtest.h>

#include "checker/check.hpp"
#include "tests/support/property.hpp"
#include "tests/support/random_protocol.hpp"
#include "tests/support/random_trace.hpp"
#include "tests/support/reference.hpp"

namespace parley::test {
namespace {

/// Waits for one role for ever, and takes nothing.
class StuckActor final : public Actor {
 public:
  explicit StuckActor(RoleId awaited) : awaited_(awaited) {}
  void start(std::uint64_t /*seed*/) override { stance_.listens_to = {&awaited_, 1}; }
  void send(Chooser& /*chooser*/, const Event* /*wanted*/, Event& /*event*/) override {
    throw std::logic_error("an actor that cannot send was told to");
  }
  bool offer(RoleId /*from*/, const Message& /*message*/) override { return false; }
  [[nodiscard]] bool may_stop() const override { return false; }

 private:
  RoleId awaited_;
};

/// The parameter is the number of threads.
class LiveRun : public testing::TestWithParam<unsigned> {
 protected:
  static LiveOptions options_for(std::uint64_t max_steps, std::uint64_t seed = 1) {
    LiveOptions options;
    options.seed = seed;
    options.max_steps = max_steps;
    options.threads = GetParam();
    return options;
  }
};

INSTANTIATE_TEST_SUITE_P(Threads, LiveRun, testing::Values(1U, 4U), testing::PrintToStringParamName());

TEST_P(LiveRun, NeverFailsAnImplementableProtocol) {
  Tally tally;
  for_all_protocols(400, [&](const Protocol& protocol, Random& random) {
    if (!reference_faults(protocol).empty()) return;
    LiveOptions options = options_for(40, random.below(max_seed));
    Trace heard;
    options.on_event = [&](const Event& event) { heard.push_back(event); };
    const RunResult result = run_live(protocol, options);
    const std::string trace = shown(protocol, heard);
    require(!result.outcome.failed() && !result.outcome.is_undecided(), "no failure in:" + trace);
    require(result.trace == heard && result.events == heard.size(), "the result holds the events heard:" + trace);
    require(conforms(protocol, heard), "this conforms:" + trace);
    if (result.outcome.ending == Ending::finished) {
      require(is_complete(protocol, heard), "a finished run is complete:" + trace);
    } else {
      require(result.outcome.ending == Ending::step_limit && heard.size() >= options.max_steps,
              "no early cut:" + trace);
    }
    tally.count(result.outcome.ending == Ending::finished ? "finished" : "cut");
  });
  tally.expect_at_least({{"finished", 30}, {"cut", 10}});
}

TEST_P(LiveRun, ReportsOnlyRealFaults) {
  Tally tally;
  for_all_protocols(200, [&](const Protocol& protocol, Random& random) {
    const RunResult result = run_live(protocol, options_for(40, random.below(max_seed)));
    const Trace& trace = result.trace;
    require(machines_can_perform(protocol, trace), "the machines can perform:" + shown(protocol, trace));
    require(conforms(protocol, trace) == !result.outcome.failed(),
            "the reference's verdict on:" + shown(protocol, trace));
    tally.count("failed", result.outcome.failed());
  });
  tally.expect_at_least({{"failed", 10}});
}

TEST_P(LiveRun, IsSteeredThroughEveryWitnessUntilTheMonitorObjects) {
  Tally tally;
  for_all_protocols(150, [&](const Protocol& protocol, Random&) {
    for (const Violation& violation : decide(protocol).violations) {
      LiveOptions options = options_for(10'000);
      options.script = violation.trace;
      const RunResult failure = run_live(protocol, options);
      require(failure.outcome.ending == Ending::violation && failure.trace == violation.trace &&
                  failure.index == violation.trace.size() - 1 && failure.outcome.role == violation.role,
              "a violation at the end of:" + shown(protocol, violation.trace));
      tally.count(std::string(name_of(violation.condition)));
    }
  });
  tally.expect_at_least({{"send-coherence", 10}, {"receive-coherence", 10}, {"no-mixed-choice", 10}});
}

TEST_P(LiveRun, FollowsAConformingScriptAndStopsAfterIt) {
  for_all_protocols(150, [&](const Protocol& protocol, Random& random) {
    LiveOptions options = options_for(10'000);
    options.script = random_conforming_trace(protocol, random, 12);
    if (options.script.empty()) return;
    const RunResult result = run_live(protocol, options);
    require(!result.outcome.failed() && result.trace == options.script,
            "just this run:" + shown(protocol, options.script));
  });
}

TEST_P(LiveRun, CutsAnEndlessRunWithItsTraceWhole) {
  const Protocol protocol = protocol_from(
      "protocol T(role A, role B, role C, role D) { rec L {"
      "a() from A to B; b() from B to A; c() from C to D; d() from D to C; continue L; } }");
  const RunResult result = run_live(protocol, options_for(2'000));
  EXPECT_FALSE(result.outcome.failed());
  EXPECT_EQ(result.outcome.ending, Ending::step_limit);
  EXPECT_EQ(result.events, 2'000U);
  EXPECT_EQ(result.trace.size(), result.events);
  EXPECT_TRUE(machines_can_perform(protocol, result.trace));
}

TEST_P(LiveRun, FinishesAnEmptyProtocol) {
  const RunResult result = run_live(protocol_from("protocol T(role A, role B) {}"), options_for(10));
  EXPECT_FALSE(result.outcome.failed());
  EXPECT_EQ(result.outcome.ending, Ending::finished);
  EXPECT_EQ(result.events, 0U);
}

TEST_P(LiveRun, SaysWhoWaitsAndWhatIsUnreadInADeadlock) {
  const Protocol protocol =
      protocol_from("protocol T(role A, role B, role C) { a() from A to B; b() from A to B; c() from B to C; }");
  constexpr RoleId a = 0;
  constexpr RoleId b = 1;
  constexpr RoleId c = 2;
  LiveOptions options = options_for(100);
  options.implementations[b] = [](const Protocol&, RoleId) { return std::make_unique<StuckActor>(RoleId{c}); };
  for (int repeat = 0; repeat < 50; ++repeat) {
    const RunResult failure = run_live(protocol, options);

    ASSERT_EQ(failure.outcome.ending, Ending::deadlock);
    ASSERT_EQ(failure.index, 2U);
    std::map<RoleId, std::vector<RoleId>> waits;
    for (const Wait& wait : failure.waits) waits[wait.role] = wait.awaited;
    ASSERT_TRUE((waits == std::map<RoleId, std::vector<RoleId>>{{b, {c}}, {c, {b}}}));
    ASSERT_EQ(failure.unread.size(), 1U);
    const Unread& unread = failure.unread.front();
    ASSERT_TRUE(unread.from == a && unread.to == b);
    ASSERT_EQ(unread.count, 2U);
    ASSERT_EQ(protocol.signature_of(unread.head).label, "a");
  }
}

}  // namespace
}  // namespace parley::test
