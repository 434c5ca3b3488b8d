
#include "tests/support/reference.hpp"

#include <gtest/gtest.h>

#include "report/reasons.hpp"
#include "simulator/campaign.hpp"
#include "simulator/simulation.hpp"
#include "tests/support/property.hpp"
#include "tests/support/random_protocol.hpp"
#include "tests/support/random_trace.hpp"

namespace parley::test {
namespace {

CampaignOptions small_campaign(Random& random) {
  CampaignOptions options;
  options.seed = random.below(max_seed);
  options.runs = 100;
  options.max_steps = 60;
  options.strategy = static_cast<Strategy>(random.below(static_cast<std::size_t>(Strategy::exhaustive)));
  return options;
}

TEST(Campaign, FailsOnlyProtocolsThatAreNotImplementableAndOnlyForRealFaults) {
  Tally tally;
  for_all_protocols(500, [&](const Protocol& protocol, Random& random) {
    const CampaignOptions options = small_campaign(random);
    const CampaignResult result = run_campaign(protocol, options);
    require(!result.last.outcome.is_undecided(), "a verdict, not: " + reason_for(protocol, result.last));
    const bool implementable = reference_faults(protocol).empty();
    if (!result.last.outcome.failed()) {
      require(result.runs == options.runs, "every run is made");
      tally.count("implementable", implementable && is_nontrivial(protocol));
      return;
    }
    const Trace& trace = result.last.trace;
    require(!implementable, "no failure, but " + reason_for(protocol, result.last) + shown(protocol, trace));
    require(machines_can_perform(protocol, trace), "the machines can perform:" + shown(protocol, trace));
    if (result.last.outcome.ending == Ending::violation) {
      require(first_bad_index(protocol, trace) == result.last.index,
              "the first bad event ends:" + shown(protocol, trace));
    } else {
      // Canonical machines that have kept to the language always have a next step.
      require(!conforms(protocol, trace), "no failure after:" + shown(protocol, trace));
    }
    tally.count(strategy_names()[static_cast<std::size_t>(options.strategy)] + "-found");
  });
  tally.expect_at_least(
      {{"implementable", 80}, {"mixed-found", 30}, {"uniform-found", 30}, {"pct-found", 30}, {"starve-found", 30}});
}

// Runs that nobody records have a loop of their own.
TEST(Campaign, MakesTheSameRunWhetherOrNotItIsRecorded) {
  Tally tally;
  for_all_protocols(300, [&](const Protocol& protocol, Random& random) {
    const std::uint64_t steps = random.one_in(10) ? 2'500 : random.below(60);
    const std::array schedulers{make_uniform_scheduler(), make_pct_scheduler(protocol.roles.size(), steps + 1),
                                make_starving_scheduler(protocol.roles.size(), steps + 1)};
    Simulation simulation(protocol, make_cast(protocol));
    for (const std::unique_ptr<Scheduler>& scheduler : schedulers) {
      const std::uint64_t seed = random.next();
      const auto play = [&](Schedule* record) {
        RandomChooser chooser(seed);
        scheduler->begin(seed);
        const RunResult run = simulation.run(seed, *scheduler, chooser, steps, record);
        if (run.outcome.failed()) return std::tuple(Ending::violation, run.events, std::vector<TransitionId>());
        const std::span path = simulation.coverage().opening();
        return std::tuple(run.outcome.ending, run.events, std::vector(path.begin(), path.end()));
      };
      Schedule record;
      const auto unrecorded = play(nullptr);
      require(unrecorded == play(&record), "the same run as:" + shown(protocol, record.trace()));
      tally.count(std::string(name_of(std::get<Ending>(unrecorded))));
      tally.count("long", std::get<std::uint64_t>(unrecorded) > 2'048);
    }
  });
  tally.expect_at_least({{std::string(name_of(Ending::violation)), 30},
                         {std::string(name_of(Ending::finished)), 30},
                         {std::string(name_of(Ending::step_limit)), 30},
                         {"long", 5}});
}

TEST(Campaign, GivesTheSameResultForAnyNumberOfJobs) {
  Tally tally;
  for_all_protocols(100, [&](const Protocol& protocol, Random& random) {
    CampaignOptions options = small_campaign(random);
    options.runs = 500;
    const CampaignResult one = run_campaign(protocol, options);
    options.jobs = 3;
    const CampaignResult many = run_campaign(protocol, options);
    require(one.runs == many.runs && one.events == many.events && one.finished_runs == many.finished_runs,
            "the same figures");
    require(one.covered == many.covered, "the same coverage");
    require(one.last.outcome.failed() == many.last.outcome.failed(), "the same verdict");
    require(!one.last.outcome.failed() || one.last.trace == many.last.trace, "the same failing trace");
    tally.count(one.last.outcome.failed() ? "failed" : "passed");
  });
  tally.expect_at_least({{"failed", 15}, {"passed", 15}});
}

}  // namespace
}  // namespace parley::test
