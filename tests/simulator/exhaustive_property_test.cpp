#include "simulator/campaign.hpp"
#include "simulator/exhaustive/explorer.hpp"
#include "simulator/simulation.hpp"
#include "tests/simulator/slipping_actor.hpp"
#include "tests/support/property.hpp"
#include "tests/support/random_protocol.hpp"

#include <gtest/gtest.h>

#include <set>

namespace parley::test {
namespace {

/// Counts through every sequence of moves and choices, and skips none.
class Odometer final : public Scheduler, public Chooser {
 public:
  void begin(std::uint64_t /*seed*/) override { depth_ = 0; }
  std::size_t pick(std::span<const Move> moves) override { return digit(moves.size()); }
  std::size_t branch(RoleId /*role*/, std::size_t count) override { return digit(count); }
  std::int64_t number(RoleId /*role*/, std::int64_t low, std::int64_t high) override {
    return low + static_cast<std::int64_t>(digit(static_cast<std::size_t>(high - low) + 1));
  }
  std::uint64_t entropy(RoleId /*role*/, PayloadUse /*use*/) override { return 0; }

  bool turn() {
    while (!digits_.empty() && ++digits_.back().first == digits_.back().second) digits_.pop_back();
    return !digits_.empty();
  }

 private:
  std::size_t digit(std::size_t base) {
    if (depth_ == digits_.size()) digits_.emplace_back(0, base);
    return digits_[depth_++].first;
  }

  std::vector<std::pair<std::size_t, std::size_t>> digits_;  // each with its base
  std::size_t depth_ = 0;
};

struct Enumeration {
  std::uint64_t runs = 0;
  bool fails = false;

  bool cut = false;
};

/// Nothing if there are too many runs.
std::optional<Enumeration> enumerate(const Protocol& protocol, const Implementations& cast, std::uint64_t bound) {
  constexpr std::uint64_t most_runs = 3'000;
  Simulation simulation(protocol, make_cast(protocol, cast));
  Odometer odometer;
  Enumeration all;
  do {
    if (++all.runs > most_runs) return {};
    odometer.begin(0);
    const RunResult run = simulation.run(0, odometer, odometer, bound, nullptr);
    all.fails = run.outcome.failed();
    all.cut = all.cut || run.outcome.ending == Ending::step_limit;
  } while (!all.fails && odometer.turn());
  return all;
}

void compare_with_every_interleaving(Network::Kind network, int count, Tally& tally) {
  for_all_protocols(count, [&](const Protocol& plain, Random& random) {
    const Protocol protocol = plain.on({.kind = network});
    const Implementations cast = random_slip(protocol, random);
    for (std::uint64_t bound = 1; bound <= 12; ++bound) {
      const std::optional<Enumeration> naive = enumerate(protocol, cast, bound);
      if (!naive) break;
      const CampaignResult result = run_campaign(protocol, {.runs = 100'000,
                                                            .max_steps = bound,
                                                            .strategy = Strategy::exhaustive,
                                                            .implementations = cast,
                                                            .shrink_seconds = 0});
      const std::string within = " within " + std::to_string(bound) + " steps";
      require(result.last.outcome.failed() || !naive->fails, "a failure" + within);
      require(!result.last.outcome.failed() || naive->fails, "no failure" + within);
      if (result.last.outcome.failed()) {
        require(result.last.outcome.ending != Ending::nondeterministic, "the failure repeats" + within);
        tally.count(std::string(name_of(result.last.outcome.ending)));
        break;
      }

      require(result.exhaustion->finished, "the search finishes" + within);
      require(result.runs <= naive->runs, "no more runs than interleavings" + within);
      require(result.exhaustion->has_longer_runs == naive->cut, "it knows whether runs were cut" + within);
      tally.count("under half the runs", 2 * result.runs < naive->runs);
      tally.count(naive->cut ? "cut" : "ended");
      if (!naive->cut) break;
    }
  });
}

TEST(ExhaustiveProperty, MissesNothingOnTheOtherNetworks) {
  for (const Network::Kind network : {Network::Kind::mailbox, Network::Kind::unordered}) {
    Tally tally;
    compare_with_every_interleaving(network, 300, tally);
    tally.expect_at_least({{"violation", 50}, {"under half the runs", 5}, {"ended", 3}});
  }
}

// Every order is right here, so the search has to make them all without a fault to lead it.
TEST(ExhaustiveProperty, MakesEveryOrderOfTheSendsToAMailbox) {
  const Protocol protocol =
      protocol_from(
          "protocol T(role M, role W) { par foreach W[I:1,3] { a() from W[I] to M; b() from W[I] to M; } }")
          .on({.kind = Network::Kind::mailbox});
  Simulation simulation(protocol, make_cast(protocol));
  Explorer explorer(protocol, simulation.cast());
  std::set<std::vector<RoleId>> orders;
  for (bool more = true; more;) {
    Schedule schedule;
    explorer.begin(0);
    const Ending ending = simulation.run(0, explorer, explorer, 100, &schedule).outcome.ending;
    std::vector<RoleId> order;
    for (const Event& event : schedule.trace()) {
      if (event.kind == EventKind::send) order.push_back(event.from);
    }
    if (ending == Ending::finished) orders.insert(order);
    more = explorer.advance(ending);
  }
  EXPECT_EQ(orders.size(), 90);  // 6! / 2^3
}

TEST(ExhaustiveProperty, FailsExactlyWhenSomeInterleavingDoesAndMakesFewerRuns) {
  Tally tally;
  compare_with_every_interleaving(Network::Kind::fifo, 1500, tally);
  tally.expect_at_least({{"violation", 20},
                         {"deadlock", 10},
                         {"early-exit", 10},
                         {"crash", 20},
                         {"under half the runs", 50},
                         {"cut", 200},
                         {"ended", 20}});
}

}  // namespace
}  // namespace parley::test
