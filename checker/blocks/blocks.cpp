#include "checker/blocks/blocks.hpp"

#include "checker/blocks/role_layout.hpp"
#include "checker/blocks/shared_channels.hpp"
#include "checker/finite/finite.hpp"
#include "checker/shape.hpp"
#include "checker/witness.hpp"
#include "protocol/branches.hpp"

#include <algorithm>

namespace parley {
namespace {

Verdict find_flaw(const Protocol& protocol, Scope scope, const Deadline& deadline) {
  const Layout layout = layout_of_all_states(protocol);
  Verdict verdict = protocol.has_data
                        ? decide_symbolic(layout.protocol, std::min(scope, Scope::assertions), deadline)
                        : Verdict{.flaw = find_finite_flaw(layout.protocol)};
  if (std::optional<Flaw>& flaw = verdict.flaw) {
    flaw->state = layout.state_origins[flaw->state];
    flaw->path = layout.original(flaw->path);
    flaw->steps = layout.original(flaw->steps);
  }
  if (verdict.open) {
    for (StateId& state : verdict.open->question.states) state = layout.state_origins[state];
  }
  return verdict;
}

/// Without guards more states are confusable and more messages available, so what holds then needs no solver.
Verdict decide_role(const Protocol& layout, RoleId role, const Deadline& deadline) {
  Verdict plain = decide_finite_for(layout, role, deadline);
  if (!layout.has_data) return plain;
  std::vector<Condition> in_doubt;
  for (const Condition condition :
       {Condition::send_coherence, Condition::receive_coherence, Condition::no_mixed_choice}) {
    if (plain.open || std::ranges::count(plain.violations, condition, &Violation::condition) > 0 ||
        (condition == Condition::send_coherence && !is_free_of_guards(layout, role)))
      in_doubt.push_back(condition);
  }
  return in_doubt.empty() ? plain : decide_conditions(layout, role, in_doubt, deadline);
}

/// Adds the violation in the protocol's own terms. Entering a block wrongly shows in a send that opens it.
void add_suspects(const Protocol& protocol, const Layout& layout, const Violation& found,
                  std::vector<Violation>& suspects) {
  const auto messages_of = [&](const Path& path) {
    Path kept = layout.original(path);
    std::erase_if(kept, [&](const Step& step) { return protocol.transitions[step.transition].is_silent(); });
    return kept;
  };
  const Path act = layout.original({found.act});
  if (act.empty()) return;
  Violation suspect{.condition = found.condition,
                    .role = found.role,
                    .assumed = messages_of(found.assumed),
                    .act = act.front(),
                    .actual = messages_of(found.actual)};
  if (found.due) suspect.due = layout.original({*found.due}).front();
  if (found.condition == Condition::receive_coherence) {
    for (const Event& event : found.trace) {
      if (event.from >= protocol.roles.size()) continue;
      Event& kept = suspect.trace.emplace_back(event);
      if (event.kind != EventKind::timeout)
        kept.message = Message(event.message.signature(), layout.transition_origins[event.message.origin()],
                               event.message.values());
    }
    return suspects.push_back(std::move(suspect));
  }
  for (const Transition* opener :
       protocol.table<Branches>().openers(protocol.transitions[act.front().transition])) {
    if (!opener->is_up_to(found.role)) continue;
    if (opener->id != act.front().transition) suspect.act = plain_step(protocol, opener->id);
    add_trace(protocol, suspect);
    return suspects.push_back(std::move(suspect));
  }
}

}  // namespace

Verdict decide_with_blocks(const Protocol& protocol, Scope scope, const Deadline& deadline) {
  constexpr std::size_t enough_suspects = 64;
  Verdict verdict = find_flaw(protocol, scope, deadline);
  if (verdict.flaw || verdict.open || scope != Scope::implementability) return verdict;
  for (RoleId role = 0; role < protocol.roles.size() && verdict.suspects.size() < enough_suspects; ++role) {
    if (sees_everything(protocol, role)) continue;
    for (const BranchId focus : branches_to_focus_on(protocol, role)) {
      const Layout layout = layout_for_role(protocol, role, focus);
      const Verdict own = decide_role(layout.protocol, role, deadline);
      if (!verdict.open && !own.violations.empty())
        verdict.open = {.question = {.kind = Question::Kind::branches, .role = role},
                        .obstacle = Obstacle::no_run_went_wrong};
      if (!verdict.open) verdict.open = own.open;
      for (const Violation& found : own.violations) add_suspects(protocol, layout, found, verdict.suspects);
      if (verdict.open && deadline.passed()) return verdict;
    }
  }
  if (const auto channel = verdict.open ? std::nullopt : channel_that_may_jam(protocol))
    verdict.open = {
        .question = {.kind = Question::Kind::shared_channel, .role = channel->second, .sender = channel->first},
        .obstacle = Obstacle::no_run_went_wrong};
  return verdict;
}

}  // namespace parley
