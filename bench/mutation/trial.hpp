#pragma once

#include "bench/mutation/mutation.hpp"
#include "simulator/campaign.hpp"

namespace parley::bench {

inline constexpr std::uint64_t search_steps = 40;
inline constexpr std::uint64_t search_runs = 5'000;
inline constexpr std::uint64_t fuzz_runs = 1'000;

inline constexpr double shrink_seconds = 0.1;
/// Each search has its own seed, so that one can show what another has missed.
inline constexpr std::uint64_t other_seeds = 1'000'000;
/// The default comes first.
inline constexpr std::array strategies{Strategy::mixed, Strategy::uniform, Strategy::pct, Strategy::starve};

struct Find {
  std::uint64_t runs = 0;
  std::size_t shrunk_events = 0;
};

/// What became of one mutant.
struct Trial {
  enum class Verdict : std::uint8_t { faulty, harmless, undecided };
  MutationKind kind = MutationKind::none;
  unsigned visit = 1;
  std::string name;
  Verdict verdict = Verdict::undecided;
  /// The events in the shortest failing trace of any kind, if exhaustive searches could tell.
  std::optional<std::size_t> shortest;
  std::array<std::optional<Find>, strategies.size()> finds;
};

Trial try_mutant(const Protocol& protocol, const Mutation& mutation, std::uint64_t seed);

/// How often the default or the exhaustive strategy fails a role that is a mutant with no slip.
unsigned false_alarms(const Protocol& protocol, std::uint64_t seed);

}  // namespace parley::bench
