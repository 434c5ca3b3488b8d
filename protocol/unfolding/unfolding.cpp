#include "protocol/unfolding/unfolding.hpp"

#include "protocol/unfolding/plan.hpp"

#include <algorithm>
#include <cassert>

namespace parley {

Unfolding::Unfolding(const Protocol& protocol)
    : protocol_(&protocol),
      plan_(&protocol.table<UnfoldingPlan>()),
      queues_(plan_->owners.size()),
      positions_(protocol.roles.size()),
      first_block_(protocol.branches.size()),
      first_lane_(first_block_ + 2 * protocol.blocks.size()),
      first_queue_(first_lane_ + plan_->lanes.size()),
      first_left_(first_queue_ + queues_.size()),
      cells_(first_left_ + 1 + positions_.size()) {
  restart(protocol.initial);
}

void Unfolding::restart(StateId state) {
  rewind();
  if (std::exchange(backlog_, 0) > 0) {
    for (Queue<Entry>& queue : queues_) queue.clear();
  }
  std::ranges::fill(cells_, 0);
  probed_ = main_branch;
  enter(main_branch, state);
}

void Unfolding::add(std::uint32_t queue, Entry entry) {
  rewind();
  const RoleId role = plan_->owners[queue];
  entry.position = ++positions_[role];
  queues_[queue].push(std::move(entry));
  ++cells_[first_left_ + 1 + role];
  cells_[first_left_] = ++backlog_;
}

void Unfolding::add_probe(const Transition& step, RoleId role, const Values* payload) {
  add(step.sender == role ? UnfoldingPlan::sends_of(step) : UnfoldingPlan::takings_of(step),
      {.message = Message(step.signature, step.id, payload != nullptr ? *payload : Values()),
       .only = step.id,
       .has_values = payload != nullptr});
  probed_ = protocol_->states[step.from].branch;
}

void Unfolding::set(std::size_t cell, std::uint64_t value) {
  if (!marks_.empty() && cells_[cell] != value) {
    undo_.emplace_back(cell, cells_[cell]);
    print_.toggle(cell, cells_[cell]);
    print_.toggle(cell, value);
  }
  cells_[cell] = value;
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
  if (entry == nullptr) return plan_->lanes[lane].has_siblings || left_of(plan_->lanes[lane].role) == 0;
  return entry->position > cells_[first_lane_ + lane] && (entry->only == no_transition || entry->only == step.id);
}

// Whatever comes later in the branch would find an older event in its way. So the sender's oldest event among those
// of the state decides, and the receiver's older one between a message and its twin.
void Unfolding::list_steps(BranchId branch, std::vector<Way>& ways) const {
  const std::span<const Transition> leaving = protocol_->leaving(state_of(branch));
  const Entry* decisive = next_send(state_of(branch));
  for (const Transition& step : leaving) {
    if (decisive != nullptr && first_send_of(step) != decisive->position) continue;
    if (step.is_silent()) {
      ways.push_back({.step = &step});
      continue;
    }
    const Entry* taking = head(UnfoldingPlan::takings_of(step));
    const auto is_taken_earlier = [&](const Transition& twin) {
      const Entry* other =
          twin.action == step.action && twin.kind != step.kind ? head(UnfoldingPlan::takings_of(twin)) : nullptr;
      return other != nullptr && (taking == nullptr || other->position < taking->position);
    };
    const auto [sender, receiver] = plan_->ends[step.id];
    if (!fits(sender, decisive, step) || !fits(receiver, taking, step) ||
        (protocol_->has_timeouts && std::ranges::any_of(leaving, is_taken_earlier)))
      continue;
    const Entry* shown = decisive != nullptr || step.times_out() ? decisive : taking;
    ways.push_back(
        {.step = &step, .payload = shown != nullptr && shown->has_values ? &shown->message.values() : nullptr});
  }
}

void Unfolding::explain(std::uint32_t lane, std::uint32_t queue) {
  const RoleId role = plan_->lanes[lane].role;
  const Entry* entry = head(queue);
  // A role with no events left is free, and where it stands would only tell equal points apart.
  if (left_of(role) == 0) return;
  set(first_lane_ + lane, entry != nullptr ? entry->position : not_yet);
  if (entry == nullptr) return;
  set(first_left_, cells_[first_left_] - 1);
  set(first_left_ + 1 + role, left_of(role) - 1);
  if (!marks_.empty()) return set(first_queue_ + queue, cells_[first_queue_ + queue] + 1);
  queues_[queue].pop();
  --backlog_;
}

void Unfolding::enter(BranchId branch, StateId state) {
  set(branch, std::uint64_t{state} + 1);
  if (branch != main_branch && protocol_->states[state].final) close(branch);
}

void Unfolding::close(BranchId branch) {
  set(branch, 0);
  for (std::uint32_t lane = plan_->first_lane[branch]; lane < plan_->first_lane[branch + 1]; ++lane) {
    const std::size_t outer = first_lane_ + plan_->lanes[lane].outer;
    set(outer, std::max(cells_[outer], cells_[first_lane_ + lane]));
    set(first_lane_ + lane, 0);
  }
  const std::size_t running = running_cell(protocol_->branches[branch].block);
  set(running, cells_[running] - 1);
}

void Unfolding::take(const Transition& step) {
  if (step.kind == Transition::Kind::fork) {
    const std::vector<BranchId>& branches = protocol_->blocks[step.block].branches;
    set(running_cell(step.block), branches.size());
    for (const BranchId branch : branches) {
      for (std::uint32_t lane = plan_->first_lane[branch]; lane < plan_->first_lane[branch + 1]; ++lane)
        set(first_lane_ + lane, cells_[first_lane_ + plan_->lanes[lane].outer]);
    }
    for (const BranchId branch : branches) enter(branch, protocol_->branches[branch].entry);
  } else if (!step.is_silent()) {
    explain(plan_->ends[step.id].sender, UnfoldingPlan::sends_of(step));
    explain(plan_->ends[step.id].receiver, UnfoldingPlan::takings_of(step));
  }
  enter(protocol_->states[step.from].branch, step.to);
}

void Unfolding::commit(const Transition& step) {
  assert(marks_.empty());
  take(step);
}

bool Unfolding::has_events(BranchId branch) const {
  return branch == main_branch ? !at_end()
                               : std::ranges::any_of(plan_->branches[branch].actions, [&](ActionId action) {
                                   return head(2 * action) != nullptr || head(2 * action + 1) != nullptr;
                                 });
}

/// The first that runs and waits for no block. That of the probe comes after its siblings.
BranchId Unfolding::next_branch() const {
  for (BranchId branch = main_branch;;) {
    const BlockId block = protocol_->block_at(state_of(branch));
    if (block == no_block || !is_running(block)) return branch;
    for (const BranchId inner : protocol_->blocks[block].branches) {
      if (state_of(inner) == no_state) continue;
      branch = inner;
      if (!plan_->branches.is_within(probed_, inner)) break;
    }
  }
}

void Unfolding::list_ways(std::vector<Way>& ways) const {
  const BranchId branch = next_branch();
  if (branch != main_branch && !has_events(branch)) {
    ways.emplace_back();
    // Finishing it serves only an event after some block around it, and no block ends beside an unfinished branch.
    for (BranchId at = branch; at != main_branch && (at == branch || !has_events(at));
         at = protocol_->branch_around(at)) {
      if (cells_[cut_cell(protocol_->branches[at].block)] != 0) return;
    }
  }
  const BlockId block = protocol_->block_at(state_of(branch));
  if (block == no_block || cells_[cut_cell(block)] == 0) list_steps(branch, ways);
}

void Unfolding::advance(const Way& way) {
  marks_.push_back(undo_.size());
  if (way.step != nullptr) return take(*way.step);
  const BranchId branch = next_branch();
  if (const BlockId inner = protocol_->block_at(state_of(branch)); inner != no_block) set(cut_cell(inner), 0);
  set(cut_cell(protocol_->branches[branch].block), 1);
  close(branch);
}

void Unfolding::retreat() {
  for (; undo_.size() > marks_.back(); undo_.pop_back()) {
    const auto [cell, value] = undo_.back();
    print_.toggle(cell, cells_[cell]);
    print_.toggle(cell, cells_[cell] = value);
  }
  marks_.pop_back();
}

void Unfolding::rewind() {
  for (; !undo_.empty(); undo_.pop_back()) cells_[undo_.back().first] = undo_.back().second;
  marks_.clear();
  print_ = {};
}

// Of a position, only its place among the role's events that are left matters.
void Unfolding::append_key(std::vector<std::uint32_t>& key) const {
  assert(marks_.empty());
  std::vector<std::vector<std::pair<std::uint64_t, std::uint32_t>>> events(positions_.size());
  for (std::uint32_t queue = 0; queue < queues_.size(); ++queue) {
    for (std::size_t i = 0; i < queues_[queue].size(); ++i)
      events[plan_->owners[queue]].emplace_back(queues_[queue][i].position, queue);
  }
  for (auto& own : events) {
    std::ranges::sort(own);
    key.push_back(static_cast<std::uint32_t>(own.size()));
    for (const auto& [position, queue] : own) key.push_back(queue);
  }
  for (BranchId branch = 0; branch < first_block_; ++branch) key.push_back(state_of(branch));
  for (std::size_t lane = 0; lane < plan_->lanes.size(); ++lane) {
    const auto& own = events[plan_->lanes[lane].role];
    key.push_back(static_cast<std::uint32_t>(
        std::ranges::lower_bound(own, std::pair(cells_[first_lane_ + lane], 0U)) - own.begin()));
  }
}

}  // namespace parley
