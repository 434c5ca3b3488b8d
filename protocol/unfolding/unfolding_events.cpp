// How an unfolding takes events in, and which steps agree with them on each network.
#include "protocol/unfolding/plan.hpp"
#include "protocol/unfolding/unfolding.hpp"

#include <algorithm>

namespace parley {

void Unfolding::add(std::uint32_t queue, Entry entry, std::uint64_t known_order) {
  rewind();
  const std::uint32_t role = plan_->owners[queue];
  entry.position = ++positions_[role];
  if (network_.has_mailboxes() && UnfoldingPlan::holds_sends(queue)) {
    const std::uint64_t number = ++mailed_[plan_->receiver_of(queue)];
    entry.arrival = number <= known_order ? number : not_yet;
  }
  queues_[queue].push(std::move(entry));
  ++cells_[first_left_ + 1 + role];
  cells_[first_left_] = ++backlog_;
}

void Unfolding::note_arrival(std::uint32_t queue, bool is_late) {
  assert(network_.arrivals && UnfoldingPlan::holds_sends(queue));
  const std::int64_t place = arrived_[queue]++;
  if (place < 0) return;
  Entry& entry = queues_[queue][static_cast<std::size_t>(place)];
  entry.arrival = positions_[plan_->receiver_of(queue)];
  entry.is_late = is_late;
}

void Unfolding::add_probe(const Transition& step, RoleId role, const Values* payload) {
  add(step.sender == role ? UnfoldingPlan::sends_of(step) : UnfoldingPlan::takings_of(step),
      {.message = Message(step.signature, step.id, payload != nullptr ? *payload : Values()),
       .only = step.id,
       .has_values = payload != nullptr});
  probed_ = protocol_->states[step.from].branch;
}

std::uint64_t Unfolding::first_send_of(const Transition& way) const {
  if (!way.is_silent()) {
    const Entry* send = head(UnfoldingPlan::sends_of(way));
    return send != nullptr ? send->position : not_yet;
  }
  std::uint64_t first = not_yet;
  for (const Transition* opener : plan_->openers[way.id]) first = std::min(first, first_send_of(*opener));
  return first;
}

const Unfolding::Entry* Unfolding::next_send(StateId state) const {
  const Entry* first = nullptr;
  const auto look_at = [&](const Transition& step) {
    const Entry* send = head(UnfoldingPlan::sends_of(step));
    if (send != nullptr && (first == nullptr || send->position < first->position)) first = send;
  };
  for (const Transition& way : protocol_->leaving(state)) {
    if (!way.is_silent()) look_at(way);
    for (const Transition* opener : plan_->openers[way.id]) look_at(*opener);
  }
  return first;
}

bool Unfolding::fits(std::uint32_t lane, const Entry* entry, const Transition& step) const {
  const auto [role, outer, has_siblings] = plan_->lanes[lane];
  if (entry == nullptr) return has_siblings || left_of(role) == 0;
  // With no other branch to explain them, it may not pass over any of its role's events.
  if (!has_siblings && entry->position + left_of(role) != positions_[role] + 1) return false;
  return entry->position > cells_[first_lane_ + lane] && (entry->only == no_transition || entry->only == step.id);
}

/// The lane's role is to be at rest, and no message that is yet to be sent holds it up.
bool Unfolding::is_overdue(std::uint32_t lane) const {
  return aim_.resting && (*aim_.resting == no_role || *aim_.resting == plan_->lanes[lane].role) &&
         cells_[first_lane_ + lane] != not_yet;
}

// Whatever comes later in the branch would find an older event in its way. So the sender's oldest event among those
// of the state decides.
void Unfolding::list_steps(BranchId branch, std::vector<Way>& ways) const {
  const StateId state = state_of(branch);
  const std::span<const Transition> leaving = protocol_->leaving(state);
  const auto first = std::ssize(ways);
  const auto is_unseen = [&](const Transition* opener) { return !is_seen(opener->sender); };
  if (protocol_->sight.lacks_roles() && !leaving.empty() &&
      (leaving.front().is_silent() ? std::ranges::any_of(plan_->openers[leaving.front().id], is_unseen)
                                   : is_unseen(&leaving.front()))) {
    list_unseen_choice(state, ways);
  } else {
    const Entry* decisive = next_send(state);
    for (const Transition& step : leaving) {
      if (decisive == nullptr || first_send_of(step) == decisive->position) list_with_send(step, decisive, ways);
    }
  }
  if (!network_.arrivals || std::ssize(ways) - first < 2 || !protocol_->has_timeouts) return;
  // A message and its twin are both listed, the likelier first.
  const auto likelier = std::find_if(ways.begin() + first, ways.end(), [&](const Way& way) {
    if (way.step->is_silent() || !is_seen(way.step->receiver)) return !way.step->times_out();
    const Entry* send = head(UnfoldingPlan::sends_of(*way.step));
    return way.step->times_out() == (send == nullptr || send->arrival == not_yet || send->is_late);
  });
  if (likelier != ways.end()) std::iter_swap(ways.begin() + first, likelier);
}

// Only messages to one receiver show their order.
void Unfolding::list_unseen_choice(StateId state, std::vector<Way>& ways) const {
  const std::span<const Transition> leaving = protocol_->leaving(state);
  for (const Transition& step : leaving) {
    const Entry* send = step.is_silent() ? nullptr : head(UnfoldingPlan::sends_of(step));
    const auto has_come_earlier = [&](const Transition& other) {
      return other.receiver == step.receiver && first_send_of(other) < first_send_of(step);
    };
    if (step.is_silent() || !network_.arrivals || std::ranges::none_of(leaving, has_come_earlier))
      list_with_send(step, send, ways);
  }
}

void Unfolding::list_with_send(const Transition& step, const Entry* send, std::vector<Way>& ways) const {
  if (step.is_silent() || is_hidden(step))
    ways.push_back({.step = &step});
  else if (!fits(plan_->ends[step.id].sender, send, step))
    return;
  else if (network_.arrivals)
    list_arrival(step, send, ways);
  else
    list_taking(step, send, ways);
}

// Between a message and its twin, the receiver's older event decides.
void Unfolding::list_taking(const Transition& step, const Entry* send, std::vector<Way>& ways) const {
  const Entry* taking = head(UnfoldingPlan::takings_of(step));
  const auto is_taken_earlier = [&](const Transition& twin) {
    const Entry* other =
        twin.action == step.action && twin.kind != step.kind ? head(UnfoldingPlan::takings_of(twin)) : nullptr;
    return other != nullptr && (taking == nullptr || other->position < taking->position);
  };
  const std::uint32_t receiver = plan_->ends[step.id].receiver;
  if (!fits(receiver, taking, step) ||
      (protocol_->has_timeouts && std::ranges::any_of(protocol_->leaving(step.from), is_taken_earlier)))
    return;
  if (aim_.resting && ((send == nullptr && is_seen(step.sender)) || (taking == nullptr && is_seen(step.receiver))))
    return;
  // A message that is to be lost stands in the way only until then.
  if (network_.has_mailboxes() && is_seen(step.receiver) && send != nullptr &&
      (taking == nullptr || !step.times_out()) && send->arrival < cells_[mailbox_cell(receiver)])
    return;
  if (network_.reorders() && send != nullptr && taking != nullptr && !step.times_out() && taking->has_values &&
      send->has_values && taking->message != send->message)
    return;
  const Entry* shown = send != nullptr || step.times_out() ? send : taking;
  ways.push_back(
      {.step = &step, .payload = shown != nullptr && shown->has_values ? &shown->message.values() : nullptr});
}

void Unfolding::list_arrival(const Transition& step, const Entry* send, std::vector<Way>& ways) const {
  const auto [sender, receiver, answerer] = plan_->ends[step.id];
  if (send != nullptr && !is_seen(step.sender) && cells_[question_cell(sender)] > send->arrival) return;
  const bool is_awaited = !step.times_out() && is_seen(step.receiver);
  const bool is_owed = is_seen(step.sender) ? is_overdue(sender) : is_awaited && aim_.resting == no_role;
  if (send == nullptr ? is_owed : send->arrival == not_yet && is_awaited && is_overdue(receiver)) return;
  ways.push_back(
      {.step = &step, .payload = send != nullptr && send->has_values ? &send->message.values() : nullptr});
}

bool Unfolding::is_settled(const Way& way) const {
  if (way.step == nullptr) return false;
  if (way.step->is_silent() || is_hidden(*way.step)) return true;
  const Entry* send = head(UnfoldingPlan::sends_of(*way.step));
  if (!network_.arrivals)
    return (send != nullptr || !is_seen(way.step->sender)) &&
           (head(UnfoldingPlan::takings_of(*way.step)) != nullptr || !is_seen(way.step->receiver));
  return send != nullptr && (send->arrival != not_yet || way.step->times_out() || !is_seen(way.step->receiver));
}

void Unfolding::explain(std::uint32_t lane, std::uint32_t queue) {
  const std::uint32_t role = plan_->lanes[lane].role;
  const Entry* entry = head(queue);
  // A role with no events left is free, and where it stands would only tell equal points apart.
  if (left_of(role) == 0) return;
  set(first_lane_ + lane, entry != nullptr ? entry->position : not_yet);
  if (entry == nullptr) return;
  set(first_left_, cells_[first_left_] - 1);
  set(first_left_ + 1 + role, left_of(role) - 1);
  if (!marks_.empty()) return set(first_queue_ + queue, cells_[first_queue_ + queue] + 1);
  queues_[queue].pop();
  if (network_.arrivals) --arrived_[queue];
  --backlog_;
}

void Unfolding::explain_message(const Transition& step) {
  const auto [sender, receiver, answerer] = plan_->ends[step.id];
  const Entry* send = head(UnfoldingPlan::sends_of(step));
  const std::uint64_t arrival = send != nullptr ? send->arrival : not_yet;
  if (answerer != UnfoldingPlan::no_lane && !step.times_out()) {
    const std::uint64_t position = send != nullptr ? send->position : not_yet;
    set(question_cell(answerer), std::max(cells_[question_cell(answerer)], position));
  }
  explain(sender, UnfoldingPlan::sends_of(step));
  if (!network_.arrivals) explain(receiver, UnfoldingPlan::takings_of(step));
  if (step.times_out()) return;
  if (network_.has_mailboxes() && is_seen(step.sender) && is_seen(step.receiver))
    set(mailbox_cell(receiver), arrival);
  if (network_.arrivals && is_seen(step.receiver) && (left_of(step.receiver) > 0 || aim_.resting))
    set(first_lane_ + receiver, std::max(cells_[first_lane_ + receiver], arrival));
}

}  // namespace parley
