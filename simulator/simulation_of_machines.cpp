#include "runtime/finite_actor.hpp"
#include "simulator/simulation.hpp"

// The commonest campaign has only finite canonical machines, on `fifo`, with no block and no time-out. Its steps
// need no virtual call and no `Event`. They leave the moves in the same order as those of `Simulation::play`,
// which repeats a failed run from its seed.

namespace parley {

bool Simulation::has_only_finite_machines() const {
  const auto is_finite = [](const auto& actor) { return dynamic_cast<const FiniteActor*>(actor.get()) != nullptr; };
  return !matcher_.concurrent() && std::ranges::all_of(cast_, is_finite);
}

std::optional<Ending> Simulation::play_machines(Scheduler& scheduler, Chooser& chooser, std::uint64_t until) {
  // A role has at most one send, and one receive for each role that ever sends to it.
  Move* const moves = moves_.room_for(seats_.size() + protocol().transitions.size());
  std::size_t count = moves_.all().size();
  Seat* const seats = seats_.data();
  std::uint64_t left = until - events_;
  std::optional<Ending> ending;
  Message chosen;
  const auto add = [&](Seat& seat, Move move) __attribute__((always_inline)) {
    MoveList::store(moves[count++], move);
    ++seat.moves;
  };
  while (left > 0 && count > 0) {
    const std::size_t index = scheduler.next({moves, count});
    if (index == Scheduler::end_run) [[unlikely]] {
      ending = Ending::step_limit;
      break;
    }
    const RoleId role = moves[index].role;
    const RoleId from = moves[index].from;
    moves[index] = moves[--count];
    Seat& seat = seats[role];
    auto& actor = static_cast<FiniteActor&>(*seat.actor);
    const auto withdraw_other_moves = [&]() __attribute__((always_inline)) {
      seat.inbox->next_turn();
      if (seat.moves > 1) [[unlikely]]
        count -= std::ranges::remove(std::span(moves, count), role, &Move::role).size();
      seat.moves = 0;
    };
    const FiniteActor::Edge* edge = nullptr;
    bool conforms = false;
    if (from == no_role) {
      const bool is_bare = actor.state().has_one_bare_send;
      edge = is_bare ? &actor.state().first_send : &actor.choose_send(chooser, scheduler.wanted(), chosen);
      const RoleId to = edge->peer;
      withdraw_other_moves();
      Inbox& inbox = *seats[to].inbox;
      Inbox::Channel& channel = inbox.from(role);
      if (channel.messages.empty() && inbox.is_open(channel)) add(seats[to], Move::receive(to, role));
      Message& message = channel.messages.extend();
      if (is_bare) [[likely]]
        message = Message(edge->signature, edge->transition);
      else
        message = std::exchange(chosen, {});
      conforms = matcher_.feed_lanes(EventKind::send, role, to, message);
    } else {
      Inbox::Channel& channel = seat.inbox->from(from);
      const Message& message = channel.messages.front();
      edge = actor.receive_of(from, message);
      if (edge == nullptr) [[unlikely]] {
        --seat.moves;
        Inbox::close(channel);
        continue;
      }
      withdraw_other_moves();
      conforms = matcher_.feed_lanes(EventKind::receive, role, from, message);
      channel.messages.pop();
    }
    --left;
    const FiniteActor::State& state = actor.follow(*edge);
    if (!conforms) [[unlikely]] {
      ending = Ending::violation;
      break;
    }
    if (state.can_send) add(seat, Move::send(role));
    for (const RoleId sender : state.all_senders) {
      Inbox::Channel& channel = seat.inbox->from(sender);
      seat.inbox->open(channel);
      if (!channel.messages.empty()) add(seat, Move::receive(role, sender));
    }
  }
  events_ = until - left;
  moves_.keep_first(count);
  for (const Seat& seat : seats_) static_cast<FiniteActor&>(*seat.actor).take_stance();
  return ending;
}

}  // namespace parley
