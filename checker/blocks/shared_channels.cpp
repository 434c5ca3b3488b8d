#include "checker/blocks/shared_channels.hpp"

#include "protocol/branches.hpp"

#include <algorithm>
#include <map>
#include <set>

// A message stays at the head of a channel only while its receiver waits for an earlier event of that branch. In
// the end that waits for a message on another shared channel, which lies behind another head. So a jam is a cycle
// of shared channels, each of which waits for the next. A receive that comes before the head's own send cannot be
// waited for, and a data-flow analysis finds which do. Earlier blocks need no look, as they would jam first.
namespace parley {
namespace {

/// A receive on `channel` may lie in the past of `role`, and not in that of `stranger`.
struct Secret {
  RoleId role;
  RoleId stranger;
  std::uint32_t channel;

  auto operator<=>(const Secret&) const = default;
};
using Secrets = std::set<Secret>;

class JamSearch {
 public:
  explicit JamSearch(const Protocol& protocol)
      : protocol_(protocol), branches_(protocol.table<Branches>()), secrets_(protocol.states.size()) {
    for (const Transition& step : protocol.transitions) {
      if (branches_.shares_channel(step)) channels_.try_emplace({step.sender, step.receiver}, channels_.size());
    }
    waits_for_.resize(channels_.size());
  }

  std::optional<std::pair<RoleId, RoleId>> run() {
    if (channels_.size() < 2) return {};
    const Adjacency successors = protocol_.successors();
    for (StateId state = 0; state < secrets_.size(); ++state) open_.insert(state);
    while (!open_.empty()) {
      const StateId state = open_.extract(open_.begin()).value();
      if (protocol_.states[state].branch == main_branch) continue;
      if (protocol_.states[state].final) flow(secrets_[state], successors[state].front());
      for (const Transition& step : protocol_.leaving(state)) take(step);
    }
    const Components components = find_components(waits_for_);
    for (const auto& [ends, channel] : channels_) {
      if (std::ranges::any_of(waits_for_[channel], [&, own = channel](std::uint32_t other) {
            return components.of[other] == components.of[own];
          }))
        return ends;
    }
    return {};
  }

 private:
  void flow(const Secrets& secrets, StateId to) {
    if (protocol_.states[to].branch == main_branch) return;
    const std::size_t before = secrets_[to].size();
    secrets_[to].insert(secrets.begin(), secrets.end());
    if (secrets_[to].size() > before) open_.insert(to);
  }

  void take(const Transition& step) {
    const Secrets& before = secrets_[step.from];
    if (step.kind == Transition::Kind::fork) {
      for (const BranchId branch : protocol_.blocks[step.block].branches)
        flow(before, protocol_.branches[branch].entry);
      return;
    }
    if (step.kind != Transition::Kind::message) return flow(before, step.to);
    Secrets after;
    for (const Secret& secret : before) {
      // The receiver learns all that lies in the sender's past.
      if (secret.stranger != step.receiver || before.contains({secret.role, step.sender, secret.channel}))
        after.insert(secret);
      if (secret.role == step.sender && secret.stranger != step.receiver)
        after.insert({step.receiver, secret.stranger, secret.channel});
    }
    if (branches_.shares_channel(step)) note_shared(step, before, after);
    flow(after, step.to);
  }

  void note_shared(const Transition& step, const Secrets& before, Secrets& after) {
    const std::uint32_t channel = channels_.at({step.sender, step.receiver});
    for (const Secret& secret : before) {
      if (secret.role == step.receiver && secret.stranger == step.sender && secret.channel != channel)
        waits_for_[channel].push_back(secret.channel);
    }
    BranchId outermost = protocol_.states[step.from].branch;
    while (protocol_.branch_around(outermost) != main_branch) outermost = protocol_.branch_around(outermost);
    for (const RoleId stranger : branches_[outermost].roles) {
      if (stranger != step.receiver) after.insert({step.receiver, stranger, channel});
    }
  }

  const Protocol& protocol_;
  const Branches& branches_;
  std::map<std::pair<RoleId, RoleId>, std::uint32_t> channels_;  // the shared ones, numbered
  std::vector<Secrets> secrets_;                                 // by state
  std::set<StateId> open_;
  Adjacency waits_for_;
};

}  // namespace

std::optional<std::pair<RoleId, RoleId>> channel_that_may_jam(const Protocol& protocol) {
  return JamSearch(protocol).run();
}

}  // namespace parley
