#include <gtest/gtest.h>

#include <utility>

#include "report/saved_failure.hpp"
#include "simulator/campaign.hpp"
#include "simulator/replay/replay.hpp"
#include "tests/simulator/slipping_actor.hpp"
#include "tests/support/property.hpp"
#include "tests/support/random_protocol.hpp"

namespace parley::test {
namespace {

/// So much time that shrinking always ends by itself.
CampaignOptions options_for(const Protocol& protocol, Random& random) {
  return {.seed = random.below(max_seed),
          .runs = 30,
          .max_steps = 40,
          .implementations = random_slip(protocol, random),
          .shrink_seconds = 600};
}

TEST(ShrinkProperty, KeepsKindAndRoleAndNeverLengthens) {
  Tally tally;
  for_all_protocols(200, [&](const Protocol& protocol, Random& random) {
    CampaignOptions options = options_for(protocol, random);
    const CampaignResult shrunk = run_campaign(protocol, options);
    options.shrink_seconds = 0;
    const CampaignResult found = run_campaign(protocol, options);
    require(shrunk.last.outcome.failed() == found.last.outcome.failed(), "shrinking does not change the verdict");
    if (!found.last.outcome.failed()) return;
    require(found.last.outcome.ending != Ending::nondeterministic, "the failure repeats");
    require(shrunk.last.outcome.ending == found.last.outcome.ending, "the same kind");
    require(shrunk.last.outcome.role == found.last.outcome.role, "the same role");
    require(shrunk.unshrunk_events == found.last.trace.size(), "the first length is reported");
    require(shrunk.last.trace.size() <= found.last.trace.size(), "no longer than it was");
    tally.count("shorter", shrunk.last.trace.size() < found.last.trace.size());
  });
  tally.expect_at_least({{"shorter", 20}});
}

TEST(ShrinkProperty, SavedFailureRoundTripsAndReplaysToTheSameTrace) {
  Tally tally;
  for_all_protocols(200, [&](const Protocol& protocol, Random& random) {
    CampaignOptions options = options_for(protocol, random);
    if (random.one_in(2)) options.shrink_seconds = 0;
    const CampaignResult result = run_campaign(protocol, options);
    if (!result.last.outcome.failed()) return;
    const RunResult& failure = result.last;
    std::vector<RoleId> programs;
    for (const auto& [role, factory] : options.implementations) programs.push_back(role);

    const std::string text = saved_failure_text(protocol, result.schedule, failure, programs, options.max_steps);
    const SavedFailure saved = read_saved_failure(Source("saved", text));
    require(saved.schedule.seed == result.schedule.seed && saved.schedule.decisions == result.schedule.decisions,
            "the schedule is read back from:\n" + text);
    require(saved.ending == failure.outcome.ending && saved.role == failure.outcome.role &&
                saved.programs == programs && saved.max_steps == options.max_steps,
            "the failure is read back from:\n" + text);

    const RunResult again = replay(saved.protocol, saved.schedule, options.implementations, saved.max_steps);
    require(again.outcome.failed() && again.outcome.ending == failure.outcome.ending &&
                again.outcome.role == failure.outcome.role && again.trace == failure.trace,
            "the same failure and trace from:\n" + text);
    tally.count(std::string(name_of(failure.outcome.ending)));
  });
  tally.expect_at_least({{"violation", 5}, {"deadlock", 3}, {"early-exit", 3}, {"crash", 5}});
}

TEST(ShrinkProperty, FailureThatFreshActorsDoNotRepeatIsNondeterministic) {
  Tally tally;
  for_all_protocols(100, [&](const Protocol& protocol, Random& random) {
    const RoleId flaky = protocol.leaving(protocol.initial).front().sender;
    bool is_first = true;
    const ActorFactory crashes_once = [&](const Protocol& same, RoleId role) {
      return std::make_unique<SlippingActor>(same, role, Slip::crash,
                                             std::exchange(is_first, false) ? 0 : SIZE_MAX);
    };
    const auto strategy = static_cast<Strategy>(random.below(strategy_names().size()));
    const CampaignResult result = run_campaign(
        protocol,
        {.seed = random.below(max_seed), .strategy = strategy, .implementations = {{flaky, crashes_once}}});
    require(result.last.outcome.failed() && result.last.outcome.ending == Ending::nondeterministic,
            "nondeterministic");
    require(result.last.outcome.role == flaky, "the flaky role is named");
    tally.count("exhaustive", strategy == Strategy::exhaustive);
  });
  tally.expect_at_least({{"exhaustive", 5}});
}

}  // namespace
}  // namespace parley::test
