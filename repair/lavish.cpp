#include "repair/lavish.hpp"

namespace parley::repairing {
namespace {

class LavishPlanner {
 public:
  explicit LavishPlanner(const Survey& survey)
      : survey_(survey), marked_(survey.marked()), graph_(marked_.protocol) {}

  Plan run() {
    const bool needs_token = graph_.network.kind != Network::Kind::fifo;
    for (StateId state = 0; state < graph_.states.size(); ++state) {
      if (graph_.leaving(state).size() < 2) continue;
      for (const Transition* step : marked_.next_old_steps(state)) {
        if (!enter_passage_after(*step)) continue;
        if (needs_token)
          pass_token(*step, /*through_all=*/true);
        else
          tell_everyone(*step);
      }
    }
    for (const Transition& step : graph_.transitions) {
      if (needs_token && !marked_.message_of(step) && enter_passage_after(step))
        pass_token(step, /*through_all=*/survey_.way_into(passage_->from) != &step);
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
    if (passage_ == nullptr || !done_.insert(passage_->site).second) return false;
    // The last name of a role is the one that follows a `foreach`.
    names_.clear();
    for (NameId name = 0; name < survey_.sites[passage_->site].name_count(); ++name)
      names_[passage_->roles[name]] = name;
    return true;
  }

  void add(RoleId sender, RoleId receiver, bool makes_wait) {
    if (sender == receiver || !names_.contains(sender) || !names_.contains(receiver)) return;
    plan_.push_back({.site = passage_->site,
                     .sender = names_[sender],
                     .receiver = names_[receiver],
                     .label = static_cast<std::uint16_t>(plan_.size()),
                     .makes_wait = makes_wait});
  }

  void tell_everyone(const Transition& step) {
    const RoleId receiver = marked_.original_role(step.receiver);
    for (const auto& [role, name] : names_) {
      if (role != receiver) add(graph_.has_twin(step) ? receiver : marked_.original_role(step.sender), role, false);
    }
  }

  void pass_token(const Transition& step, bool through_all) {
    const std::vector<const Transition*> next = marked_.next_old_steps(passage_->to);
    const RoleId first = marked_.original_role(step.receiver);
    const RoleId last = next.empty() ? no_role : marked_.original_role(next.front()->sender);
    RoleId holder = first;
    for (const auto& [role, name] : names_) {
      if (through_all && role != first && role != last) add(std::exchange(holder, role), role, false);
    }
    add(holder, last, !through_all);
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

Plan lavish_plan(const Survey& survey) { return LavishPlanner(survey).run(); }

}  // namespace parley::repairing
