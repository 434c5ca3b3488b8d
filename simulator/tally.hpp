#pragma once

#include <map>

#include "protocol/loops.hpp"
#include "simulator/campaign.hpp"

namespace parley {

class Coverage;

/// Measures the depth of one thread's runs.
class DepthGauge {
 public:
  explicit DepthGauge(const Protocol& protocol)
      : loops_(protocol.table<Loops>()), rounds_(loops_.heads().size()), depth_{.most_rounds = rounds_} {}

  void add_run(const Coverage& coverage, std::uint64_t events);
  [[nodiscard]] const Depth& depth() const { return depth_; }

 private:
  const Loops& loops_;
  std::vector<std::uint64_t> rounds_;  // all 0 between calls
  Depth depth_;
};

/// What the workers of a campaign have found. They finish blocks of runs in any order, and may get past the
/// first failure before they hear of it; the tally keeps enough to leave all such runs out.
struct Tally {
  static constexpr std::uint64_t never = UINT64_MAX;

  struct Counts {
    std::uint64_t runs = 0;
    std::uint64_t events = 0;
    std::uint64_t finished = 0;
    std::uint64_t overflowed = 0;
    std::uint64_t interrupted = 0;
    std::uint64_t out_of_time = 0;
    void add(const Counts& other);
    void add(const RunResult& run);
  };

  explicit Tally(std::size_t transitions) : first_covered(transitions, never) {}

  /// Folds into `settled` the blocks that start before `run`. No earlier run may fail.
  void settle_before(std::uint64_t run);
  /// The figures of the runs up to and including `last_run`.
  [[nodiscard]] CampaignResult result() const;

  Counts settled;                            ///< of blocks that no failure can come before
  std::map<std::uint64_t, Counts> blocks;    ///< the others, by their first run; a block stops at a failure
  std::vector<std::uint64_t> first_covered;  ///< by transition, the first run that took it
  std::uint64_t last_run = never;            ///< the first that failed or could not be judged
  Depth depth;
  bool interrupted = false;
  bool out_of_time = false;
};

}  // namespace parley
