#include "protocol/unfolding/unfolding.hpp"

#include "protocol/unfolding/plan.hpp"

#include <algorithm>
#include <cassert>

namespace parley {

Unfolding::Unfolding(const Protocol& protocol, Network network)
    : protocol_(&protocol),
      plan_(&protocol.table<UnfoldingPlan>()),
      network_(network),
      queues_(plan_->owners.size()),
      arrived_(network.arrivals ? queues_.size() : 0),
      mailed_(network.has_mailboxes() ? protocol.roles.size() : 0),
      positions_(plan_->owner_count),
      first_block_(protocol.branches.size()),
      first_lane_(first_block_ + 2 * protocol.blocks.size()),
      first_queue_(first_lane_ + (network.has_mailboxes() || plan_->owner_count > protocol.roles.size() ? 2 : 1) *
                                     plan_->lanes.size()),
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
  std::ranges::fill(arrived_, 0);
  std::ranges::fill(mailed_, 0);
  probed_ = main_branch;
  enter(main_branch, state);
}

bool Unfolding::is_as_restarted() const {
  return backlog_ == 0 && protocol_->block_at(state_of(main_branch)) == no_block &&
         std::ranges::all_of(arrived_, [](std::int64_t count) { return count == 0; });
}

void Unfolding::note_change(std::size_t cell, std::uint64_t value) {
  undo_.emplace_back(cell, cells_[cell]);
  if (cell >= first_left_) return;  // these follow from the queues' cells
  print_.toggle(cell, cells_[cell]);
  print_.toggle(cell, value);
}

void Unfolding::enter(BranchId branch, StateId state) {
  set(branch, std::uint64_t{state} + 1);
  if (branch != main_branch && protocol_->states[state].final) close(branch);
}

void Unfolding::close(BranchId branch) {
  set(branch, 0);
  for (std::uint32_t lane = plan_->first_lane[branch]; lane < plan_->first_lane[branch + 1]; ++lane) {
    for (std::size_t first = first_lane_; first < first_queue_; first += plan_->lanes.size()) {
      const std::size_t outer = first + plan_->lanes[lane].outer;
      set(outer, std::max(cells_[outer], cells_[first + lane]));
      set(first + lane, 0);
    }
  }
  const std::size_t running = running_cell(protocol_->branches[branch].block);
  set(running, cells_[running] - 1);
}

void Unfolding::take(const Transition& step) {
  if (step.kind == Transition::Kind::fork) {
    const std::vector<BranchId>& branches = protocol_->blocks[step.block].branches;
    set(running_cell(step.block), branches.size());
    for (const BranchId branch : branches) {
      for (std::uint32_t lane = plan_->first_lane[branch]; lane < plan_->first_lane[branch + 1]; ++lane) {
        for (std::size_t first = first_lane_; first < first_queue_; first += plan_->lanes.size())
          set(first + lane, cells_[first + plan_->lanes[lane].outer]);
      }
    }
    for (const BranchId branch : branches) enter(branch, protocol_->branches[branch].entry);
  } else if (!step.is_silent() && !is_hidden(step)) {
    explain_message(step);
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

/// The branch has ended, or waits for a message that no resting role is late with. Hidden steps are not waited for.
bool Unfolding::may_rest_in(BranchId branch) const {
  const StateId state = state_of(branch);
  if (const BlockId block = protocol_->block_at(state); block != no_block) return cells_[cut_cell(block)] != 0;
  if (aim_.resting == no_role) return protocol_->states[state].final;
  return protocol_->states[state].final ||
         std::ranges::any_of(protocol_->leaving(state), [&](const Transition& step) {
           return !step.is_silent() && !is_hidden(step) && !is_overdue(plan_->ends[step.id].sender);
         });
}

/// The first that runs and waits for no block. That in focus comes before its siblings, and that of the probe
/// after.
BranchId Unfolding::next_branch() const {
  for (BranchId branch = main_branch;;) {
    const BlockId block = protocol_->block_at(state_of(branch));
    if (block == no_block || !is_running(block)) return branch;
    BranchId wanted = aim_.focus;
    while (wanted != main_branch && protocol_->branches[wanted].block != block)
      wanted = protocol_->branch_around(wanted);
    if (wanted != main_branch && state_of(wanted) != no_state) {
      branch = wanted;
      continue;
    }
    for (const BranchId inner : protocol_->blocks[block].branches) {
      if (state_of(inner) == no_state) continue;
      branch = inner;
      if (!plan_->branches.is_within(probed_, inner)) break;
    }
  }
}

void Unfolding::list_ways(std::vector<Way>& ways) const {
  const BranchId branch = next_branch();
  if (branch != main_branch && !has_events(branch) && (!aim_.resting || may_rest_in(branch))) {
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
  marks_.emplace_back(undo_.size(), print_);
  if (way.step != nullptr) return take(*way.step);
  const BranchId branch = next_branch();
  if (const BlockId inner = protocol_->block_at(state_of(branch)); inner != no_block) set(cut_cell(inner), 0);
  set(cut_cell(protocol_->branches[branch].block), 1);
  close(branch);
}

void Unfolding::retreat() {
  for (; undo_.size() > marks_.back().first; undo_.pop_back()) cells_[undo_.back().first] = undo_.back().second;
  print_ = marks_.back().second;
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
