#pragma once

#include <atomic>
#include <condition_variable>
#include <set>

#include "base/deadline.hpp"
#include "simulator/campaign_worker.hpp"
#include "simulator/tally.hpp"

namespace parley {

/// Performs one process's runs of a campaign on several threads. It hands out blocks of consecutive runs in order,
/// so each thread's runs ascend, and stops handing out at the first run that does not pass. The result is therefore
/// that of one thread.
class RunPool {
 public:
  /// This process takes every `count`th block, from block `index` on.
  struct Share {
    std::uint64_t index = 0;
    std::uint64_t count = 1;
  };

  /// What other processes need to know of this one.
  struct Progress {
    bool is_working = false;
    std::uint64_t end = 0;             ///< no run from here on is needed
    std::uint64_t first_in_doubt = 0;  ///< all of this process's runs before it have passed
  };

  /// What the runs have shown. `last`, `schedule` and `last_id` belong to the tally's `last_run`.
  struct Harvest {
    Tally tally;
    RunResult last;
    Schedule schedule;
    std::string last_id;
  };

  RunPool(const Protocol& protocol, const CampaignOptions& options, Share share);

  /// The body of each of `options.jobs` threads.
  void work();

  /// Waits until the work has ended, or for `patience`. Throws what a thread has thrown.
  Progress progress_after(std::chrono::milliseconds patience);
  /// Takes in the least `end` and `first_in_doubt` of all processes.
  void learn(const Progress& overall);
  void abandon() { learn({}); }

  /// Once all threads have returned. Throws what one of them has thrown.
  Harvest harvest();

 private:
  [[nodiscard]] std::uint64_t first_in_doubt() const;
  /// The first run of a block. No block parts a chain, except at the start of a shard.
  [[nodiscard]] std::uint64_t start_of_block(std::uint64_t block) const;
  std::optional<std::uint64_t> take_block();
  void run_block(CampaignWorker& worker, std::uint64_t block, DepthGauge& gauge, std::vector<bool>& covered);
  void note_run(CampaignWorker& worker, std::uint64_t number, RunResult run, std::vector<bool>& covered);
  /// The rest of the block, from run `rest` on, stays open as a block of its own.
  void close_block(std::uint64_t first, const Tally::Counts& counts, std::optional<std::uint64_t> rest = {});

  const Protocol& protocol_;
  const CampaignOptions& options_;
  Share share_;
  std::optional<Deadline> deadline_;
  std::vector<std::uint64_t> first_starts_;  // of the blocks before the regular ones, and of the first of those
  std::uint64_t block_size_;
  std::atomic<std::uint64_t> end_;
  alignas(64) std::mutex mutex_;  // guards all below, and keeps off the cache line that each run reads
  std::uint64_t next_block_;
  unsigned ended_jobs_ = 0;
  std::condition_variable job_ended_;
  std::set<std::uint64_t> open_blocks_;
  Harvest found_;
  std::exception_ptr error_;
  Deadline next_report_;
};

}  // namespace parley
