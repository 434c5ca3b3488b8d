// Lines are read in batches. The threads each decode a stretch of a batch, and then each judge their own sessions.
// Batches do not depend on the number of threads, and so neither does the result.
#include "monitor/sessions/sessions.hpp"

#include "base/deadline.hpp"
#include "monitor/sessions/decoder.hpp"
#include "monitor/sessions/feed.hpp"
#include "monitor/sessions/table.hpp"

#include <algorithm>
#include <deque>
#include <future>

namespace parley {
namespace {

constexpr double seconds_between_looks = 0.1;

class Pipeline {
 public:
  Pipeline(const Protocol& protocol, std::vector<LineReader> logs, const SessionOptions& options,
           const SessionWatcher& watcher)
      : protocol_(protocol),
        options_(options),
        watcher_(watcher),
        summary_{.files = names_of(logs)},
        feed_(std::move(logs), options.follows) {}

  SessionSummary run() {
    while (!feed_.has_ended() && summary_.stop != Stop::most_open && !has_lost_interest()) {
      if (interrupt_requested() && summary_.stop == Stop::end) {
        summary_.stop = Stop::interrupt;
        feed_.stop();
      }
      if (summary_.stop == Stop::interrupt && interrupt_is_overdue()) {
        summary_.stop = Stop::input_left;
        break;
      }
      step();
    }
    close();
    return std::move(summary_);
  }

 private:
  using Stop = SessionSummary::Stop;
  struct Worker {
    std::unique_ptr<Decoder> decoder;
    Decoded decoded;
    std::unique_ptr<SessionTable> table;
  };

  static std::vector<std::string> names_of(const std::vector<LineReader>& logs) {
    std::vector<std::string> names;
    names.reserve(logs.size());
    for (const LineReader& log : logs) names.push_back(log.name());
    return names;
  }

  [[nodiscard]] double seconds() const {
    return std::chrono::duration<double>(Deadline::Clock::now() - began_).count();
  }
  [[nodiscard]] bool has_lost_interest() const {
    return shape_.is_one_run && workers_.front().table->only_run() &&
           !workers_.front().table->only_run()->run.outcome.passed();
  }

  void step() {
    const double before = seconds();
    const bool has_more = feed_.read(batch_, options_.batch_lines);
    if (!batch_.lines.empty()) judge_batch();
    if (feed_.is_live() && !feed_.has_ended() && !workers_.empty() && summary_.stop == Stop::end)
      look_around(before, has_more);
    tell_news();
    if (watcher_.on_progress) watcher_.on_progress(summary_, feed_.share_read(), static_cast<std::uint64_t>(open_));
    if (!has_more && !feed_.has_ended() && !has_lost_interest()) feed_.wait_a_moment();
  }

  /// A session is silent only if all that was written by `now` has been read.
  void look_around(double now, bool is_behind) {
    if (now >= next_look_ || (shape_.is_one_run && !is_behind)) {
      for (Worker& worker : workers_) worker.table->look_at_changed();
      next_look_ = seconds() + seconds_between_looks;
    }
    if (is_behind || now < next_scan_ || !(options_.idle_seconds || (shape_.has_spans && shape_.is_watched)))
      return;
    const double began = seconds();
    for (Worker& worker : workers_) {
      worker.table->set_time(now);
      worker.table->close_the_idle();
    }
    next_scan_ = seconds() + std::max(seconds_between_looks, 10 * (seconds() - began));
    count_open();
  }

  void hire_workers() {
    summary_.has_spans = feed_.has_spans();
    const bool is_one_run =
        !summary_.has_spans && !options_.key && (options_.map == nullptr || !options_.map->has_sessions);
    if (is_one_run && options_.shares > 1)
      throw Error(Error::Kind::error, "one run cannot be divided; name the sessions with --session, or in the map");
    shape_ = {.has_spans = summary_.has_spans,
              .has_several_files = summary_.files.size() > 1,
              .is_one_run = is_one_run,
              .is_watched = is_one_run || static_cast<bool>(watcher_.on_finding),
              .is_live = feed_.is_live()};
    for (unsigned job = 0; job < (is_one_run ? 1 : options_.jobs); ++job) {
      workers_.push_back(
          {shape_.has_spans ? make_span_decoder(protocol_, options_) : make_line_decoder(protocol_, options_),
           Decoded(protocol_, options_, summary_.files),
           std::make_unique<SessionTable>(protocol_, options_, shape_, summary_.tally.first_damaged)});
    }
  }

  /// A few lines are not worth a thread.
  template <typename Work>
  void for_each_worker(bool is_much, Work work) {
    std::vector<std::future<void>> others;
    for (std::size_t job = 1; job < workers_.size(); ++job)
      others.push_back(std::async(is_much ? std::launch::async : std::launch::deferred, work, job));
    work(0);
    for (std::future<void>& other : others) other.get();
  }

  void judge_batch() {
    if (workers_.empty() && std::ranges::all_of(batch_.lines, &Batch::Line::is_unreadable)) {
      Decoded decoded(protocol_, options_, summary_.files);  // it is not yet known what the logs hold
      decode(nullptr, decoded, 0, batch_.lines.size(), nullptr);
      return take_tally(decoded);
    }
    if (workers_.empty()) hire_workers();
    const std::size_t lines = batch_.lines.size();
    const bool is_much = lines == options_.batch_lines || batch_.text.size() > 65'536;
    Explanation* explanation = options_.explains && !explanation_.is_complete() ? &explanation_ : nullptr;
    const std::size_t share = explanation != nullptr ? lines : (lines + workers_.size() - 1) / workers_.size();
    for_each_worker(is_much, [&](std::size_t job) {
      decode(workers_[job].decoder.get(), workers_[job].decoded, std::min(lines, job * share),
             std::min(lines, (job + 1) * share), explanation);
    });
    for (Worker& worker : workers_) take_tally(worker.decoded);
    const double now = seconds();
    for_each_worker(is_much, [&](std::size_t job) { judge_share(job, now); });
    count_open();
    if (batch_.first_tick >= next_sweep_) {
      const std::uint64_t oldest = batch_.first_tick - std::min(batch_.first_tick, options_.remembered_lines);
      for_each_worker(is_much, [&](std::size_t job) { workers_[job].table->forget_finished_before(oldest); });
      next_sweep_ = batch_.first_tick + options_.remembered_lines / 2;
    }
  }

  void decode(Decoder* decoder, Decoded& decoded, std::size_t begin, std::size_t end,
              Explanation* explanation) const {
    decoded.restart(explanation);
    for (std::size_t index = begin; index < end; ++index) {
      const Batch::Line& line = batch_.lines[index];
      const std::string_view text = batch_.text_of(line);
      decoded.move_to(line.line, batch_.first_tick + index, line.is_unreadable ? "" : text);
      try {
        if (line.is_unreadable)
          decoded.add_damage(std::string(text));
        else
          decoder->decode(text, decoded);
      } catch (const Error& error) {
        decoded.add_damage(error.what());
      } catch (const std::invalid_argument& cause) {
        decoded.add_damage(decoded.error(cause.what()).what());
      }
    }
  }

  void take_tally(const Decoded& decoded) {
    summary_.tally.merge(decoded.tally);
    for (Explained& line : std::exchange(explanation_.lines, {})) {
      if (watcher_.on_explained) watcher_.on_explained(summary_, line);
      summary_.explained.push_back(std::move(line));
    }
    for (const DamagedLine& line : decoded.tally.first_damaged) {
      if (watcher_.on_damage) watcher_.on_damage(summary_, line);
    }
  }

  void judge_share(std::size_t job, double now) {
    SessionTable& table = *workers_[job].table;
    table.set_time(now);
    std::vector<const Decoded::Item*> own;
    for (const Worker& source : workers_) {
      own.clear();
      for (const Decoded::Item& item : source.decoded.items()) {
        // The low bits have chosen the shard.
        if (workers_.size() == 1 || (item.hash >> 32U) % workers_.size() == job) own.push_back(&item);
      }
      table.add(source.decoded, own);
    }
  }

  void count_open() {
    std::vector<SessionTable::Change> changes;
    for (Worker& worker : workers_) std::ranges::copy(worker.table->take_changes(), std::back_inserter(changes));
    // Where a line holds many spans, it is what stays open after the line that counts.
    if (static_cast<std::uint64_t>(open_) + changes.size() > options_.most_open)
      std::ranges::sort(changes, {},
                        [](const SessionTable::Change& change) { return std::pair(change.tick, change.open); });
    for (const SessionTable::Change& change : changes) {
      open_ += change.open;
      if (std::cmp_greater(open_, options_.most_open)) summary_.stop = Stop::most_open;
    }
  }

  void tell_news() {
    std::vector<Finding> news;
    for (Worker& worker : workers_) std::ranges::move(worker.table->take_news(), std::back_inserter(news));
    sort_as_in_the_log(news);
    for (const Finding& finding : news) {
      if (watcher_.on_finding) watcher_.on_finding(summary_, finding);
    }
  }

  void close() {
    if (workers_.empty()) return;
    const Closing closing{summary_.stop == Stop::most_open ? Demand::conforming : options_.demand,
                          summary_.stop != Stop::end};
    std::atomic<bool> is_done = true;
    for_each_worker(true, [&](std::size_t job) {
      if (!workers_[job].table->close_all(closing,
                                          summary_.stop == Stop::most_open || summary_.stop == Stop::input_left))
        is_done = false;
    });
    if (!is_done) summary_.stop = Stop::input_left;
    tell_news();
    for (Worker& worker : workers_) summary_.verdicts.merge(worker.table->take_verdicts());
    summary_.only_run = std::move(workers_.front().table->only_run());
  }

  const Protocol& protocol_;
  const SessionOptions& options_;
  const SessionWatcher& watcher_;
  SessionSummary summary_;
  LogFeed feed_;
  LogShape shape_;
  std::deque<Worker> workers_;
  Batch batch_;
  Explanation explanation_;
  std::int64_t open_ = 0;
  std::uint64_t next_sweep_ = 0;
  Deadline::Clock::time_point began_ = Deadline::Clock::now();
  double next_look_ = 0;
  double next_scan_ = 0;
};

}  // namespace

SessionSummary judge_sessions(const Protocol& protocol, std::vector<LineReader> logs, const SessionOptions& options,
                              const SessionWatcher& watcher) {
  return Pipeline(protocol, std::move(logs), options, watcher).run();
}

}  // namespace parley
