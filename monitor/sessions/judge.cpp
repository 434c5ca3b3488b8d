#include "monitor/sessions/judge.hpp"

#include "protocol/describe.hpp"

namespace parley {

Outcome undecided(std::string reason) {
  return {.ending = Ending::limit, .cause = {.kind = Cause::Kind::stated, .text = std::move(reason)}};
}

SessionJudge::SessionJudge(MonitorWorkspace& workspace, Order order, std::size_t kept_events,
                           std::uint64_t least_gap)
    : workspace_(workspace), order_(order), monitor_(workspace, kept_events, least_gap) {}

void SessionJudge::start(const Past* past, std::optional<std::size_t> cut_near) {
  events_ = past != nullptr ? past->events : 0;
  if (order_ != Order::as_added) merger_.emplace(monitor_);
  monitor_.restart(past != nullptr ? &past->milestone : nullptr, events_);
  placed_.clear();
  is_over_ = false;
  in_two_logs_ = no_role;
  if (order_ == Order::by_cause_in_logs) file_of_.assign(workspace_.protocol.roles.size(), no_file);
  if (past != nullptr) file_of_ = past->file_of;
  cut_.reset();
  cut_near_ = cut_near ? std::optional(events_ + *cut_near) : std::nullopt;
}

void SessionJudge::add(Logged logged) {
  if (order_ == Order::by_cause_in_logs) {
    const RoleId role = logged.event.actor();
    const std::uint32_t file = std::exchange(file_of_[role], logged.line.file);
    if (file != no_file && file != logged.line.file && in_two_logs_ == no_role) in_two_logs_ = role;
  }
  if (is_over_) return;
  if (!merger_) return place(std::move(logged));
  merger_->add(std::move(logged));
  place_what_is_ready();
}

void SessionJudge::place_what_is_ready() {
  while (!is_over_ && unplaced() > 0) {
    std::optional<Logged> logged = merger_->next();
    if (!logged) return;
    place(std::move(*logged));
  }
}

void SessionJudge::place(Logged logged) {
  is_over_ = !monitor_.observe(logged.event);
  placed_.push(std::move(logged));
  ++events_;
  while (!cut_near_ && placed_.size() > monitor_.events_in_hand() + 1) placed_.pop();
  if (!cut_near_ || is_over_) return;
  // Steps of roles that are not seen may have to be inferred first.
  if (events_ == *cut_near_) is_over_ = !monitor_.settle();
  if (events_ <= *cut_near_ || !cut_) look_for_milestone();
}

void SessionJudge::look_for_milestone() {
  if (!monitor_.is_at(milestone_)) return;
  if (!cut_) cut_.emplace();
  std::swap(cut_->milestone, milestone_);
  cut_->events = events_;
}

SessionJudge::Standing SessionJudge::look() {
  is_over_ = is_over_ || !monitor_.settle();
  if (is_over_ || in_two_logs_ != no_role) return Standing::over;
  if (cut_near_ && !cut_ && !placed_.empty()) look_for_milestone();
  if (cut_) cut_->file_of = file_of_;
  return unplaced() == 0 && monitor_.is_final() ? Standing::final : Standing::open;
}

std::vector<Logged> SessionJudge::events_after_cut() const {
  std::vector<Logged> events;
  for (std::size_t at = placed_.size() - (events_ - cut_->events); at < placed_.size(); ++at)
    events.push_back(placed_[at]);
  for (std::size_t role = 0; merger_ && role < merger_->waiting().size(); ++role) {
    const Queue<Logged>& waiting = merger_->waiting()[role];
    for (std::size_t at = 0; at < waiting.size(); ++at) events.push_back(waiting[at]);
  }
  return events;
}

std::optional<Outcome> SessionJudge::doubt_about(const RunResult& run, Closing closing) const {
  const auto stopped = [](Cause cause) { return Outcome{.ending = Ending::limit, .cause = std::move(cause)}; };
  if (in_two_logs_ != no_role)
    return undecided(
        "the events of " + role_name(workspace_.protocol, in_two_logs_) +
        " stand in two logs, so their order is not known; join the parts of a rotated log, oldest first");
  if (!closing.is_cut || !run.outcome.passed()) return {};
  if (unplaced() > 0) return stopped({.kind = Cause::Kind::sends_unlogged, .count = unplaced()});
  if (closing.demand != Demand::conforming && run.outcome.ending != Ending::finished)
    return stopped({.kind = Cause::Kind::end_not_reached});
  return {};
}

Finding SessionJudge::close(Closing closing) {
  cut_near_.reset();
  if (merger_ && !closing.is_cut) merger_->end();
  place_what_is_ready();
  Finding finding{.run = monitor_.result(closing.is_cut ? Demand::conforming : closing.demand)};
  RunResult& run = finding.run;
  if (std::optional<Outcome> doubt = doubt_about(run, closing)) run.withdraw(std::move(*doubt));
  for (std::uint64_t index = run.trace_start; index < run.events; ++index) {
    const Logged& logged = placed_[placed_.size() - (events_ - index)];
    finding.lines.push_back(logged.line);
    finding.tick = std::max(finding.tick, logged.tick);
  }
  merger_.reset();
  return finding;
}

}  // namespace parley
