#include <algorithm>

#include "tests/support/reference.hpp"

namespace parley::test {
namespace {

template <typename Item>
class Worklist {
 public:
  explicit Worklist(const Item& first) { add(first); }
  void add(const Item& item) {
    if (seen.insert(item).second) open_.push_back(item);
  }
  std::optional<Item> take() {
    if (open_.empty()) return {};
    Item item = std::move(open_.back());
    open_.pop_back();
    return item;
  }

  std::set<Item> seen;

 private:
  std::vector<Item> open_;
};

std::set<std::pair<StateId, StateId>> confusable_pairs(const Protocol& protocol, RoleId role) {
  Worklist<std::pair<StateId, StateId>> pairs({protocol.initial, protocol.initial});
  while (const auto pair = pairs.take()) {
    const auto [s, t] = *pair;
    pairs.add({t, s});
    for (const Transition& left : protocol.leaving(s)) {
      if (!left.involves(role)) {
        pairs.add({left.to, t});
        continue;
      }
      for (const Transition& right : protocol.leaving(t)) {
        if (right.action == left.action) pairs.add({left.to, right.to});
      }
    }
  }
  return pairs.seen;
}

bool is_available(const Protocol& protocol, const Transition& wanted, StateId start) {
  Worklist<std::pair<StateId, std::set<RoleId>>> walks({start, {wanted.receiver}});
  while (const auto walk = walks.take()) {
    for (const Transition& step : protocol.leaving(walk->first)) {
      std::set<RoleId> blocked = walk->second;
      if (step.sender == wanted.sender && step.receiver == wanted.receiver) {
        if (step.signature == wanted.signature && !blocked.contains(step.sender)) return true;
        if (!protocol.network.reorders()) continue;
      }
      if (blocked.contains(step.sender)) blocked.insert(step.receiver);
      walks.add({step.to, blocked});
    }
  }
  return false;
}

/// Whether a later message to its receiver can be sent before `due` is.
bool has_race(const Protocol& protocol, const Transition& due) {
  Worklist<std::pair<StateId, std::set<RoleId>>> walks({due.to, {due.sender, due.receiver}});
  while (const auto walk = walks.take()) {
    for (const Transition& step : protocol.leaving(walk->first)) {
      std::set<RoleId> blocked = walk->second;
      if (step.receiver == due.receiver && !blocked.contains(step.sender)) return true;
      if (blocked.contains(step.sender)) blocked.insert(step.receiver);
      walks.add({step.to, blocked});
    }
  }
  return false;
}

void add_faults(const Protocol& protocol, RoleId role, const Transition& act, StateId t, Faults& faults) {
  if (act.sender == role && !moves_of(protocol, role, unseen_closure(protocol, role, {t})).contains(act.action)) {
    faults.emplace(role, Condition::send_coherence);
  }
  for (const Transition& due : protocol.leaving(t)) {
    if (due.receiver != role) continue;
    if (act.sender == role) faults.emplace(role, Condition::no_mixed_choice);
    const bool is_other =
        act.sender != due.sender || (protocol.network.reorders() && act.signature != due.signature);
    if (protocol.network.has_mailboxes()) {
      if (act.id == due.id && has_race(protocol, due)) faults.emplace(role, Condition::mailbox_race);
    } else if (act.receiver == role && is_other && is_available(protocol, act, due.to)) {
      faults.emplace(role, Condition::receive_coherence);
    }
  }
}

}  // namespace

Faults reference_faults(const Protocol& protocol) {
  Faults faults;
  for (RoleId role = 0; role != protocol.roles.size(); ++role) {
    for (const auto& [s, t] : confusable_pairs(protocol, role)) {
      for (const Transition& act : protocol.leaving(s)) add_faults(protocol, role, act, t, faults);
    }
  }
  return faults;
}

}  // namespace parley::test
