#pragma once

#include <functional>

#include "runtime/actor.hpp"
#include "simulator/findings.hpp"

namespace parley {

enum class Strategy : std::uint8_t { mixed, uniform, pct, starve };

/// In the order of the enumerators.
const std::vector<std::string>& strategy_names();

struct CampaignOptions {
  std::uint64_t seed = 0;
  std::uint64_t runs = 1'000;
  std::uint64_t max_steps = 1'000;
  unsigned jobs = 1;
  Strategy strategy = Strategy::mixed;
  Implementations implementations;
  /// Called now and then with the runs and events so far, never twice at once.
  std::function<void(std::uint64_t runs, std::uint64_t events)> on_progress;
};

/// The figures count the runs up to and including the first that failed, however many jobs there were.
struct CampaignResult {
  std::uint64_t runs = 0;
  std::uint64_t events = 0;
  std::uint64_t finished_runs = 0;
  std::uint64_t overflowed_runs = 0;  ///< cut because a value needed more than 64 bits
  std::vector<bool> covered;          ///< by transition
  std::optional<Failure> failure;
  std::string unknown;  ///< if not empty, why the last run could not be judged
  bool interrupted = false;
};

/// Many runs under the seeded scheduler, each judged by the monitor. The protocol must be well-formed.
CampaignResult run_campaign(const Protocol& protocol, const CampaignOptions& options);

}  // namespace parley
