#include "simulator/run_pool.hpp"

#include <algorithm>
#include <cassert>

#include "base/process/interrupt.hpp"

namespace parley {

namespace {

constexpr double seconds_between_reports = 0.1;

/// Enough blocks to keep every thread busy until the end, and small enough that little is wasted past a failure.
std::uint64_t block_size_for(const CampaignOptions& options, std::uint64_t processes) {
  constexpr std::uint64_t blocks_for_each_process = 256;
  const std::uint64_t largest = options.implementations.empty() ? 1024 : 16;
  return std::clamp<std::uint64_t>(options.shard.size(options.runs) / blocks_for_each_process / processes, 1,
                                   largest);
}

}  // namespace

RunPool::RunPool(const Protocol& protocol, const CampaignOptions& options, Share share)
    : protocol_(protocol),
      options_(options),
      share_(share),
      block_size_(block_size_for(options, share.count)),
      end_(options.shard.end(options.runs)),
      next_run_(options.shard.begin(options.runs) + share.index * block_size_),
      found_{.tally = Tally(protocol.transitions.size())},
      next_report_(seconds_between_reports) {}

void RunPool::work() {
  try {
    CampaignWorker worker(protocol_, options_);
    std::size_t covered = 0;
    while (const std::optional<std::uint64_t> first = take_block()) run_block(worker, *first, covered);
  } catch (...) {
    const std::lock_guard lock(mutex_);
    error_ = std::current_exception();
    end_ = 0;
  }
  const std::lock_guard lock(mutex_);
  ++ended_jobs_;
  job_ended_.notify_one();
}

RunPool::Progress RunPool::progress_after(std::chrono::milliseconds patience) {
  std::unique_lock lock(mutex_);
  job_ended_.wait_for(lock, patience, [this] { return ended_jobs_ == options_.jobs; });
  if (error_) std::rethrow_exception(error_);
  return {.is_working = ended_jobs_ < options_.jobs, .end = end_, .first_in_doubt = first_in_doubt()};
}

void RunPool::learn(const Progress& overall) {
  const std::lock_guard lock(mutex_);
  end_ = std::min<std::uint64_t>(end_, overall.end);
  found_.tally.settle_before(overall.first_in_doubt);
}

RunPool::Harvest RunPool::harvest() {
  if (error_) std::rethrow_exception(error_);
  assert(open_blocks_.empty());
  return std::move(found_);
}

std::uint64_t RunPool::first_in_doubt() const {
  return std::min(open_blocks_.empty() ? next_run_ : *open_blocks_.begin(), found_.tally.last_run);
}

std::optional<std::uint64_t> RunPool::take_block() {
  const std::lock_guard lock(mutex_);
  if (next_run_ >= end_) return {};
  open_blocks_.insert(next_run_);
  return std::exchange(next_run_, next_run_ + block_size_ * share_.count);
}

void RunPool::run_block(CampaignWorker& worker, std::uint64_t first, std::size_t& covered) {
  const std::vector<TransitionId>& taken = worker.simulation().coverage().in_order();
  Tally& tally = found_.tally;
  Tally::Counts counts;
  for (std::uint64_t number = first; number < first + block_size_ && number < end_; ++number) {
    RunResult run = worker.run(number);
    counts.add(run);
    if (run.outcome.passed() && covered == taken.size() && !interrupt_requested()) continue;
    const std::lock_guard lock(mutex_);
    for (; covered < taken.size(); ++covered) {
      tally.first_covered[taken[covered]] = std::min(tally.first_covered[taken[covered]], number);
    }
    if (!run.outcome.passed() && number < tally.last_run) {
      tally.last_run = number;
      found_.last = std::move(run);
      found_.schedule = std::move(worker.schedule());
      end_ = std::min<std::uint64_t>(end_, number);
    }
    if (interrupt_requested()) {
      tally.interrupted = true;
      end_ = 0;
    }
  }
  close_block(first, counts);
}

void RunPool::close_block(std::uint64_t first, const Tally::Counts& counts) {
  const std::lock_guard lock(mutex_);
  open_blocks_.erase(first);
  found_.tally.blocks.emplace(first, counts);
  if (options_.ranks != nullptr) return;  // another rank may yet fail earlier
  found_.tally.settle_before(first_in_doubt());
  if (options_.on_progress && next_report_.passed()) {
    options_.on_progress(found_.tally.settled.runs, found_.tally.settled.events);
    next_report_ = Deadline(seconds_between_reports);
  }
}

}  // namespace parley
