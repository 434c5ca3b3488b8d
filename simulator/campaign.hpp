#pragma once

#include <functional>

#include "protocol/run_result.hpp"
#include "runtime/actor.hpp"
#include "simulator/schedule.hpp"
#include "simulator/shard.hpp"

namespace parley {

class Ranks;

enum class Strategy : std::uint8_t { mixed, uniform, pct, starve, exhaustive };

/// In the order of the enumerators.
const std::vector<std::string>& strategy_names();

struct CampaignOptions {
  std::uint64_t seed = 0;
  std::uint64_t runs = 1'000;
  std::uint64_t max_steps = 1'000;
  unsigned jobs = 1;
  Strategy strategy = Strategy::mixed;
  Implementations implementations;
  /// The time for shrinking a failure. With 0 it is only run again.
  double shrink_seconds = 5;
  /// Called now and then with the runs and events so far, never twice at once.
  std::function<void(std::uint64_t runs, std::uint64_t events)> on_progress;
  /// The share of the `runs` to perform. An exhaustive search has no shares.
  Shard shard;
  /// If not null, the processes that divide that share. All give the same options, and rank 0 gets the result.
  Ranks* ranks = nullptr;
};

/// How far an exhaustive search got. It has one job, and `runs` is only its limit.
struct Exhaustion {
  bool finished = false;  ///< every schedule and choice up to `max_steps` was tried; else the result is unknown
  bool values_sampled = false;   ///< some payload or wide `choose` got only a few of its values
  bool has_longer_runs = false;  ///< some run is longer than `max_steps`
};

/// The figures count the runs up to and including the first that failed, however many jobs there were.
struct CampaignResult {
  std::uint64_t runs = 0;
  std::uint64_t events = 0;
  std::uint64_t finished_runs = 0;
  std::uint64_t overflowed_runs = 0;  ///< cut because a value needed more than 64 bits
  std::uint64_t interrupted_runs = 0;
  std::vector<bool> covered;  ///< by transition
  /// The run that failed, run again and shrunk, or the one that could not be judged. Otherwise its outcome passes.
  RunResult last;
  Schedule schedule;                  ///< that repeats the failure
  std::uint64_t unshrunk_events = 0;  ///< the length of its trace as it was found
  std::optional<Exhaustion> exhaustion;

  bool interrupted = false;
  std::uint64_t runs_before = 0;  ///< those of earlier shards
};

/// Many runs under the seeded scheduler, each judged by the monitor. The protocol must be well-formed.
CampaignResult run_campaign(const Protocol& protocol, const CampaignOptions& options);

}  // namespace parley
