#include "checker/finite/availability.hpp"
#include "checker/finite/confusion.hpp"
#include "checker/finite/finite.hpp"
#include "checker/finite/paths.hpp"
#include "checker/shape.hpp"
#include "checker/witness.hpp"
#include "protocol/unseen_steps.hpp"

#include <algorithm>
#include <cassert>
#include <set>
#include <tuple>

// The paper's Coherence Conditions, without data. Each speaks of two states that are confusable for a role:
//
//     Send Coherence     what it can send in one, it can send from the other after steps that it does not see
//     Receive Coherence  a message that it receives in one cannot overtake another sender's that is due in the
//     other No Mixed Choice    it does not send in one and receive in the other
//
// Without order in a channel, the second holds for every other message too. With mailboxes, races.cpp replaces it.
// A time-out counts as a send in the first. In the third it goes only with receives that it may replace.
//
// All states in the horizon of a group from `ConfusionSearch` are confusable with each other, so the conditions are
// checked a horizon at a time. Paths are searched for only once there is a violation.

namespace parley {
namespace {

/// One violation of each is reported, so the search ends when it has them all.
std::size_t condition_count(const Network& network) { return network.has_mailboxes() ? 2 : 3; }
/// Bounds the memory of the two searches, which keep every group, however long the deadline is.
constexpr std::size_t most_work = 300'000'000;
/// Reading the clock costs as much as a small step.
constexpr std::size_t steps_per_clock_reading = 64;
/// A larger view has more subsets even when they are few for its size, so its head start is longer.
constexpr std::size_t regions_per_head_start = 1000;

struct GaveUp {
  OpenQuestion open;
};

/// The three conditions for one role.
class RoleChecker {
 public:
  RoleChecker(const Protocol& protocol, RoleId role, const Deadline& deadline, const FiniteTuning& tuning)
      : protocol_(protocol), role_(role), deadline_(deadline), tuning_(tuning), view_(protocol, role) {}

  /// The two searches share the work evenly once subsets have had their head start; either one is enough.
  void run() {
    ConfusionSearch subsets(view_, ConfusionSearch::Grouping::subsets);
    ConfusionSearch pairs(view_, ConfusionSearch::Grouping::pairs);
    const std::size_t head_start = tuning_.subset_work * (1 + view_.size() / regions_per_head_start);
    const std::function<void(const RoleView::Horizon&)> inspector = [this](const auto& horizon) {
      inspect(horizon);
    };
    for (std::size_t steps = 0; found_.size() < condition_count(protocol_.network); ++steps) {
      if (steps % steps_per_clock_reading == 0 && deadline_.passed()) give_up(Obstacle::out_of_time);
      if (subsets.work() + pairs.work() > most_work) give_up(Obstacle::work_limit);
      search_ = tuning_.subset_work > 0 && subsets.work() < head_start + pairs.work() ? &subsets : &pairs;
      if (!search_->step(inspector)) break;
    }
    search_ = nullptr;
  }

  void move_violations_to(std::vector<Violation>& violations) {
    for (auto& [condition, violation] : found_) violations.push_back(std::move(violation));
  }

 private:
  using Transitions = std::vector<const Transition*>;

  [[noreturn]] void give_up(Obstacle obstacle) const {
    throw GaveUp{{.question = {.kind = Question::Kind::confusable_states, .role = role_}, .obstacle = obstacle}};
  }

  void inspect(const RoleView::Horizon& horizon) {
    sends_.clear();
    receives_.clear();
    for (const RoleView::OwnStep& step : horizon.steps) {
      const Transition& transition = protocol_.transitions[step.transition];
      switch (transition.kind_for(role_)) {
        case EventKind::receive: receives_.push_back(&transition); break;
        case EventKind::timeout:
        case EventKind::send:
          if (sends_.empty() || sends_.back()->action_for(role_) != step.action) sends_.push_back(&transition);
      }
    }
    if (!sends_.empty() && !found_.contains(Condition::send_coherence)) check_sends(horizon);
    if (!receives_.empty() && !protocol_.network.has_mailboxes() && !found_.contains(Condition::receive_coherence))
      check_receives();
    if (!sends_.empty() && !receives_.empty() && !found_.contains(Condition::no_mixed_choice)) check_mixed_choice();
  }

  void check_mixed_choice() {
    for (const Transition* act : sends_) {
      for (const Transition* due : receives_) {
        if (is_mixed_choice(protocol_, *act, *due))
          return add_trace(protocol_, report(Condition::no_mixed_choice, *act, *due));
      }
    }
  }

  /// Every region reaches one with no unseen edge, and can send whatever that one can: only those need a look.
  void check_sends(const RoleView::Horizon& horizon) {
    for (const RoleView::RegionId id : horizon.regions) {
      if (!view_.region(id).unseen.empty()) continue;
      offered_.clear();
      for (const RoleView::OwnStep& step : view_.region(id).steps) offered_.push_back(step.action);
      sort_unique(offered_);
      for (const Transition* send : sends_) {
        if (std::binary_search(offered_.begin(), offered_.end(), send->action_for(role_))) continue;
        const std::vector<bool> can_send = states_that_can_send(send->action_for(role_));
        Violation& violation = report(Condition::send_coherence, *send);
        violation.actual = path_to([&](StateId state) { return !can_send[state]; });
        add_trace(protocol_, violation);
        return;
      }
    }
  }

  [[nodiscard]] std::vector<bool> states_that_can_send(ActionId action) const {
    std::vector<StateId> senders;
    for (const Transition& transition : protocol_.transitions) {
      if (transition.involves(role_) && transition.action_for(role_) == action) senders.push_back(transition.from);
    }
    return UnseenSteps(protocol_, role_).before(std::move(senders));
  }

  /// After each receive that may be due, asks whether another sender's expected message is available. The answer
  /// depends on the state and the message alone, so no question is asked twice.
  void check_receives() {
    const auto from_another = [&](const Transition* other) {
      return can_be_mistaken(protocol_, *other, *receives_.front());
    };
    if (std::none_of(receives_.begin(), receives_.end(), from_another)) return;
    std::map<RoleId, std::map<SignatureId, const Transition*>> by_sender;
    for (const Transition* receive : receives_) by_sender[receive->sender].emplace(receive->signature, receive);
    for (const Transition* due : receives_) {
      for (const auto& [sender, messages] : by_sender) {
        if (sender == due->sender && !protocol_.network.reorders()) continue;
        AvailabilityQuery query{
            .from = due->to, .sender = sender, .receiver = role_, .waiting = lanes_of(*due).effect};
        for (const auto& [signature, receive] : messages) {
          if (can_be_mistaken(protocol_, *receive, *due) &&
              asked_.emplace(due->to, query.waiting, receive->action).second)
            query.signatures.push_back(signature);
        }
        if (query.signatures.empty()) continue;
        const Path walk = available(query);
        if (walk.empty()) continue;
        const Transition& wrong = *messages.at(protocol_.transitions[walk.back().transition].signature);
        add_trace(protocol_, report(Condition::receive_coherence, wrong, *due), walk);
        return;
      }
    }
  }

  [[nodiscard]] Path available(const AvailabilityQuery& query) const {
    const Availability found = find_availability(protocol_, query, tuning_.walk_work, deadline_);
    if (found.answer == Availability::Answer::gave_up || (found.walk.empty() && deadline_.passed())) {
      throw GaveUp{{.question = {.kind = Question::Kind::availability, .role = role_, .sender = query.sender},
                    .obstacle = Obstacle::out_of_time}};
    }
    Path walk;
    for (const TransitionId id : found.walk) walk.push_back(plain_step(protocol_, id));
    return walk;
  }

  [[nodiscard]] Path path_to(const std::function<bool(StateId)>& is_goal) const {
    assert(search_ != nullptr && "only while a horizon is inspected");
    return shortest_path(protocol_, role_, search_->view(), is_goal);
  }

  Violation& report(Condition condition, const Transition& act) {
    Violation& violation = found_[condition];
    violation.condition = condition;
    violation.role = role_;
    violation.assumed = path_to([&](StateId state) { return state == act.from; });
    violation.act = plain_step(protocol_, act.id);
    return violation;
  }

  Violation& report(Condition condition, const Transition& act, const Transition& due) {
    Violation& violation = report(condition, act);
    violation.actual = path_to([&](StateId state) { return state == due.from; });
    violation.due = plain_step(protocol_, due.id);
    return violation;
  }

  const Protocol& protocol_;
  RoleId role_;
  const Deadline& deadline_;
  const FiniteTuning& tuning_;
  RoleView view_;
  ConfusionSearch* search_ = nullptr;
  Transitions sends_;  // one for each action
  Transitions receives_;
  std::vector<ActionId> offered_;
  std::set<std::tuple<StateId, RoleId, ActionId>> asked_;
  std::map<Condition, Violation> found_;
};

}  // namespace

Verdict decide_finite_for(const Protocol& protocol, RoleId role, const Deadline& deadline,
                          const FiniteTuning& tuning) {
  Verdict verdict;
  RoleChecker checker(protocol, role, deadline, tuning);
  try {
    checker.run();
  } catch (const GaveUp& stop) {
    verdict.open = stop.open;
  }
  checker.move_violations_to(verdict.violations);
  return verdict;
}

Verdict decide_finite(const Protocol& protocol, const Deadline& deadline, const FiniteTuning& tuning) {
  Verdict verdict = protocol.network.has_mailboxes() ? find_races(protocol, deadline, tuning) : Verdict();
  for (std::size_t role = 0; role < protocol.roles.size() && !(verdict.open && deadline.passed()); ++role) {
    Verdict own = decide_finite_for(protocol, static_cast<RoleId>(role), deadline, tuning);
    if (!verdict.open) verdict.open = own.open;
    std::ranges::move(own.violations, std::back_inserter(verdict.violations));
  }
  return verdict;
}

}  // namespace parley
