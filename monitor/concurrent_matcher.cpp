#include "monitor/concurrent_matcher.hpp"

#include "monitor/common_course.hpp"
#include "monitor/data_search.hpp"
#include "monitor/end_search.hpp"
#include "protocol/assertions.hpp"
#include "protocol/describe.hpp"
#include "protocol/unfolding/plan.hpp"

#include <algorithm>
#include <boost/unordered/unordered_flat_set.hpp>
#include <set>

namespace parley {

namespace {

/// An inference has a fixed cost too, which this many sends hide.
constexpr std::size_t least_between_inferences = 64;

}  // namespace

ConcurrentMatcher::ConcurrentMatcher(MonitorWorkspace& workspace)
    : workspace_(&workspace),
      plan_(&workspace.protocol.table<UnfoldingPlan>()),
      unfolding_(workspace.protocol, workspace.protocol.network) {}

bool ConcurrentMatcher::is_at(Milestone& milestone) const {
  if (failure_ || !unfolding_.is_as_restarted()) return false;
  milestone.state = unfolding_.state_of(main_branch);
  milestone.registers = registers_;
  return true;
}

void ConcurrentMatcher::restart(const Milestone* from) {
  unfolding_.restart(from != nullptr ? from->state : workspace_->protocol.initial);
  registers_ = from != nullptr ? from->registers : workspace_->exits.initial_registers();
  failure_.reset();
  timers_.clear();
  next_inference_ = least_between_inferences;
  to_advance_.assign(1, main_branch);
  try {
    catch_up();
  } catch (const RunStopped& stop) {
    failure_ = stop.outcome;
  }
}

bool ConcurrentMatcher::feed(const Event& event) {
  if (failure_) throw RunStopped(*failure_);
  const Network& network = workspace_->protocol.network;
  if (network.arrivals && event.kind == EventKind::timeout) {
    ++timers_[{event.from, event.to}];
    return true;
  }
  const std::optional<std::uint32_t> queue = plan_->queue_of(event);
  if (!queue) return false;
  const Sight& sight = workspace_->protocol.sight;
  if (network.arrivals && event.kind == EventKind::receive) {
    if (!sight.sees(event.from)) unfolding_.add(*queue - 1, {.message = event.message});
    note_arrival(event, *queue - 1);
  } else {
    unfolding_.add(*queue, {.message = event.message},
                   network.has_mailboxes() ? workspace_->known_order[event.to] : 0);
    if (sight.sends_only) unfolding_.note_arrival(*queue, /*is_late=*/false);
  }
  // An event that opens a block decides a choice in a branch around its own.
  for (BranchId branch : plan_->branches_with[*queue / 2]) {
    while (unfolding_.state_of(branch) == Unfolding::no_state) branch = workspace_->protocol.branch_around(branch);
    to_advance_.push_back(branch);
  }
  return catch_up() && (backlog() < next_inference_ || infer());
}

void ConcurrentMatcher::note_arrival(const Event& receive, std::uint32_t queue) {
  const auto timers = timers_.find({receive.from, receive.to});
  const bool is_late = timers != timers_.end() && timers->second > 0;
  if (is_late) --timers->second;
  unfolding_.note_arrival(queue, is_late);
}

bool ConcurrentMatcher::infer() {
  const Protocol& protocol = workspace_->protocol;
  next_inference_ = SIZE_MAX;
  if (!protocol.sight.lacks_roles() && !(protocol.network.arrivals && protocol.has_timeouts)) return true;
  PartialStepper* stepper = protocol.has_data ? &workspace_->search.with_data(protocol).stepper() : nullptr;
  bool is_known_to_fit = false;
  for (BranchId focus = main_branch; focus < protocol.branches.size() && backlog() > 0; ++focus) {
    if (unfolding_.state_of(focus) == Unfolding::no_state) continue;
    CommonCourse course = find_common_course(protocol, unfolding_, focus, registers_, stepper);
    if (course.steps.empty()) continue;
    if (!course.is_sure && !std::exchange(is_known_to_fit, true) && !backlog_fits()) return false;
    for (const Transition* step : course.steps) {
      workspace_->coverage.add(step->id);
      unfolding_.commit(*step);
    }
    registers_ = std::move(course.registers);
  }
  for (BranchId branch = main_branch; branch < protocol.branches.size(); ++branch) to_advance_.push_back(branch);
  if (!catch_up()) return false;
  next_inference_ = 2 * backlog() + least_between_inferences;
  return true;
}

bool ConcurrentMatcher::catch_up() {
  hidden_steps_ = workspace_->protocol.states.size() * (1 + backlog());
  while (!to_advance_.empty()) {
    const BranchId branch = to_advance_.back();
    to_advance_.pop_back();
    if (!advance(branch)) return false;
  }
  return backlog() == 0 || !workspace_->protocol.states[unfolding_.state_of(main_branch)].final;
}

bool ConcurrentMatcher::advance(BranchId branch) {
  const Protocol& protocol = workspace_->protocol;
  const StateId state = unfolding_.state_of(branch);
  if (state == Unfolding::no_state || protocol.states[state].final) return true;
  const BlockId block = protocol.block_at(state);
  const std::span<const Transition> leaving = protocol.leaving(state);
  if (block != no_block && unfolding_.is_running(block)) return true;
  if (protocol.sight.lacks_roles()) {
    advance_past_unseen(branch);
    return true;
  }
  if ((leaving.size() != 1 || !leaving.front().is_silent()) && unfolding_.next_send(state) == nullptr) return true;

  ways_.clear();
  unfolding_.list_steps(branch, ways_);
  const auto way = std::ranges::find_if(ways_, [&](const RunCursor::Way& each) {
    if (!each.step->guard) return true;
    return each.payload != nullptr ? workspace_->stepper->allows(*each.step, *each.payload, registers_)
                                   : workspace_->stepper->enabled(*each.step, registers_);
  });
  if (way == ways_.end()) return false;
  if (is_certain(*way)) take(*way->step, way->payload);
  return true;
}

/// Takes the one step that is left, if it leaves no value open. All else, faults too, is for the searches.
void ConcurrentMatcher::advance_past_unseen(BranchId branch) {
  ways_.clear();
  unfolding_.list_steps(branch, ways_);
  if (std::ranges::none_of(ways_, [&](const RunCursor::Way& way) { return unfolding_.is_settled(way); })) return;
  std::erase_if(ways_, [&](const RunCursor::Way& way) {
    if (!way.step->guard) return false;
    return way.payload != nullptr ? !workspace_->stepper->allows(*way.step, *way.payload, registers_)
                                  : !workspace_->stepper->enabled(*way.step, registers_);
  });
  if (ways_.size() != 1 || !unfolding_.is_settled(ways_.front())) return;
  const auto [step, payload] = ways_.front();
  if (payload == nullptr) {
    const bool is_unchecked = !step->is_silent() && !step->assertions.empty();
    if (hidden_steps_ == 0 || is_unchecked || payload_matters(*step)) return;
    --hidden_steps_;
  }
  take(*step, payload);
}

bool ConcurrentMatcher::is_certain(const RunCursor::Way& way) const {
  const Protocol& protocol = workspace_->protocol;
  if (way.step->is_silent()) return true;
  if (!protocol.network.arrivals) return unfolding_.head(UnfoldingPlan::takings_of(*way.step)) != nullptr;
  return unfolding_.is_settled(way) &&
         std::ranges::none_of(ways_, [](const RunCursor::Way& each) { return each.step->times_out(); });
}

void ConcurrentMatcher::take(const Transition& step, const Values* payload) {
  const Protocol& protocol = workspace_->protocol;
  if (protocol.has_data) {
    const Values of_gate = payload != nullptr ? Values() : workspace_->stepper->draw(step, registers_, 0).values();
    const Values& values = payload != nullptr ? *payload : of_gate;
    if (std::optional<Outcome> failure = failed_assertion(protocol, step, values, registers_))
      throw RunStopped(std::move(*failure));
    workspace_->stepper->apply(step, values, registers_);
  }
  workspace_->coverage.add(step.id);
  unfolding_.commit(step);

  const BranchId branch = protocol.states[step.from].branch;
  if (step.kind == Transition::Kind::fork) {
    const std::vector<BranchId>& branches = protocol.blocks[step.block].branches;
    to_advance_.insert(to_advance_.end(), branches.rbegin(), branches.rend());
  } else {
    to_advance_.push_back(unfolding_.state_of(branch) == Unfolding::no_state ? protocol.branch_around(branch)
                                                                             : branch);
  }
}

bool ConcurrentMatcher::backlog_fits() const { return backlog() == 0 || has_run({}); }

bool ConcurrentMatcher::can_rest(RoleId role) const { return is_complete() || has_run(role); }

bool ConcurrentMatcher::has_run(std::optional<RoleId> resting) const {
  const Protocol& protocol = workspace_->protocol;
  const Unfolding::Search search(unfolding_, {.resting = resting});
  if (!reaches_end(unfolding_, backlog())) return false;
  if (!protocol.has_data) return true;
  ViableCursor viable(unfolding_, viability_budget());
  RunCursor& cursor = (protocol.network.arrivals && protocol.has_timeouts) || protocol.sight.lacks_roles()
                          ? static_cast<RunCursor&>(viable)
                          : unfolding_;
  DataSearch& data = workspace_->search.with_data(protocol);
  return resting ? data.has_run(cursor, registers_, backlog(), DataSearch::Assertions::ignored)
                 : data.fits(cursor, registers_, backlog());
}

bool ConcurrentMatcher::may_go_on() const {
  if (is_complete()) return false;
  const Unfolding::Search search(unfolding_, {});
  const std::size_t budget = viability_budget();
  EndSearch ends;
  boost::unordered_flat_set<Fingerprint> seen{unfolding_.print()};
  std::vector<RunCursor::Way> untried;
  unfolding_.list_ways(untried);
  for (std::vector<std::size_t> path{0}; !path.empty();) {
    if (untried.size() == path.back()) {
      path.pop_back();
      if (!path.empty()) unfolding_.retreat();
      continue;
    }
    const RunCursor::Way way = untried.back();
    untried.pop_back();
    if (way.step == nullptr) {
      // A branch that can never end still leaves the others their events.
      if (!plan_->branches.can_end(unfolding_.state_of(unfolding_.next_branch()))) return true;
    } else if (!unfolding_.is_settled(way)) {
      if (ends.may_end_after(unfolding_, way, budget)) return true;
    } else {
      unfolding_.advance(way);
      if (seen.size() > budget) return true;
      path.push_back(untried.size());
      if (seen.insert(unfolding_.print()).second) unfolding_.list_ways(untried);
    }
  }
  return false;
}

bool ConcurrentMatcher::is_complete() const {
  return backlog() == 0 && workspace_->protocol.states[unfolding_.state_of(main_branch)].final;
}

std::vector<Due> ConcurrentMatcher::dues() const {
  const Protocol& protocol = workspace_->protocol;
  std::vector<Due> dues;
  for (BranchId branch = 0; branch < protocol.branches.size(); ++branch) {
    const StateId state = unfolding_.state_of(branch);
    if (state == Unfolding::no_state || protocol.leaving(state).empty() || protocol.block_at(state) != no_block)
      continue;
    const RoleId sender = plan_->branches.openers(protocol.leaving(state).front()).front()->sender;
    const Unfolding::Entry* send = unfolding_.next_send(state);
    if (send == nullptr) dues.push_back({.role = sender});
    for (const Transition& step : protocol.leaving(state)) {
      if (send == nullptr || step.is_silent() || unfolding_.head(UnfoldingPlan::sends_of(step)) != send) continue;
      if (protocol.network.arrivals && send->arrival != Unfolding::not_yet) break;
      dues.push_back({.role = step.receiver, .peer = sender, .message = send->message});
      break;
    }
  }
  return dues;
}

std::optional<Unfolding> ConcurrentMatcher::probed(const Transition& step, RoleId role,
                                                   const Values* payload) const {
  Unfolding trial = unfolding_;
  trial.add_probe(step, role, payload);
  if (!reaches_end(trial, trial.backlog())) return {};
  return trial;
}

std::vector<Allowed> ConcurrentMatcher::allowed_for(RoleId role) const {
  constexpr std::size_t most_probes = 2'000;  // each is a search, and the list is only a detail of a report
  const Protocol& protocol = workspace_->protocol;
  const std::vector<Due> due = dues();
  std::vector<Allowed> allowed;
  std::set<std::string> shown;
  std::size_t probes = 0;
  for (const Transition& step : protocol.transitions) {
    if (step.sender == role ? step.times_out() : step.receiver != role || protocol.network.arrivals) continue;
    if (++probes > most_probes) return {};
    std::optional<Unfolding> trial = probed(step, role, nullptr);
    if (!trial ||
        (protocol.has_data && workspace_->search.with_data(protocol).dead_end(*trial, registers_) != nullptr))
      continue;
    const EventKind kind = step.kind_for(role);
    if (!shown.insert(kind == EventKind::timeout ? std::to_string(step.sender) : describe(protocol, step)).second)
      continue;
    allowed.push_back({.kind = kind, .transition = step.id});
    for (const Due& each : due) {
      if (kind == EventKind::receive && each.role == role && each.peer == step.sender &&
          each.message.signature() == step.signature)
        allowed.back().message = each.message;
    }
  }
  if (protocol.network.arrivals && !protocol.sight.sends_only) add_awaited(role, allowed);
  return allowed;
}

/// Under arrivals any message may come. So the first that the role lacks in each branch are listed, along one run.
void ConcurrentMatcher::add_awaited(RoleId role, std::vector<Allowed>& allowed) const {
  const Unfolding::Search search(unfolding_, {});
  ViableCursor cursor(unfolding_, viability_budget());
  std::set<BranchId> waiting;  // the branches whose first message is listed
  std::vector<RunCursor::Way> ways;
  for (std::size_t left = 2 * (backlog() + workspace_->protocol.states.size()); left > 0; --left, ways.clear()) {
    cursor.list_ways(ways);
    if (ways.empty()) return;
    bool has_come_to_role = false;
    const std::set<BranchId> waited = waiting;
    for (const RunCursor::Way& way : ways) {
      if (way.step == nullptr || !way.step->involves(role) || unfolding_.is_settled(way)) continue;
      has_come_to_role = has_come_to_role || way.step->receiver == role || way.payload == nullptr;
      if (way.step->receiver != role || way.step->times_out() ||
          std::ranges::count(allowed, way.step->id, &Allowed::transition) > 0)
        continue;
      const BranchId branch = workspace_->protocol.states[way.step->from].branch;
      if (waited.contains(branch)) continue;
      waiting.insert(branch);
      allowed.push_back({.kind = EventKind::receive, .transition = way.step->id});
      if (way.payload != nullptr) allowed.back().message = Message(way.step->signature, way.step->id, *way.payload);
    }
    const bool may_leave_branch = ways.front().step == nullptr;
    if (has_come_to_role && !may_leave_branch && unfolding_.at_end()) return;
    cursor.advance(may_leave_branch && !has_come_to_role && ways.size() > 1 ? ways[1] : ways.front());
  }
}

std::size_t ConcurrentMatcher::viability_budget() const {
  return 1024 + 16 * (workspace_->protocol.states.size() + backlog());
}

bool ConcurrentMatcher::is_out_of_turn(const Event& send) const {
  const std::optional<std::uint32_t> queue = plan_->queue_of(send);
  if (!queue || !workspace_->protocol.network.has_mailboxes()) return false;
  ConcurrentMatcher trial = *this;
  trial.unfolding_.forget_mailboxes();
  trial.unfolding_.add(*queue, {.message = send.message});
  return trial.backlog_fits();
}

std::optional<Cause> ConcurrentMatcher::barring_guards(const Event& event) const {
  const Protocol& protocol = workspace_->protocol;
  const Values& values = event.message.values();
  Cause cause{.kind = Cause::Kind::guards_fail, .message = event.message};
  for (const Transition& step : protocol.transitions) {
    if (step.sender != event.from || step.receiver != event.to || step.signature != event.message.signature() ||
        step.times_out() || !step.has_conditions())
      continue;
    std::optional<Unfolding> trial = probed(step, protocol.network.arrivals ? event.from : event.actor(), &values);
    if (trial && protocol.network.arrivals && event.kind == EventKind::receive) {
      trial->note_arrival(UnfoldingPlan::sends_of(step), /*is_late=*/false);
      if (!reaches_end(*trial, trial->backlog())) continue;
    }
    if (!trial) continue;
    const Values* registers = workspace_->search.with_data(protocol).dead_end(*trial, registers_);
    if (registers != nullptr && workspace_->stepper->allows(step, values, *registers)) continue;
    cause.registers = registers != nullptr && (cause.transitions.empty() || cause.registers)
                          ? std::optional(*registers)
                          : std::nullopt;
    cause.transitions.push_back(step.id);
  }
  return cause.transitions.empty() ? std::nullopt : std::optional(cause);
}

void ConcurrentMatcher::append_key(std::vector<std::uint32_t>& key) const { unfolding_.append_key(key); }

}  // namespace parley
