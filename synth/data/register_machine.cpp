#include "synth/data/register_machine.hpp"

#include "base/sorted.hpp"
#include "synth/data/foresight.hpp"
#include "synth/data/rivals.hpp"

#include <algorithm>

// The subset construction over control states, with the set of slots that the role has. Unseen guards are not
// evaluated: an unseen step only takes away the slots that it may change. That is exact if in each subset
//
//     every send has a plan that is not open, and a state with that send is sure to be reached;
//     no receive has a rival, so whatever is on offer in a conforming run is the role's next message.

namespace parley {
namespace {

constexpr std::size_t most_work = 200'000;

using Subset = std::pair<std::vector<StateId>, SlotSet>;

bool have_same_checks(const StepPlan& a, const StepPlan& b) {
  return std::ranges::equal(a.checks, b.checks, is_same);
}

class Builder {
 public:
  explicit Builder(const RoleFacts& facts)
      : facts_(facts), protocol_(facts.protocol()), role_(facts.role()), rivals_(protocol_) {}

  std::unique_ptr<RegisterMachine> run() {
    SlotSet all = 0;
    for (std::size_t slot = 0; slot < protocol_.registers.size(); ++slot) all |= slot_bit(slot);
    number_of({{protocol_.initial}, all});
    while (machine_->states.size() < subsets_.size()) {
      if (!look_ahead(*subsets_[machine_->states.size()]) || !add_state()) return nullptr;
    }
    return std::move(machine_);
  }

 private:
  struct OwnStep {
    const Transition* transition;
    std::uint32_t node;
    const StepPlan* plan;
  };

  std::uint32_t number_of(Subset subset) {
    sort_unique(subset.first);
    const auto [entry, is_new] = numbers_.try_emplace(std::move(subset), subsets_.size());
    if (is_new) subsets_.push_back(&entry->first);
    return entry->second;
  }

  /// Finds the states that unseen steps lead to, those of the subset first, and the slots that are left at each.
  bool look_ahead(const Subset& subset) {
    std::map<StateId, std::uint32_t> nodes;
    std::deque<std::uint32_t> open;
    reached_.clear();
    const auto reach = [&](StateId state, SlotSet known) {
      const auto [entry, is_new] = nodes.try_emplace(state, reached_.size());
      if (is_new) reached_.emplace_back(state, known);
      SlotSet& left = reached_[entry->second].second;
      if (is_new || (left & ~known) != 0) open.push_back(entry->second);
      left &= known;
      return entry->second;
    };
    for (const StateId state : subset.first) reach(state, subset.second);
    base_size_ = reached_.size();
    for (graph_.nodes.clear(); !open.empty(); open.pop_front()) {
      const auto [state, known] = reached_[open.front()];
      UnseenGraph::Node node{.must_go_on = !protocol_.states[state].final && !protocol_.can_act(role_, state)};
      for (const Transition& step : protocol_.leaving(state)) {
        if (step.involves(role_)) continue;
        const StepPlan* plan = facts_.plan(step, known, /*sees_payload=*/false);
        if (plan == nullptr || ++work_ > most_work) return false;
        SlotSet kept = known & plan->known_after;
        for (const Guard::Update& update : plan->updates) kept &= ~slot_bit(update.slot);
        node.next.push_back(reach(step.to, kept));
        if (plan->checks.empty() && !plan->is_open && !plan->needs_sampler)
          node.surely_next.push_back(node.next.back());
      }
      graph_.nodes.resize(reached_.size());
      graph_.nodes[open.front()] = std::move(node);
    }
    return true;
  }

  bool add_state() {
    RegisterMachine::State state;
    std::map<ActionId, std::vector<OwnStep>> by_action;
    std::vector<const Transition*> own;
    std::vector<bool> ends;
    for (std::uint32_t node = 0; node < reached_.size(); ++node) {
      ends.push_back(protocol_.states[reached_[node].first].final);
      for (const Transition& step : protocol_.leaving(reached_[node].first)) {
        if (!step.involves(role_)) continue;
        const StepPlan* plan = facts_.plan(step, reached_[node].second, /*sees_payload=*/true);
        if (plan == nullptr || step.sender == step.receiver) return false;
        by_action[step.action].push_back({&step, node, plan});
        own.push_back(&step);
      }
    }
    if ((work_ += own.size() * (own.size() + reached_.size())) > most_work) return false;
    state.final = contains(ends, true);
    if (state.final && sure_starts(std::move(ends)) == 0) return false;
    for (const auto& [action, steps] : by_action) {
      const Transition& first = *steps.front().transition;
      const auto is_rival = [&](const Transition* other) { return rivals_.is_rival(*other, first); };
      if (first.sender == role_ ? !are_sure(steps) : std::ranges::any_of(own, is_rival)) return false;
      add_ways(steps, first.sender == role_ ? state.sends : state.receives);
      if (first.sender == role_) continue;
      state.senders.push_back(first.sender);
      for (const OwnStep& each : steps) state.expected.push_back(each.transition->id);
    }
    std::ranges::stable_sort(state.sends, {}, &RegisterMachine::Way::key);
    std::ranges::stable_sort(state.receives, {}, &RegisterMachine::Way::key);
    state.has_gates = std::ranges::any_of(state.sends, [](const auto& send) { return send.gate != nullptr; });
    sort_unique(state.senders);
    sort_unique(state.expected);
    machine_->states.push_back(std::move(state));
    return true;
  }

  /// From how many states of the subset some run is sure to get to one of these nodes.
  [[nodiscard]] std::size_t sure_starts(std::vector<bool> nodes) const {
    graph_.spread_backwards(nodes);
    return static_cast<std::size_t>(
        std::count(nodes.begin(), nodes.begin() + static_cast<std::ptrdiff_t>(base_size_), true));
  }

  static bool are_alternatives(const std::vector<OwnStep>& steps) {
    return steps.size() == 1 || std::ranges::all_of(steps, [&](const OwnStep& each) {
             return each.node == steps.front().node && !each.plan->is_open;
           });
  }

  [[nodiscard]] bool are_sure(const std::vector<OwnStep>& sends) const {
    std::vector<bool> nodes(reached_.size());
    for (const OwnStep& send : sends) {
      if (send.plan->is_open || (!are_alternatives(sends) && !have_same_checks(*send.plan, *sends.front().plan)))
        return false;
      nodes[send.node] = true;
    }
    return sure_starts(std::move(nodes)) == base_size_;
  }

  void add_ways(const std::vector<OwnStep>& steps, std::vector<RegisterMachine::Way>& ways) {
    const auto add = [&](const OwnStep& step, const StepPlan* plan, std::vector<StateId> targets) {
      const Transition& transition = *step.transition;
      const StepPlan* gate = transition.sender == role_
                                 ? facts_.plan(transition, reached_[step.node].second, /*sees_payload=*/false)
                                 : nullptr;
      ways.push_back({.key = peer_key(transition.peer_of(role_), transition.signature),
                      .transition = &transition,
                      .plan = plan,
                      .gate = gate != nullptr && (gate->needs_sampler || !gate->checks.empty()) ? gate : nullptr,
                      .to = number_of({std::move(targets), plan->known_after})});
    };
    if (are_alternatives(steps)) {
      for (const OwnStep& step : steps) add(step, step.plan, {step.transition->to});
      return;
    }
    // What all the steps do alike.
    StepPlan& merged = machine_->merged_plans.emplace_back(*steps.front().plan);
    std::vector<StateId> targets;
    for (const OwnStep& step : steps) {
      targets.push_back(step.transition->to);
      if (!have_same_checks(merged, *step.plan)) merged.checks.clear();
      merged.known_after &= step.plan->known_after;
      for (const auto& [one, other] :
           {std::pair<const StepPlan*, const StepPlan*>(&merged, step.plan), {step.plan, &merged}}) {
        for (const Guard::Update& update : one->updates) {
          const auto is_alike = [&](const Guard::Update& each) {
            return each.slot == update.slot && is_same(each.value, update.value);
          };
          if (std::ranges::none_of(other->updates, is_alike)) merged.known_after &= ~slot_bit(update.slot);
        }
      }
    }
    std::erase_if(merged.updates,
                  [&](const Guard::Update& update) { return (merged.known_after & slot_bit(update.slot)) == 0; });
    add(steps.front(), &merged, std::move(targets));
  }

  const RoleFacts& facts_;
  const Protocol& protocol_;
  RoleId role_;
  Rivals rivals_;
  std::unique_ptr<RegisterMachine> machine_ = std::make_unique<RegisterMachine>();
  std::map<Subset, std::uint32_t> numbers_;
  std::vector<const Subset*> subsets_;
  std::vector<std::pair<StateId, SlotSet>> reached_;  // by node
  std::size_t base_size_ = 0;
  UnseenGraph graph_;
  std::size_t work_ = 0;
};

}  // namespace

std::unique_ptr<RegisterMachine> RegisterMachine::of(const RoleFacts& facts) {
  return facts.has_plans() && !facts.protocol().is_concurrent() ? Builder(facts).run() : nullptr;
}

}  // namespace parley
