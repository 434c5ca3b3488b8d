#include "monitor/logs/logs.hpp"

#include "base/deadline.hpp"
#include "monitor/logs/merger.hpp"
#include "monitor/monitor.hpp"

#include <poll.h>

#include <algorithm>
#include <deque>

namespace parley {
namespace {

/// Where the events stood, by their index. A stretch of consecutive lines takes one entry.
class Origins {
 public:
  void add(const Logged& logged) {
    const bool continues = !stretches_.empty() && last().file == logged.line.file &&
                           last().line + (count_ - last().index) == logged.line.number;
    if (!continues) stretches_.push({count_, logged.line.number, logged.line.file});
    ++count_;
  }
  void forget_before(std::uint64_t index) {
    while (stretches_.size() > 1 && stretches_[1].index <= index) stretches_.pop();
  }
  [[nodiscard]] std::pair<std::uint32_t, std::uint64_t> file_and_line(std::uint64_t index) {
    forget_before(index);
    return {stretches_.front().file, stretches_.front().line + (index - stretches_.front().index)};
  }

 private:
  struct Stretch {
    std::uint64_t index;
    std::uint64_t line;
    std::uint32_t file;
  };
  [[nodiscard]] const Stretch& last() const { return stretches_[stretches_.size() - 1]; }
  Queue<Stretch> stretches_;
  std::uint64_t count_ = 0;
};

class LogJudge {
 public:
  LogJudge(const Protocol& protocol, std::vector<LineReader> logs) : workspace_(protocol), monitor_(workspace_) {
    for (LineReader& log : logs) readers_.emplace_back(protocol, std::move(log));
  }

  LogResult judge(Demand demand) {
    try {
      std::vector<TraceReader*> readers;
      for (TraceReader& reader : readers_) readers.push_back(&reader);
      if (readers.size() > 1) merger_.emplace(monitor_, std::move(readers));
      // Streams that stall are judged at once, so that a fault is not held back until more comes.
      while (observe_what_has_arrived() && !has_read_all() && monitor_.settle()) wait_for_input();
    } catch (const Error&) {
      if (monitor_.settle()) throw;  // otherwise an earlier line has failed already
    }
    LogResult result{.run = monitor_.result(is_interrupted_ ? Demand::conforming : demand)};
    if (result.run.outcome.is_at_an_event()) {
      const auto [file, line] = origins_.file_and_line(result.run.index);
      result.failed_at = {.file = readers_[file].lines().name(), .line = line};
    } else if (is_interrupted_ && result.run.outcome.passed()) {
      result.run.outcome = after_interrupt(demand, result.run.outcome.ending);
    }
    return result;
  }

 private:
  [[nodiscard]] bool has_read_all() const { return std::ranges::all_of(readers_, &TraceReader::has_ended); }

  std::optional<Logged> next() {
    if (merger_) return merger_->next();
    std::optional<Event> event = readers_.front().next();
    if (!event) return {};
    return Logged{std::move(*event), {0, readers_.front().lines().line_number()}};
  }

  /// False if there is no point in going on.
  bool observe_what_has_arrived() {
    while (!interrupt_is_overdue() || !is_interrupted_) {
      if (interrupt_requested() && !std::exchange(is_interrupted_, true)) {
        for (TraceReader& reader : readers_) reader.lines().stop_at_what_has_arrived();
        if (merger_) merger_->take_ends_as_cuts();
      }
      const std::optional<Logged> logged = next();
      if (!logged) return true;
      origins_.add(*logged);
      if (!monitor_.observe(logged->event)) return false;
      origins_.forget_before(monitor_.settled_events());
    }
    return false;
  }

  void wait_for_input() {
    std::vector<pollfd> open;
    for (TraceReader& reader : readers_) {
      if (!reader.has_ended()) open.push_back({reader.lines().descriptor(), POLLIN, 0});
    }
    while (!interrupt_requested() && poll(open.data(), open.size(), Deadline::never().poll_milliseconds()) <= 0) {
    }
  }

  [[nodiscard]] Outcome after_interrupt(Demand demand, Ending ending) const {
    const auto unknown = [](Cause cause) { return Outcome{.ending = Ending::limit, .cause = std::move(cause)}; };
    if (!has_read_all()) return unknown({.kind = Cause::Kind::input_unjudged});
    if (merger_ && merger_->unplaced() > 0)
      return unknown({.kind = Cause::Kind::sends_unlogged, .count = merger_->unplaced()});
    if (demand == Demand::complete && ending != Ending::finished)
      return unknown({.kind = Cause::Kind::end_not_reached});
    return {.ending = Ending::interrupted};
  }

  MonitorWorkspace workspace_;
  Monitor monitor_;
  std::deque<TraceReader> readers_;
  std::optional<LogMerger> merger_;
  Origins origins_;
  bool is_interrupted_ = false;
};

}  // namespace

std::vector<LineReader> open_logs(const std::vector<std::string>& paths) {
  std::vector<LineReader> logs;
  logs.reserve(paths.size());
  for (const std::string& path : paths) logs.emplace_back(path, limits::line_bytes);
  return logs;
}

LogCensus take_census(const Protocol& protocol, std::vector<LineReader> files) {
  LogCensus census{std::vector<bool>(protocol.roles.size())};
  for (LineReader& file : files) {
    TraceReader reader(protocol, std::move(file));
    for (std::optional<Event> event; !interrupt_requested() && (event = reader.next());) census.add(*event);
  }
  return census;
}

LogResult monitor_logs(const Protocol& protocol, std::vector<LineReader> logs, Demand demand) {
  return LogJudge(protocol, std::move(logs)).judge(demand);
}

}  // namespace parley
