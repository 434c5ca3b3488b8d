#include "monitor/monitor.hpp"

#include "monitor/diagnosis.hpp"

#include <algorithm>
#include <cassert>
#include <cstdlib>

namespace parley {

Monitor::Monitor(MonitorWorkspace& workspace, std::size_t kept_events, std::uint64_t least_gap)
    : kept_events_(kept_events),
      least_gap_(least_gap),
      is_partial_(!workspace.protocol.sight.is_whole()),
      channels_(make_inboxes(workspace.protocol.roles.size())),
      matcher_(workspace),
      checkpoint_(matcher_) {}

void Monitor::restart(const Milestone* from, std::uint64_t events) {
  for (Inbox& inbox : channels_) inbox.clear();
  matcher_.restart(from);
  assert((from != nullptr) == (events > 0));
  if (events > 0 || checkpointed_ > 0) checkpoint_.restart(from);
  if (result_.outcome.ending != Ending::finished) result_ = {};
  log_.clear();
  in_flight_ = 0;
  events_ = settled_ = checkpointed_ = events;
  next_search_ = events + least_gap_;
}

template <typename Test>
Monitor::Fit Monitor::judged(Test test) {
  try {
    return test() ? Fit::yes : Fit::no;
  } catch (const Interrupted&) {
    stop_ = {.ending = Ending::limit, .cause = {.kind = Cause::Kind::input_unjudged}};
  } catch (const RunStopped& stop) {
    stop_ = stop.outcome.failed() ? stop.outcome : Outcome{.ending = Ending::limit, .cause = stop.outcome.cause};
  }
  return Fit::stopped;
}

bool Monitor::observe(const Event& event) {
  if (is_over()) return false;
  assert(matcher_.protocol().sight.holds(event));
  const bool is_checked = !is_partial_ || matcher_.protocol().sight.checks(event.from, event.to);
  if (is_checked && !matcher_.protocol().network.perform(channels_[event.to], event)) {
    if (!settle()) return false;
    log_.push(event);
    return fail(diagnose_bad_receive(matcher_, event, channels_[event.to]), events_++);
  }
  if (is_checked) in_flight_ += for_kind(event.kind, 1, -1, matcher_.protocol().network.arrivals ? 0 : -1);
  log_.push(event);
  ++events_;
  if (judged([&] { return matcher_.feed(event); }) != Fit::yes) return find_first_fault();
  return events_ < next_search_ || settle();
}

bool Monitor::settle() {
  if (is_over()) return false;
  if (settled_ < events_ && judged([&] { return matcher_.settle(); }) != Fit::yes) return find_first_fault();
  settled_ = events_;
  if (events_ < next_search_) return true;
  checkpoint_ = matcher_;
  checkpointed_ = events_;
  // The next search waits for more events than this one and its checkpoint had to touch.
  next_search_ = events_ + least_gap_ + 4 * channels_.size() +
                 2 * (matcher_.backlog() + static_cast<std::uint64_t>(std::abs(in_flight_)));
  while (log_.size() > kept_events_) log_.pop();
  return true;
}

Monitor::Fit Monitor::is_whole() {
  return judged([&] {
    if (!matcher_.protocol().network.arrivals && !is_partial_) return matcher_.is_complete();
    return in_flight_ == 0 && matcher_.concurrent()->can_rest(no_role);
  });
}

bool Monitor::is_final() {
  assert(settled_ == events_);
  return is_a_whole_run() && (!matcher_.concurrent() || !matcher_.concurrent()->may_go_on());
}

void Monitor::judge_end(Demand demand) {
  const Fit whole = is_whole();
  if (whole == Fit::yes) return;
  result_.outcome.ending = Ending::end_of_input;
  if (demand == Demand::conforming) return;
  if (whole == Fit::stopped)
    result_.outcome = stop_;
  else
    fail(diagnose_incomplete(matcher_, channels_, demand == Demand::not_stalled ? Waits::listed : Waits::left_out),
         events_);
}

RunResult Monitor::result(Demand demand) {
  if (settle()) judge_end(demand);
  result_.covered = matcher_.workspace().coverage.by_transition();
  if (!has_failed()) {
    result_.trace_start = events_ - log_.size();
    result_.trace = kept_until(events_);
  }
  result_.events = result_.trace_start + result_.trace.size();
  return std::move(result_);
}

const Event& Monitor::event_at(std::uint64_t index) const {
  assert(index < events_ && events_ - index <= log_.size());
  return log_[index - (events_ - log_.size())];
}

Trace Monitor::kept_until(std::uint64_t end) const {
  Trace trace;
  for (std::uint64_t index = events_ - log_.size(); index < end; ++index) trace.push_back(event_at(index));
  return trace;
}

/// Judges the first `length` events, and moves the checkpoint there if they conform.
Monitor::Fit Monitor::try_prefix(std::uint64_t length) {
  Matcher trial = checkpoint_;
  const Fit fit = judged([&] {
    for (std::uint64_t index = checkpointed_; index < length; ++index) {
      if (!trial.feed(event_at(index))) return false;
    }
    return trial.settle();
  });
  if (fit == Fit::yes) {
    checkpoint_ = std::move(trial);
    settled_ = checkpointed_ = length;
  }
  return fit;
}

bool Monitor::find_first_fault() {
  std::uint64_t bad = events_;
  settled_ = checkpointed_;
  // The last event is nearly always the one, so the first probe leaves out just that.
  for (std::uint64_t probe = bad - 1; settled_ + 1 < bad; probe = settled_ + (bad - settled_) / 2) {
    if (try_prefix(probe) != Fit::yes) bad = probe;
  }
  if (try_prefix(bad) == Fit::no) return fail(diagnose_violation(checkpoint_, event_at(settled_)), settled_);
  if (stop_.failed()) return fail({.outcome = stop_, .involved = stop_.cause.transitions}, settled_);
  stop_.cause.at_event = bad - 1;
  result_.outcome = std::move(stop_);
  return false;
}

bool Monitor::fail(RunResult failure, std::uint64_t index) {
  result_ = std::move(failure);
  result_.index = index;
  result_.trace_start = events_ - log_.size();
  result_.trace = kept_until(std::min(index + 1, events_));
  return false;
}

RunResult monitor_trace(const Protocol& protocol, const Trace& trace, Demand demand) {
  MonitorWorkspace workspace(protocol);
  Monitor monitor(workspace, trace.size());
  for (const Event& event : trace) {
    if (!monitor.observe(event)) break;
  }
  return monitor.result(demand);
}

}  // namespace parley
