#include "repair/lavish.hpp"
#include "base/sorted.hpp"

namespace parley::repairing {
namespace {

class LavishPlanner {
 public:
  explicit LavishPlanner(const Survey& survey)
      : survey_(survey), marked_(survey.marked()), graph_(marked_.protocol) {}

  Plan run(bool needs_token, bool enters_blocks) {
    for (StateId state = 0; state < graph_.states.size(); ++state) {
      if (graph_.leaving(state).size() < 2 || (!enters_blocks && graph_.states[state].branch != main_branch))
        continue;
      for (const Transition& head : graph_.leaving(state)) announce_try(head, needs_token);
      for (const Transition* step : marked_.next_old_steps(state)) {
        if (!enter_passage_after(*step)) continue;
        const RoleId receiver = marked_.original_role(step->receiver);
        if (needs_token)
          pass_token(holders_after(*step), /*through_all=*/true);
        else
          tell_everyone(graph_.has_twin(*step) ? receiver : marked_.original_role(step->sender), receiver);
      }
    }
    for (const Transition& step : graph_.transitions) {
      if (needs_token && !marked_.message_of(step) && enter_passage_after(step))
        pass_token(holders_after(step), /*through_all=*/survey_.way_into(passage_->from) != &step);
    }
    normalise(plan_);
    return plan_;
  }

 private:
  /// It lies past the further copies of a message to several receivers. False if its site has had its turn.
  bool enter_passage_after(const Transition& step) {
    passage_ = nullptr;
    for (const Transition* last = &step; !step.is_silent() && graph_.leaving(last->to).size() == 1;) {
      last = &graph_.leaving(last->to).front();
      passage_ = survey_.passage_at(*last);
      if (last->place.offset != step.place.offset || last == &step) break;
    }
    return enter_passage();
  }

  bool enter_passage() {
    if (passage_ == nullptr || !done_.insert(passage_->site).second) return false;
    // The last name of a role is the one that follows a `foreach`.
    names_.clear();
    for (NameId name = 0; name < static_cast<NameId>(passage_->roles.size()); ++name)
      names_[passage_->roles[name]] = name;
    return true;
  }

  void add(RoleId sender, NameId receiver, bool makes_wait) {
    if (!names_.contains(sender) || contains(passage_->members(receiver), sender)) return;
    plan_.push_back({.site = passage_->site,
                     .sender = names_[sender],
                     .receiver = receiver,
                     .label = static_cast<std::uint16_t>(plan_.size()),
                     .makes_wait = makes_wait});
  }

  /// A role may not give up before it knows that the branch with the `try` was taken.
  void announce_try(const Transition& head, bool needs_token) {
    passage_ = survey_.passage_at(head);
    if (passage_ == nullptr) return;
    const std::vector<const Transition*> next = marked_.next_old_steps(passage_->to);
    if (std::ranges::none_of(next, &Transition::times_out) || !enter_passage()) return;
    const RoleId chooser = marked_.original_role(next.front()->sender);
    if (needs_token)
      pass_token({chooser}, /*through_all=*/true);
    else
      tell_everyone(chooser, chooser);
  }

  void tell_everyone(RoleId decider, RoleId but) {
    std::set<RoleId> told{but};
    for (auto name = static_cast<NameId>(passage_->roles.size()); name < passage_->name_count(); ++name) {
      if (contains(passage_->members(name), decider)) continue;
      add(decider, name, false);
      told.insert(passage_->members(name).begin(), passage_->members(name).end());
    }
    for (const auto& [role, name] : names_) {
      if (!told.contains(role)) add(decider, name, false);
    }
  }

  /// One who may give up can get ahead of the sender. So that sender has the token from it both before and after,
  /// and the two cannot race.
  [[nodiscard]] std::vector<RoleId> holders_after(const Transition& step) const {
    std::vector<RoleId> holders{marked_.original_role(step.receiver)};
    if (graph_.has_twin(step)) holders.push_back(marked_.original_role(step.sender));
    return holders;
  }

  void pass_token(std::vector<RoleId> holders, bool through_all) {
    std::vector<RoleId> last;
    for (const Transition* next : marked_.next_old_steps(passage_->to)) {
      if (next->times_out()) last = {marked_.original_role(next->receiver), marked_.original_role(next->sender)};
      if (last.empty()) last = {marked_.original_role(next->sender)};
    }
    for (const auto& [role, name] : names_) {
      if (through_all && !contains(holders, role) && !contains(last, role)) holders.push_back(role);
    }
    holders.insert(holders.end(), last.begin(), last.end());
    for (std::size_t i = 1; i < holders.size(); ++i) {
      if (names_.contains(holders[i])) add(holders[i - 1], names_[holders[i]], !through_all);
    }
  }

  const Survey& survey_;
  const Variant& marked_;
  const Protocol& graph_;
  Plan plan_;
  std::set<SiteId> done_;
  const Passage* passage_ = nullptr;
  std::map<RoleId, NameId> names_;  // there
};

}  // namespace

Plan telling_everyone(const Survey& survey) {
  return LavishPlanner(survey).run(/*needs_token=*/false, /*enters_blocks=*/true);
}

Plan telling_everyone_outside_blocks(const Survey& survey) {
  return LavishPlanner(survey).run(/*needs_token=*/false, /*enters_blocks=*/false);
}

Plan passing_a_token(const Survey& survey) {
  return LavishPlanner(survey).run(/*needs_token=*/true, /*enters_blocks=*/true);
}

}  // namespace parley::repairing
