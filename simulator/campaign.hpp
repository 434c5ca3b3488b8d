#pragma once

#include <functional>

#include "protocol/run_result.hpp"
#include "runtime/actor.hpp"
#include "simulator/guidance/recipe.hpp"
#include "simulator/schedule.hpp"
#include "simulator/shard.hpp"

namespace parley {

class Ranks;

enum class Strategy : std::uint8_t { mixed, uniform, pct, starve, exhaustive };

/// In the order of the enumerators.
const std::vector<std::string>& strategy_names();

enum class ValueRange : std::uint8_t { wide, plain };

const std::vector<std::string>& value_range_names();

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
  /// Of the payloads that canonical machines send. An exhaustive search has only plain ones.
  ValueRange values = ValueRange::wide;
  /// A budget, after which no run goes on. Shrinking has its own.
  std::optional<double> seconds;
  /// If not empty, a folder that gets each run's trace.
  std::string traces;
  /// If set, the campaign is this one run.
  std::optional<Recipe> only_run;
};

/// How far an exhaustive search got. It has one job, and `runs` is only its limit.
struct Exhaustion {
  bool finished = false;  ///< every schedule and choice up to `max_steps` was tried; else the result is unknown
  bool values_sampled = false;   ///< some payload or wide `choose` got only a few of its values
  bool has_longer_runs = false;  ///< some run is longer than `max_steps`
};

/// How far a campaign's runs got.
struct Depth {
  std::uint64_t longest_run = 0;           ///< in events
  std::vector<std::uint64_t> most_rounds;  ///< in one run, for each of `Loops::heads`

  void add(const Depth& other);
};

/// The figures count the runs up to and including the first that failed, however many jobs there were.
struct CampaignResult {
  std::uint64_t runs = 0;
  std::uint64_t events = 0;
  std::uint64_t finished_runs = 0;
  std::uint64_t overflowed_runs = 0;  ///< cut because a value needed more than 64 bits
  std::uint64_t interrupted_runs = 0;
  std::uint64_t runs_out_of_time = 0;
  Depth depth;                ///< only if no run failed or was undecided
  std::vector<bool> covered;  ///< by transition
  /// The run that failed, run again and shrunk, or the one that could not be judged. Otherwise its outcome passes.
  RunResult last;
  Schedule schedule;                  ///< that repeats the failure
  std::uint64_t unshrunk_events = 0;  ///< the length of its trace as it was found
  bool shrinking_was_stopped = false;
  std::optional<Exhaustion> exhaustion;

  bool interrupted = false;
  bool out_of_time = false;
  std::uint64_t last_number = 0;  ///< of the run in `last`, from 1
  std::string last_id;            ///< of its recipe; an exhaustive search has none
};

/// Many runs under the seeded scheduler, each judged by the monitor. The protocol must be well-formed. Throws
/// `Error` for options that exclude each other.
CampaignResult run_campaign(const Protocol& protocol, const CampaignOptions& options);

}  // namespace parley
