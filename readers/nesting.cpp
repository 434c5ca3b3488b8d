#include "readers/nesting.hpp"

#include "base/limits.hpp"
#include "base/text/wording.hpp"

namespace parley {

void nest_branches(const std::vector<std::vector<BranchStart>>& branches, ProtocolBuilder& builder) {
  const Protocol& protocol = builder.so_far();
  const auto refuse = [&](StateId state, Place place, const char* cause) {
    throw PlacedError(Error::Kind::ill_formed, place,
                      "the state " + in_quotes(protocol.states[state].name) + cause);
  };
  std::vector<std::vector<const Transition*>> leaving(protocol.states.size());
  std::vector<bool> is_inside(protocol.states.size());
  for (const Block& block : protocol.blocks) is_inside[block.inside] = true;
  for (const Transition& step : protocol.transitions) {
    leaving[step.from].push_back(&step);
    if (is_inside[step.to] && step.kind != Transition::Kind::fork)
      refuse(step.to, step.place, " is that of a block, so only a fork may lead to it");
    if (is_inside[step.from] &&
        (leaving[step.from].size() > 1 || step.kind != Transition::Kind::join || protocol.states[step.from].final))
      refuse(step.from, step.place, " is that of a block, so it is not final and only that block's join leaves it");
  }
  std::vector<bool> is_placed(protocol.states.size());
  std::vector<std::size_t> depths{0};  // by branch
  std::vector<StateId> open;
  const auto put = [&](StateId state, BranchId branch, Place place) {
    if (is_placed[state] && protocol.states[state].branch != branch) refuse(state, place, " lies in two branches");
    if (!is_placed[state]) open.push_back(state);
    is_placed[state] = true;
    builder.put_into(branch, state);
  };
  const auto open_block = [&](BlockId block, BranchId around) {
    for (const auto& [name, state, place] : branches[block]) {
      if (leaving[state].empty() || is_inside[state])
        refuse(state, place, " starts a branch, so it needs a message or a fork");
      if (depths.emplace_back(depths[around] + 1) > limits::nesting)
        throw PlacedError(Error::Kind::unsupported, place,
                          "blocks are nested deeper than the limit of " + std::to_string(limits::nesting));
      const BranchId branch = builder.add_branch(block, name);
      builder.set_entry(branch, state);
      put(state, branch, place);
    }
  };
  if (is_inside[protocol.initial]) refuse(protocol.initial, {}, " is that of a block, so it cannot be the first");
  for (put(protocol.initial, main_branch, {}); !open.empty();) {
    const StateId state = open.back();
    open.pop_back();
    for (const Transition* step : leaving[state]) {
      put(step->to, protocol.states[state].branch, step->place);
      if (step->kind == Transition::Kind::join) open_block(step->block, protocol.states[state].branch);
    }
  }
  for (const Transition& step : protocol.transitions) {
    if (!is_placed[step.from]) refuse(step.from, step.place, " is reached by nothing, so it lies in no branch");
  }
}

}  // namespace parley
