#include "simulator/monitor/monitor.hpp"

#include "protocol/cut.hpp"
#include "runtime/channels.hpp"
#include "simulator/monitor/diagnosis.hpp"
#include "simulator/monitor/search.hpp"

namespace parley {

/// Searches are spaced so that they cost a constant for each event. Conformance is closed under prefixes, so
/// after a failed one the first bad event is found by bisection from the last checkpoint.
class Monitor::State {
 public:
  State(const Protocol& protocol, std::size_t kept_events)
      : kept_events_(kept_events),
        channels_(make_inboxes(protocol.roles.size())),
        matcher_(protocol),
        checkpoint_(matcher_) {}

  [[nodiscard]] const Matcher& matcher() const { return matcher_; }

  [[nodiscard]] std::uint64_t settled_events() const { return settled_; }

  [[nodiscard]] bool has_failed() const { return result_.failure.has_value(); }

  bool observe(const Event& event) {
    if (over_) return false;
    Queue<Message>& channel = channels_[event.to].from(event.from).messages;
    if (event.is_send()) {
      channel.push(event.message);
      ++in_flight_;
    } else if (!channel.empty() && channel.front() == event.message) {
      channel.pop();
      --in_flight_;
    } else {
      if (!settle()) return false;
      log_.push(event);
      return fail(explain_bad_receive(matcher_, event, channel.empty() ? nullptr : &channel.front()), events_++);
    }
    log_.push(event);
    ++events_;
    if (judged([&] { return matcher_.feed(event); }) != Fit::yes) return find_first_fault();
    return events_ < next_search_ || settle();
  }

  bool settle() {
    if (over_ || settled_ == events_) return !over_;
    if (judged([&] { return search_.fits(matcher_); }) != Fit::yes) return find_first_fault();
    checkpoint_ = matcher_;
    settled_ = events_;
    next_search_ = events_ + least_gap + 4 * channels_.size() + 2 * (matcher_.backlog() + in_flight_);
    while (log_.size() > kept_events_) log_.pop();
    return true;
  }

  RunResult result(bool complete) {
    if (settle()) {
      result_.ending = matcher_.is_complete() ? Ending::finished : Ending::end_of_input;
      if (complete && !matcher_.is_complete()) fail(explain_incomplete(matcher_), events_);
    }
    result_.events = events_;
    result_.covered.resize(matcher_.protocol().transitions.size());
    for (const TransitionId id : matcher_.first_taken()) result_.covered[id] = true;
    if (result_.failure) {
      result_.events = result_.failure->trace_start + result_.failure->trace.size();
    } else {
      result_.trace_start = events_ - log_.size();
      result_.trace = kept_until(events_);
    }
    return std::move(result_);
  }

 private:
  enum class Fit : std::uint8_t { yes, no, overflow, undecided };
  static constexpr std::uint64_t least_gap = 4096;

  template <typename Test>
  Fit judged(Test test) {
    try {
      return test() ? Fit::yes : Fit::no;
    } catch (const ValueOverflow& limit) {
      open_question_ = limit.what();
      return Fit::overflow;
    } catch (const Undecided& limit) {
      open_question_ = limit.what();
      return Fit::undecided;
    }
  }

  [[nodiscard]] const Event& event_at(std::uint64_t index) const { return log_[index - (events_ - log_.size())]; }

  [[nodiscard]] Trace kept_until(std::uint64_t end) const {
    Trace trace;
    for (std::uint64_t index = events_ - log_.size(); index < end; ++index) trace.push_back(event_at(index));
    return trace;
  }

  /// Judges the first `length` events, and moves the checkpoint there if they conform.
  Fit try_prefix(std::uint64_t length) {
    Matcher trial = checkpoint_;
    const Fit fit = judged([&] {
      for (std::uint64_t index = settled_; index < length; ++index) {
        if (!trial.feed(event_at(index))) return false;
      }
      return search_.fits(trial);
    });
    if (fit == Fit::yes) {
      checkpoint_ = std::move(trial);
      settled_ = length;
    }
    return fit;
  }

  bool find_first_fault() {
    std::uint64_t bad = events_;
    // The last event is nearly always the one, so the first probe leaves out just that.
    for (std::uint64_t probe = bad - 1; settled_ + 1 < bad; probe = settled_ + (bad - settled_) / 2) {
      if (try_prefix(probe) != Fit::yes) bad = probe;
    }
    const Fit fit = try_prefix(bad);
    if (fit == Fit::no) return fail(explain_violation(checkpoint_, event_at(settled_)), settled_);
    over_ = true;
    result_.ending = fit == Fit::overflow ? Ending::overflow : Ending::end_of_input;
    result_.unknown = "at event " + std::to_string(bad - 1) + ", " + open_question_;
    return false;
  }

  bool fail(Failure failure, std::uint64_t index) {
    failure.index = index;
    failure.trace_start = events_ - log_.size();
    failure.trace = kept_until(std::min(index + 1, events_));
    result_.failure = std::move(failure);
    over_ = true;
    return false;
  }

  std::size_t kept_events_;
  Inboxes channels_;
  std::uint64_t in_flight_ = 0;
  Matcher matcher_;
  Matcher checkpoint_;  // after the first `settled_` events, which conform
  BacklogSearch search_;
  Queue<Event> log_;  // the last events, all since the checkpoint among them
  std::uint64_t events_ = 0;
  std::uint64_t settled_ = 0;
  std::uint64_t next_search_ = least_gap;
  bool over_ = false;
  std::string open_question_;
  RunResult result_;
};

Monitor::Monitor(const Protocol& protocol, std::size_t kept_events)
    : state_(std::make_unique<State>(protocol, kept_events)) {}
Monitor::~Monitor() = default;

bool Monitor::observe(const Event& event) { return state_->observe(event); }
bool Monitor::settle() { return state_->settle(); }
RunResult Monitor::result(bool complete) { return state_->result(complete); }
const Matcher& Monitor::matcher() const { return state_->matcher(); }

std::uint64_t Monitor::settled_events() const { return state_->settled_events(); }

bool Monitor::has_failed() const { return state_->has_failed(); }

RunResult monitor_trace(const Protocol& protocol, const Trace& trace, bool complete) {
  Monitor monitor(protocol, trace.size());
  for (const Event& event : trace) {
    if (!monitor.observe(event)) break;
  }
  return monitor.result(complete);
}

}  // namespace parley
