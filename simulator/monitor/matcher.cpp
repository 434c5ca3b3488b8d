#include "simulator/monitor/matcher.hpp"

#include <tuple>

#include "protocol/support/sorted.hpp"

namespace parley {
namespace {

std::uint64_t key_of(RoleId receiver, SignatureId signature) { return std::uint64_t{receiver} << 32U | signature; }

RoleId first_sender(const Protocol& protocol, StateId state) {
  const std::span<const Transition> leaving = protocol.leaving(state);
  return leaving.empty() || protocol.states[state].final ? no_role : leaving.front().sender;
}

}  // namespace

Matcher::Matcher(const Protocol& protocol)
    : protocol_(&protocol), shared_(std::make_shared<Shared>()), lanes_(protocol.roles.size()) {
  if (protocol.has_data)
    shared_->stepper = std::make_unique<Stepper>(protocol, std::make_shared<const ValueSource>(protocol));
  shared_->initial = protocol.initial_registers();
  shared_->exits.resize(protocol.transitions.size());

  for (const Transition& each : protocol.transitions) {
    shared_->exits[each.id] = {key_of(each.receiver, each.signature), each.id, each.to,
                               first_sender(protocol, each.to),       false,   exits_of(each.to)};
  }
  for (StateId state = 0; state < protocol.states.size(); ++state) {
    const std::span<Exit> exits = exits_of(state);
    std::sort(exits.begin(), exits.end(), [](const Exit& a, const Exit& b) {
      return std::tie(a.key, a.transition) < std::tie(b.key, b.transition);
    });
  }
  restart();
}

std::span<Matcher::Exit> Matcher::exits_of(StateId state) const {
  return std::span(shared_->exits).subspan(protocol_->first_leaving[state], protocol_->leaving(state).size());
}

void Matcher::restart() {
  state_ = protocol_->initial;
  registers_ = shared_->initial;
  sender_ = first_sender(*protocol_, state_);
  exits_ = exits_of(state_);
  backlog_ = 0;
  for (Lane& lane : lanes_) {
    lane.owed.clear();
    lane.ahead.clear();
  }
}

Matcher::Exit* Matcher::pass_guard(Exit* first, const Message& message) {
  for (Exit* exit = first; exit != exits_.data() + exits_.size() && exit->key == first->key; ++exit) {
    const Transition& transition = protocol_->transitions[exit->transition];
    if (shared_->stepper->apply(transition, message.values(), registers_)) return exit;
  }
  return nullptr;
}

bool Matcher::take(RoleId receiver, const Message& message) {
  Exit* exit = find_by_key(exits_, key_of(receiver, message.signature()));
  if (exit != nullptr && protocol_->has_data) exit = pass_guard(exit, message);
  if (exit == nullptr) return false;
  Lane& lane = lanes_[receiver];
  if (lane.ahead.empty()) {
    Entry& owed = lane.owed.extend();
    owed.message = message;
    owed.transition = exit->transition;
    owed.peer = sender_;
    owed.kind = EventKind::receive;
  } else {
    // On a FIFO channel, the first receive that is not matched has the first send that is not.
    if (!lane.ahead.front().is(EventKind::receive, sender_)) return false;
    lane.ahead.pop();
    --backlog_;
  }
  if (!exit->taken) shared_->first_taken.push_back(exit->transition);
  exit->taken = true;
  state_ = exit->to;
  sender_ = exit->next_sender;
  exits_ = exit->next_exits;

  return true;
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

bool Matcher::is_complete() const {
  return sender_ == no_role &&
         std::all_of(lanes_.begin(), lanes_.end(), [](const Lane& lane) { return lane.owed.empty(); });
}

}  // namespace parley
