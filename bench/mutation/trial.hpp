#pragma once

#include "bench/mutation/mutation.hpp"
#include "simulator/campaign.hpp"

namespace parley::bench {

inline constexpr std::uint64_t search_steps = 40;
inline constexpr std::uint64_t search_runs = 5'000;
inline constexpr std::uint64_t fuzz_runs = 1'000;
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
  std::string name;
  Verdict verdict = Verdict::undecided;
  /// The events in the shortest failing trace of any kind; a lower bound if a search did not finish.
  std::size_t shortest = 0;
  std::array<std::optional<Find>, strategies.size()> finds;
};

Trial try_mutant(const Protocol& protocol, const Mutation& mutation, std::uint64_t seed);

/// How many strategies, the exhaustive one included, find a failure when all roles are mutants with no slip.
unsigned false_alarms(const Protocol& protocol, std::uint64_t seed);

}  // namespace parley::bench
