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
  // Under a budget the runs are not known, and the processes should stay near each other.
  const std::uint64_t most_chains = options.implementations.empty() && !options.seconds ? 8 : 1;
  return longest_chain * std::clamp<std::uint64_t>(
                             options.shard.size(options.runs) / longest_chain / blocks_for_each_process / processes,
                             1, most_chains);
}

std::vector<std::uint64_t> first_starts_from(std::uint64_t run) {
  std::vector<std::uint64_t> starts{run};
  while (run < longest_chain || run != start_of_chain(run)) {
    ++run;
    if (run == start_of_chain(run)) starts.push_back(run);
  }
  return starts;
}

}  // namespace

RunPool::RunPool(const Protocol& protocol, const CampaignOptions& options, Share share)
    : protocol_(protocol),
      options_(options),
      share_(share),
      deadline_(options.seconds),
      first_starts_(
          first_starts_from(options.only_run ? options.only_run->number() : options.shard.begin(options.runs))),
      block_size_(block_size_for(options, share.count)),
      end_(options.only_run ? options.only_run->number() + 1 : options.shard.end(options.runs)),
      next_block_(share.index),
      found_{.tally = Tally(protocol.transitions.size())},
      next_report_(seconds_between_reports) {}

void RunPool::work() {
  try {
    CampaignWorker worker(protocol_, options_, deadline_);
    DepthGauge gauge(protocol_);
    std::vector<bool> covered(protocol_.transitions.size());
    while (const std::optional<std::uint64_t> block = take_block()) run_block(worker, *block, gauge, covered);
    const std::lock_guard lock(mutex_);
    found_.tally.depth.add(gauge.depth());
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
  return std::min(open_blocks_.empty() ? start_of_block(next_block_) : *open_blocks_.begin(),
                  found_.tally.last_run);
}

std::uint64_t RunPool::start_of_block(std::uint64_t block) const {
  return block < first_starts_.size() ? first_starts_[block]
                                      : first_starts_.back() + (block + 1 - first_starts_.size()) * block_size_;
}

std::optional<std::uint64_t> RunPool::take_block() {
  const std::lock_guard lock(mutex_);
  if (start_of_block(next_block_) >= end_) return {};
  open_blocks_.insert(start_of_block(next_block_));
  return std::exchange(next_block_, next_block_ + share_.count);
}

void RunPool::run_block(CampaignWorker& worker, std::uint64_t block, DepthGauge& gauge,
                        std::vector<bool>& covered) {
  Tally::Counts counts;
  std::uint64_t first = start_of_block(block);
  for (std::uint64_t number = first; number < start_of_block(block + 1) && number < end_; ++number) {
    // A program's runs are slow enough for someone to watch the progress.
    if (number > first && !options_.implementations.empty())
      close_block(std::exchange(first, number), std::exchange(counts, {}), number);
    RunResult run = worker.run(number);
    counts.add(run);
    gauge.add_run(worker.coverage(), run.events);
    const bool is_nothing_new =
        std::ranges::all_of(worker.coverage().taken(), [&](TransitionId id) { return covered[id]; });
    if (!run.outcome.passed() || !is_nothing_new || interrupt_requested() || (deadline_ && deadline_->passed()))
      note_run(worker, number, std::move(run), covered);
  }
  close_block(first, counts);
}

void RunPool::note_run(CampaignWorker& worker, std::uint64_t number, RunResult run, std::vector<bool>& covered) {
  const std::lock_guard lock(mutex_);
  Tally& tally = found_.tally;
  for (const TransitionId id : worker.coverage().taken()) {
    covered[id] = true;
    tally.first_covered[id] = std::min(tally.first_covered[id], number);
  }
  if (!run.outcome.passed() && number < tally.last_run) {
    tally.last_run = number;
    found_.last = std::move(run);
    found_.schedule = std::move(worker.schedule());
    found_.last_id = worker.recipe().id();
    end_ = std::min<std::uint64_t>(end_, number);
  }
  tally.interrupted = interrupt_requested();
  tally.out_of_time = !tally.interrupted && deadline_ && deadline_->passed();
  if (tally.interrupted || tally.out_of_time) end_ = 0;
}

void RunPool::close_block(std::uint64_t first, const Tally::Counts& counts, std::optional<std::uint64_t> rest) {
  const std::lock_guard lock(mutex_);
  open_blocks_.erase(first);
  if (rest) open_blocks_.insert(*rest);
  found_.tally.blocks.emplace(first, counts);
  if (options_.ranks != nullptr) return;  // another rank may yet fail earlier
  found_.tally.settle_before(first_in_doubt());
  if (options_.on_progress && next_report_.passed()) {
    options_.on_progress(found_.tally.settled.runs, found_.tally.settled.events);
    next_report_ = Deadline(seconds_between_reports);
  }
}

}  // namespace parley
