#include <fmt/core.h>

#include <set>

#include "checker/finite/availability.hpp"
#include "checker/finite/confusion.hpp"
#include "checker/finite/finite.hpp"
#include "checker/finite/paths.hpp"
#include "checker/witness.hpp"
#include "protocol/cut.hpp"
#include "protocol/describe.hpp"
#include "protocol/support/components.hpp"

namespace parley {
namespace {

/// The three conditions for one role.
class RoleChecker {
 public:
  RoleChecker(const Protocol& protocol, RoleId role, const Deadline& deadline, const FiniteTuning& tuning)
      : protocol_(protocol), role_(role), deadline_(deadline), tuning_(tuning), view_(protocol, role) {}

  /// The two searches share the work evenly once subsets have had their head start; either one is enough.
  void run() {
    ConfusionSearch subsets(view_, ConfusionSearch::Grouping::subsets);
    ConfusionSearch pairs(view_, ConfusionSearch::Grouping::pairs);
    const std::size_t head_start = tuning_.subset_work * (1 + view_.size() / 1000);
    const std::function<void(const RoleView::Horizon&)> inspector = [this](const auto& horizon) {
      inspect(horizon);
    };
    for (std::size_t steps = 0; found_.size() < 3; ++steps) {
      constexpr std::size_t most_work = 300'000'000;
      if (steps % 64 == 0 && deadline_.passed()) give_up("the time ran out");
      if (subsets.work() + pairs.work() > most_work) give_up("the limit on the search was reached");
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

  [[noreturn]] void give_up(std::string_view cause) const {
    throw Undecided(
        fmt::format("{} while looking for states that {} cannot tell apart", cause, role_name(protocol_, role_)));
  }

  void inspect(const RoleView::Horizon& horizon) {
    sends_.clear();
    receives_.clear();
    for (const RoleView::Move& move : horizon.moves) {
      const Transition& transition = protocol_.transitions[move.transition];
      if (transition.receiver == role_)
        receives_.push_back(&transition);
      else if (sends_.empty() || sends_.back()->action != move.action)
        sends_.push_back(&transition);
    }
    if (!sends_.empty() && !found_.contains(Condition::send_coherence)) check_sends(horizon);
    if (!receives_.empty() && !found_.contains(Condition::receive_coherence)) check_receives();
    if (!sends_.empty() && !receives_.empty() && !found_.contains(Condition::no_mixed_choice)) {
      add_trace(protocol_, report(Condition::no_mixed_choice, *sends_.front(), *receives_.front()));
    }
  }

  /// Every node reaches one with no unseen edge, and can send whatever that one can: only those need a look.
  void check_sends(const RoleView::Horizon& horizon) {
    for (const RoleView::NodeId id : horizon.nodes) {
      if (!view_.node(id).unseen.empty()) continue;
      offered_.clear();
      for (const RoleView::Move& move : view_.node(id).moves) offered_.push_back(move.action);
      sort_unique(offered_);
      for (const Transition* send : sends_) {
        if (std::binary_search(offered_.begin(), offered_.end(), send->action)) continue;
        const std::vector<bool> can_send = states_that_can_send(send->action);
        Violation& violation = report(Condition::send_coherence, *send);
        violation.actual = path_to([&](StateId state) { return !can_send[state]; });
        add_trace(protocol_, violation);
        return;
      }
    }
  }

  [[nodiscard]] std::vector<bool> states_that_can_send(ActionId action) const {
    Adjacency backwards(protocol_.states.size());
    std::vector<StateId> senders;
    for (const Transition& transition : protocol_.transitions) {
      if (transition.action == action) senders.push_back(transition.from);
      if (!transition.involves(role_)) backwards[transition.to].push_back(transition.from);
    }
    return reachable_from(backwards, std::move(senders));
  }

  void check_receives() {
    const auto from_another = [&](const Transition* other) { return other->sender != receives_.front()->sender; };
    if (std::none_of(receives_.begin(), receives_.end(), from_another)) return;
    std::map<RoleId, std::map<SignatureId, const Transition*>> by_sender;
    for (const Transition* receive : receives_) by_sender[receive->sender].emplace(receive->signature, receive);
    for (const Transition* due : receives_) {
      for (const auto& [sender, messages] : by_sender) {
        if (sender == due->sender) continue;
        AvailabilityQuery query{due->to, sender, role_, {}};
        for (const auto& [signature, receive] : messages) {
          if (asked_.emplace(due->to, receive->action).second) query.signatures.push_back(signature);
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
    Availability found{Availability::Answer::gave_up, {}};
    if (tuning_.walk_work > 0) found = walk_availability(protocol_, query, tuning_.walk_work);
    if (found.answer == Availability::Answer::gave_up) found = solve_availability(protocol_, query, deadline_);
    if (found.answer == Availability::Answer::gave_up || (found.walk.empty() && deadline_.passed())) {
      throw Undecided(
          fmt::format("the time ran out while deciding whether a message from {} can reach {} too early",
                      role_name(protocol_, query.sender), role_name(protocol_, role_)));
    }
    Path walk;
    for (const TransitionId id : found.walk) walk.push_back(plain_step(protocol_, id));
    return walk;
  }

  [[nodiscard]] Path path_to(const std::function<bool(StateId)>& is_goal) const {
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
  std::set<std::pair<StateId, ActionId>> asked_;
  std::map<Condition, Violation> found_;
};

}  // namespace

Verdict decide_finite(const Protocol& protocol, const Deadline& deadline, const FiniteTuning& tuning) {
  Verdict verdict;
  for (std::size_t role = 0; role < protocol.roles.size(); ++role) {
    RoleChecker checker(protocol, static_cast<RoleId>(role), deadline, tuning);
    try {
      checker.run();
    } catch (const Undecided& open) {
      if (verdict.open_question.empty()) verdict.open_question = open.what();
    }
    checker.move_violations_to(verdict.violations);
    if (!verdict.open_question.empty() && deadline.passed()) break;
  }
  verdict.conclude();
  return verdict;
}

}  // namespace parley
