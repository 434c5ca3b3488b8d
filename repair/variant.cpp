#include "repair/variant.hpp"

#include "base/sorted.hpp"
#include "protocol/guard/guard.hpp"
#include "readers/read.hpp"

#include <set>

// A new message has no condition but its own value, and sets nothing that the old text reads. So where the steps
// correspond, the guards do too, though an assignment may have moved from the step before it onto the new one.

namespace parley::repairing {
namespace {

/// Reading a variable later can tie together the copies of a message to several receivers.
std::vector<std::uint32_t> items_tested_by(const Transition& step) {
  std::vector<std::uint32_t> items;
  if (!step.guard) return items;
  for (const ExprPtr& condition : step.guard->conditions())
    std::ranges::copy(slots_in(condition, Op::payload), std::back_inserter(items));
  sort_unique(items);
  return items;
}

}  // namespace

Variant::Variant(const Protocol& original, const ProtocolEditor& editor, std::span<const NewMessage> messages)
    : edits(editor.edits_for(messages)),
      protocol(read_again(original, edited(original.sources.files.front().text(), edits))),
      original_(original),
      map_(edits) {
  for (const std::string& name : protocol.roles) {
    const auto found = std::ranges::find(original.roles, name);
    roles_.push_back(found == original.roles.end() ? no_role : static_cast<RoleId>(found - original.roles.begin()));
  }
}

std::optional<std::size_t> Variant::message_of(const Transition& step) const {
  const std::size_t tag = step.place.file == 0 ? map_.origin_of(step.place.offset).tag : TextEdit::no_tag;
  return tag == TextEdit::no_tag ? std::nullopt : std::optional(tag);
}

Variant::Identity Variant::identity_of(const Transition& step) const {
  return {step.place.file,
          step.place.file == 0 ? map_.origin_of(step.place.offset).offset : step.place.offset,
          step.kind,
          original_role(step.sender),
          original_role(step.receiver),
          protocol.signatures[step.signature]};
}

std::vector<const Transition*> Variant::next_old_steps(StateId state, bool* may_end) const {
  std::vector<const Transition*> steps;
  for (std::vector<StateId> open{state}; !open.empty();) {
    const StateId from = open.back();
    open.pop_back();
    if (may_end != nullptr && protocol.states[from].final) *may_end = true;
    for (const Transition& step : protocol.leaving(from)) {
      // Every cycle has an old step. A new one that may time out has taken the place of one, and so counts as such.
      if (message_of(step) && !step.times_out())
        open.push_back(step.to);
      else
        steps.push_back(&step);
    }
  }
  return steps;
}

std::optional<StateId> Variant::first_difference() const {
  if (protocol.roles.size() != original_.roles.size()) return original_.initial;
  const auto old_identity = [&](const Transition* step) {
    return Identity{step->place.file, step->place.offset, step->kind,
                    step->sender,     step->receiver,     original_.signatures[step->signature]};
  };
  const auto new_identity = [&](const Transition* step) { return identity_of(*step); };
  std::set<std::pair<StateId, StateId>> seen;
  std::vector<std::pair<StateId, StateId>> open;
  const auto visit = [&](StateId old, StateId now) {
    if (seen.emplace(old, now).second) open.emplace_back(old, now);
  };
  visit(original_.initial, protocol.initial);
  for (std::size_t done = 0; done < open.size(); ++done) {
    const auto [old, now] = open[done];
    bool may_end = false;
    std::vector<const Transition*> steps = next_old_steps(now, &may_end);
    std::vector<const Transition*> old_steps;
    for (const Transition& step : original_.leaving(old)) old_steps.push_back(&step);
    std::ranges::stable_sort(steps, {}, new_identity);
    std::ranges::stable_sort(old_steps, {}, old_identity);
    if (may_end != original_.states[old].final ||
        !std::ranges::equal(steps, old_steps, {}, new_identity, old_identity))
      return old;
    for (std::size_t i = 0; i < steps.size(); ++i) {
      if (message_of(*steps[i]) || items_tested_by(*steps[i]) != items_tested_by(*old_steps[i])) return old;
      visit(old_steps[i]->to, steps[i]->to);
      if (steps[i]->kind != Transition::Kind::fork) continue;
      const std::vector<BranchId>& old_branches = original_.blocks[old_steps[i]->block].branches;
      const std::vector<BranchId>& branches = protocol.blocks[steps[i]->block].branches;
      if (branches.size() != old_branches.size()) return old;
      for (std::size_t k = 0; k < branches.size(); ++k)
        visit(original_.branches[old_branches[k]].entry, protocol.branches[branches[k]].entry);
    }
  }
  return {};
}

}  // namespace parley::repairing
