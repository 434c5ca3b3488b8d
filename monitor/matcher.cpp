#include "monitor/matcher.hpp"

#include "base/sorted.hpp"
#include "protocol/assertions.hpp"

#include <algorithm>
#include <cassert>
#include <tuple>

namespace parley {
Matcher::Matcher(MonitorWorkspace& workspace) : workspace_(&workspace), lanes_(workspace.protocol.roles.size()) {
  if (workspace.protocol.is_concurrent() || !workspace.protocol.network.is_default() ||
      !workspace.protocol.sight.is_whole())
    concurrent_.emplace(workspace);
  restart();
}

bool Matcher::is_at(Milestone& milestone) const {
  if (concurrent_) return concurrent_->is_at(milestone);
  if (backlog_ > 0 || std::ranges::any_of(lanes_, [](const Lane& lane) { return !lane.owed.empty(); }))
    return false;
  milestone.state = state_;
  milestone.registers = registers_;
  return true;
}

void Matcher::restart(const Milestone* from) {
  if (concurrent_) return concurrent_->restart(from);
  go_through(workspace_->exits.way_into(from != nullptr ? from->state : protocol().initial));
  ValueAccess::copy(from != nullptr ? from->registers : workspace_->exits.initial_registers(), registers_);
  backlog_ = 0;
  for (Lane& lane : lanes_) {
    lane.owed.clear();
    lane.ahead.clear();
  }
}

const Exit* Matcher::pass_guard(const Exit* first, const Message& message) {
  for (const Exit* exit = first; exit != exits_.data() + exits_.size() && exit->key == first->key; ++exit) {
    const Transition& transition = protocol().transitions[exit->transition];
    if (!transition.assertions.empty() && workspace_->stepper->allows(transition, message.values(), registers_)) {
      if (std::optional<Outcome> failure = failed_assertion(protocol(), transition, message.values(), registers_))
        throw RunStopped(std::move(*failure));
    }
    if (workspace_->stepper->apply(transition, message.values(), registers_)) return exit;
  }
  return nullptr;
}

bool Matcher::catch_up() {
  while (sender_ != no_role) {
    Queue<Entry>& ahead = lanes_[sender_].ahead;
    if (ahead.empty()) return true;
    const Entry& entry = ahead.front();
    if (entry.kind != EventKind::send || !take(entry.peer, entry.message)) return false;
    ahead.pop();
    --backlog_;
  }
  return backlog_ == 0;
}

std::vector<Due> Matcher::dues() const {
  if (concurrent_) return concurrent_->dues();
  std::vector<Due> dues;
  for (std::size_t role = 0; role < lanes_.size(); ++role) {
    if (const Queue<Entry>& owed = lanes_[role].owed; !owed.empty())
      dues.push_back(
          {.role = static_cast<RoleId>(role), .peer = owed.front().peer, .message = owed.front().message});
  }
  if (sender_ != no_role) dues.push_back({.role = sender_});
  return dues;
}

bool Matcher::is_complete() const {
  if (concurrent_) return concurrent_->is_complete();
  return sender_ == no_role &&
         std::all_of(lanes_.begin(), lanes_.end(), [](const Lane& lane) { return lane.owed.empty(); });
}

}  // namespace parley
