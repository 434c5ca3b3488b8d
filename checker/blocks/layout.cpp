#include "checker/blocks/layout.hpp"

#include "base/limits.hpp"
#include "base/text/wording.hpp"
#include "protocol/branches.hpp"

#include <parley/protocol/error.hpp>

#include <algorithm>
#include <numeric>
#include <unordered_map>

namespace parley {
namespace {

[[noreturn]] void refuse_size() {
  throw Error(Error::Kind::limit,
              "the protocol's blocks are nested too deeply, or have too many branches, to be checked");
}

class RunsWriter final : public LayoutWriter {
 public:
  RunsWriter(const Protocol& protocol, bool reaches_all) : LayoutWriter(protocol), reaches_all_(reaches_all) {}

 private:
  /// A branch that may never end would hide those after it, so each of those is also written alone.
  void write_block(const Transition& fork, StateId start, StateId end) override {
    StateId at = start;
    bool may_be_hidden = false;
    for (const BranchId branch : original_.blocks[fork.block].branches) {
      if (may_be_hidden) set_final(write_branch(branch, start));
      at = write_branch(branch, at);
      may_be_hidden = may_be_hidden || (reaches_all_ && !original_.table<Branches>()[branch].surely_can_end);
    }
    add_step(at, skip(), end);
  }

  bool reaches_all_;
};

}  // namespace

Path Layout::original(const Path& path) const {
  Path kept;
  for (const Step& step : path) {
    if (transition_origins[step.transition] != no_transition)
      kept.push_back({transition_origins[step.transition], step.values});
  }
  return kept;
}

LayoutWriter::LayoutWriter(const Protocol& original)
    : original_(original), no_payload_(static_cast<SignatureId>(original.signatures.size())) {
  Protocol& made = layout_.protocol;
  made.roles.resize(original.roles.size());
  made.registers = original.registers;
  made.signatures = original.signatures;
  made.signatures.emplace_back();
  made.has_data = original.has_data;
  made.has_timeouts = original.has_timeouts;
  made.has_assertions = original.has_assertions;
  made.network = original.network;
  nobody_ = add_role();
}

RoleId LayoutWriter::add_role() {
  if (layout_.protocol.roles.size() == no_role) refuse_size();
  layout_.protocol.roles.emplace_back();
  return static_cast<RoleId>(layout_.protocol.roles.size() - 1);
}

StateId LayoutWriter::add_state(StateId origin) {
  if (layout_.state_origins.size() == 4 * limits::states) refuse_size();
  layout_.protocol.states.emplace_back();
  layout_.state_origins.push_back(origin);
  return static_cast<StateId>(layout_.state_origins.size() - 1);
}

Transition LayoutWriter::skip() const {
  return {.sender = no_role,
          .receiver = no_role,
          .signature = no_payload_,
          .action = UINT32_MAX,
          .receivers_action = UINT32_MAX,
          .id = no_transition,
          .kind = Transition::Kind::join,
          .lanes = {nobody_, nobody_}};
}

/// Until `write` numbers them, a step's `id` is its origin.
StateId LayoutWriter::add_step(StateId from, Transition step, std::optional<StateId> to) {
  step.from = from;
  step.to = to ? *to : add_state(layout_.state_origins[from]);
  step.block = no_block;
  return layout_.protocol.transitions.emplace_back(std::move(step)).to;
}

StateId LayoutWriter::write_branch(BranchId branch, StateId start) {
  const StateId end = add_state(original_.blocks[original_.branches[branch].block].inside);
  add_step(start, skip(), copy_branch(branch, end));
  return end;
}

StateId LayoutWriter::copy_branch(BranchId branch, std::optional<StateId> end) {
  std::unordered_map<StateId, StateId> copies;
  std::unordered_map<BlockId, StateId> block_starts;
  std::vector<StateId> open;
  const auto copy_of = [&](StateId state) {
    const bool is_final = original_.states[state].final;
    if (is_final && end) return *end;
    const auto [entry, is_new] = copies.try_emplace(state);
    if (!is_new) return entry->second;
    open.push_back(state);
    entry->second = add_state(state);
    if (is_final) set_final(entry->second);
    return entry->second;
  };
  const auto start_of = [&](const Transition& fork) {
    const auto [entry, is_new] = block_starts.try_emplace(fork.block);
    if (is_new) write_block(fork, entry->second = add_state(fork.to), copy_of(fork.to));
    return entry->second;
  };
  const StateId entry = copy_of(original_.branches[branch].entry);
  for (std::size_t done = 0; done < open.size(); ++done) {
    for (const Transition& step : original_.leaving(open[done])) {
      Transition copy = step;
      if (step.is_silent()) copy.lanes = {nobody_, nobody_};
      adapt(copy);
      add_step(copies.at(step.from), std::move(copy),
               step.kind == Transition::Kind::fork ? start_of(step) : copy_of(step.to));
    }
  }
  return entry;
}

Layout LayoutWriter::write() && {
  Protocol& made = layout_.protocol;
  made.initial = made.branches[main_branch].entry = copy_branch(main_branch, {});
  std::ranges::stable_sort(made.transitions, {}, &Transition::from);
  made.first_leaving.assign(made.states.size() + 1, 0);
  for (Transition& step : made.transitions) {
    layout_.transition_origins.push_back(
        std::exchange(step.id, static_cast<TransitionId>(layout_.transition_origins.size())));
    ++made.first_leaving[step.from + 1];
  }
  std::partial_sum(made.first_leaving.begin(), made.first_leaving.end(), made.first_leaving.begin());
  return std::move(layout_);
}

Layout layout_in_order(const Protocol& protocol) { return RunsWriter(protocol, /*reaches_all=*/false).write(); }

Layout layout_of_all_states(const Protocol& protocol) { return RunsWriter(protocol, /*reaches_all=*/true).write(); }

}  // namespace parley
