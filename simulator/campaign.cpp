#include "simulator/campaign.hpp"

#include <atomic>
#include <condition_variable>
#include <mutex>
#include <set>
#include <thread>
#include <utility>

#include "protocol/support/deadline.hpp"
#include "runtime/interrupt.hpp"
#include "simulator/campaign_worker.hpp"
#include "simulator/exhaustive/exhaustive.hpp"
#include "simulator/ranks/merge.hpp"
#include "simulator/replay/shrink.hpp"
#include "simulator/tally.hpp"

namespace parley {
namespace {

/// Hands out blocks of consecutive runs in order, so each worker's runs ascend. Ranks take the blocks in turn.
class Campaign {
 public:
  Campaign(const Protocol& protocol, const CampaignOptions& options)
      : protocol_(protocol),
        options_(options),
        rank_count_(options.ranks == nullptr ? 1 : options.ranks->size()),
        block_size_(std::clamp<std::uint64_t>(options.shard.size(options.runs) / 256 / rank_count_, 1,
                                              options.implementations.empty() ? 1024 : 16)),
        next_run_(options.shard.begin(options.runs) +
                  (options.ranks == nullptr ? 0 : options.ranks->rank() * block_size_)),
        tally_(protocol.transitions.size()) {}

  CampaignResult run() {
    if (options_.ranks == nullptr) {
      work_alone();
    } else {
      work_among_ranks();
      merge_ranks(protocol_, options_, tally_, last_, last_schedule_);
      if (!options_.ranks->is_first()) return {};
    }
    CampaignResult result = tally_.result();
    result.runs_before = options_.shard.begin(options_.runs);
    result.failure = std::move(last_.failure);
    result.unknown = std::move(last_.unknown);
    result.schedule = std::move(last_schedule_);
    return result;
  }

 private:
  void work_alone() {
    {
      std::vector<std::jthread> pool;
      for (unsigned job = 1; job < options_.jobs && job < options_.runs; ++job)
        pool.emplace_back([this] { work_safely(); });
      work_safely();
    }
    if (fault_) std::rethrow_exception(fault_);
  }

  /// This thread only talks to the other ranks, so that a slow run holds up no news.
  void work_among_ranks() {
    std::vector<std::jthread> pool;
    try {
      for (unsigned job = 0; job < options_.jobs; ++job) pool.emplace_back([this] { work_safely(); });
      while (hear_news(options_.ranks->exchange(own_news()))) {
      }
    } catch (...) {
      const std::lock_guard lock(mutex_);
      end_ = 0;
      throw;
    }
  }

  Packet own_news() {
    constexpr std::chrono::milliseconds between_rounds(20);
    std::unique_lock lock(mutex_);
    job_ended_.wait_for(lock, between_rounds, [this] { return ended_jobs_ == options_.jobs; });
    if (fault_) std::rethrow_exception(fault_);
    Packet news;
    news.put(options_.jobs - ended_jobs_).put(end_).put(first_in_doubt());
    return news;
  }

  /// Whether any rank is still at work.
  bool hear_news(std::vector<Packet> all) {
    const std::lock_guard lock(mutex_);
    std::uint64_t working = 0;
    std::uint64_t safe = Tally::never;
    for (Packet& news : all) {
      working += news.take();
      end_ = std::min<std::uint64_t>(end_, news.take());
      safe = std::min(safe, news.take());
    }
    tally_.settle_before(safe);
    return working > 0;
  }

  /// All of this process's runs before it have passed.
  [[nodiscard]] std::uint64_t first_in_doubt() const {
    return std::min(open_blocks_.empty() ? next_run_ : *open_blocks_.begin(), tally_.last_run);
  }

  void work_safely() {
    try {
      CampaignWorker worker(protocol_, options_);
      std::size_t covered = 0;
      while (const std::optional<std::uint64_t> first = take_block()) run_block(worker, *first, covered);
    } catch (...) {
      const std::lock_guard lock(mutex_);
      fault_ = std::current_exception();
      end_ = 0;
    }
    const std::lock_guard lock(mutex_);
    ++ended_jobs_;
    job_ended_.notify_one();
  }

  std::optional<std::uint64_t> take_block() {
    const std::lock_guard lock(mutex_);
    if (next_run_ >= end_) return {};
    open_blocks_.insert(next_run_);
    return std::exchange(next_run_, next_run_ + block_size_ * rank_count_);
  }

  void run_block(CampaignWorker& worker, std::uint64_t first, std::size_t& covered) {
    const std::vector<TransitionId>& taken = worker.simulation().first_taken();
    Tally::Counts counts;
    for (std::uint64_t number = first; number < first + block_size_ && number < end_; ++number) {
      SimulatedRun run = worker.run(number);
      const bool passed = !run.failure && run.unknown.empty();
      counts.add({1, run.events, passed && run.ending == Ending::finished ? 1U : 0U,
                  run.ending == Ending::overflow ? 1U : 0U});
      if (passed && covered == taken.size() && !interrupt_requested()) continue;

      const std::lock_guard lock(mutex_);
      for (; covered < taken.size(); ++covered) {
        tally_.first_covered[taken[covered]] = std::min(tally_.first_covered[taken[covered]], number);
      }
      if (!passed && number < tally_.last_run) {
        tally_.last_run = number;
        last_ = std::move(run);
        last_schedule_ = std::move(worker.schedule());
        end_ = std::min<std::uint64_t>(end_, number);
      }
      if (interrupt_requested()) {
        tally_.interrupted = true;
        end_ = 0;
      }
    }
    close_block(first, counts);
  }

  void close_block(std::uint64_t first, const Tally::Counts& counts) {
    constexpr double seconds_between_reports = 0.1;
    const std::lock_guard lock(mutex_);
    open_blocks_.erase(first);
    tally_.blocks.emplace(first, counts);
    if (options_.ranks != nullptr) return;  // another rank may yet fail earlier
    tally_.settle_before(first_in_doubt());
    if (options_.on_progress && next_report_.passed()) {
      options_.on_progress(tally_.settled.runs, tally_.settled.events);
      next_report_ = Deadline(seconds_between_reports);
    }
  }

  const Protocol& protocol_;
  const CampaignOptions& options_;
  std::uint64_t rank_count_;
  std::uint64_t block_size_;
  std::atomic<std::uint64_t> end_ = options_.shard.end(options_.runs);  // no run from here on is needed
  alignas(64) std::mutex mutex_;                                        // guards all below
  std::uint64_t next_run_;
  unsigned ended_jobs_ = 0;
  std::condition_variable job_ended_;
  std::set<std::uint64_t> open_blocks_;
  Tally tally_;
  SimulatedRun last_;
  Schedule last_schedule_;
  std::exception_ptr fault_;
  Deadline next_report_{0.1};
};

}  // namespace

const std::vector<std::string>& strategy_names() {
  static const std::vector<std::string> names{"mixed", "uniform", "pct", "starve", "exhaustive"};
  return names;
}

CampaignResult run_campaign(const Protocol& protocol, const CampaignOptions& options) {
  CampaignResult result = options.strategy == Strategy::exhaustive ? search_exhaustively(protocol, options)
                                                                   : Campaign(protocol, options).run();
  if (!result.failure) return result;
  result.unshrunk_events = result.failure->trace.size();
  if (result.failure->kind == FailureKind::nondeterministic) return result;
  Counterexample best =
      confirm_and_shrink(protocol, options.implementations,
                         {std::move(*result.failure), std::move(result.schedule)}, options.shrink_seconds);
  result.failure = std::move(best.failure);
  result.schedule = std::move(best.schedule);
  return result;
}

}  // namespace parley
