#include "simulator/campaign.hpp"

#include <atomic>
#include <mutex>
#include <set>
#include <thread>
#include <utility>

#include "protocol/support/deadline.hpp"
#include "runtime/interrupt.hpp"
#include "simulator/campaign_worker.hpp"
#include "simulator/exhaustive/exhaustive.hpp"
#include "simulator/replay/shrink.hpp"
#include "simulator/tally.hpp"

namespace parley {
namespace {

/// Hands out blocks of consecutive runs in order, so each worker's runs ascend.
class Campaign {
 public:
  Campaign(const Protocol& protocol, const CampaignOptions& options)
      : protocol_(protocol),
        options_(options),
        block_size_(std::clamp<std::uint64_t>(options.runs / 256, 1, options.implementations.empty() ? 1024 : 16)),
        tally_(protocol.transitions.size()) {}

  CampaignResult run() {
    {
      std::vector<std::jthread> pool;
      for (unsigned job = 1; job < options_.jobs && job < options_.runs; ++job)
        pool.emplace_back([this] { work_safely(); });
      work_safely();
    }
    if (fault_) std::rethrow_exception(fault_);
    CampaignResult result = tally_.result();
    result.failure = std::move(last_.failure);
    result.unknown = std::move(last_.unknown);
    result.schedule = std::move(last_schedule_);
    return result;
  }

 private:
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
  }

  std::optional<std::uint64_t> take_block() {
    const std::lock_guard lock(mutex_);
    if (next_run_ >= end_) return {};
    open_blocks_.insert(next_run_);
    return std::exchange(next_run_, next_run_ + block_size_);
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
    const std::uint64_t safe =
        std::min(open_blocks_.empty() ? Tally::never : *open_blocks_.begin(), tally_.last_run);
    for (auto block = tally_.blocks.begin(); block != tally_.blocks.end() && block->first < safe;) {
      tally_.settled.add(block->second);
      block = tally_.blocks.erase(block);
    }
    if (options_.on_progress && next_report_.passed()) {
      options_.on_progress(tally_.settled.runs, tally_.settled.events);
      next_report_ = Deadline(seconds_between_reports);
    }
  }

  const Protocol& protocol_;
  const CampaignOptions& options_;
  std::uint64_t block_size_;
  std::atomic<std::uint64_t> end_ = options_.runs;  // no run from here on is needed
  alignas(64) std::mutex mutex_;                    // guards all below
  std::uint64_t next_run_ = 0;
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
