#include "base/packet.hpp"
#include "protocol/outcome.hpp"
#include "protocol/packing.hpp"
#include "protocol/value_access.hpp"
#include "synth/data/frontier.hpp"

#include <algorithm>
#include <set>
#include <utility>

// How a frontier enters blocks and leaves them. Branches share no register that one of them sets, so an instance is
// the registers at its start and each branch's own frontier. Of a foreign branch only this is used: whether it can
// end, and that what it sets is unknown afterwards.
namespace parley {

Frontier::Instance& Frontier::add_instance(BlockId block) {
  const auto place = static_cast<std::ptrdiff_t>(instance_count_);
  auto spare = std::find_if(instances_.begin() + place, instances_.end(),
                            [&](const auto& each) { return each->block == block; });
  if (spare == instances_.end()) {
    spare = instances_.insert(spare, std::make_unique<Instance>(Instance{.block = block}));
    // Offers point into their frontier, so it never moves once it is in use.
    for (const BranchId branch : view_->blocks[block].own) (*spare)->branches.emplace_back(*view_, branch);
  }
  std::iter_swap(spare, instances_.begin() + place);
  return *instances_[instance_count_++];
}

bool Frontier::take_fork(std::uint32_t index, const Transition& fork) {
  const Chance chance = view_->stepper.step(fork, nullptr, view_->trial = now_[index].registers);
  if (chance == Chance::no) return false;
  Instance& instance = add_instance(fork.block);
  instance.entry = view_->trial;
  instance.forked_from = index;
  instance.is_real = chance == Chance::yes;
  for (Frontier& branch : instance.branches) {
    // What another branch sets goes out of date, and nothing may be worked out from it.
    const std::vector<std::uint32_t>& own = view_->writes_of.at(branch.branch_);
    view_->trial = instance.entry;
    for (const std::uint32_t slot : view_->blocks[fork.block].writes) {
      if (std::ranges::count(view_->blocks[fork.block].writes, slot) > std::ranges::count(own, slot))
        ValueAccess::forget(view_->trial[slot]);
    }
    branch.restart(view_->trial);
    branch.look_ahead();
  }
  for (Ending& ending : endings_of(instance))
    unseen_.push_back({.from = index,
                       .to = keep_ending(instance, ending),
                       .sure = ending.certain && instance.is_real,
                       .sure_once_begun = ending.certain});
  // A block that the role is not in, and that is sure to end, is an unseen step like any other.
  if (instance.branches.empty() && view_->blocks[fork.block].foreign_surely_can_end) --instance_count_;
  return true;
}

std::uint32_t Frontier::keep_ending(const Instance& instance, Ending& ending) {
  now_.scratch() = std::move(ending.registers);
  return now_.keep(view_->protocol.blocks[instance.block].inside);
}

/// More than `most` become one, which has the values that they agree on.
std::vector<Frontier::Ending> Frontier::own_endings(std::size_t most) const {
  std::vector<Ending> endings;
  for (const std::uint32_t index : ends_) {
    const Candidate& end = now_[index];
    if (endings.empty() || ends_.size() <= most) {
      endings.push_back({end.registers, end.certain});
      continue;
    }
    Ending& merged = endings.front();
    merged.certain = merged.certain || end.certain;
    for (std::size_t slot = 0; slot < end.registers.size(); ++slot) {
      if (merged.registers[slot] != end.registers[slot]) merged.registers[slot] = ValueAccess::unknown();
    }
  }
  return endings;
}

/// Takes over what this branch has set, and what it has learnt of the registers that no branch sets. False if that
/// contradicts another branch.
bool Frontier::add_to(Values& joint, const Values& own, const Viewpoint::BlockView& block) const {
  for (const std::uint32_t slot : view_->writes_of.at(branch_)) joint[slot] = own[slot];
  for (std::size_t slot = 0; slot < joint.size(); ++slot) {
    if (block.is_written[slot] || !is_known(own[slot])) continue;
    if (is_known(joint[slot]) && joint[slot] != own[slot]) return false;
    joint[slot] = own[slot];
  }
  return true;
}

std::vector<Frontier::Ending> Frontier::endings_of(const Instance& instance) const {
  constexpr std::size_t most_endings = 16;  // their number would multiply with each branch
  const Viewpoint::BlockView& block = view_->blocks[instance.block];
  if (!block.foreign_can_end || !std::ranges::all_of(instance.branches, &Frontier::may_have_ended)) return {};
  std::vector<Ending> endings{{instance.entry, block.foreign_surely_can_end}};
  if (!view_->protocol.has_data) return endings;
  for (const std::uint32_t slot : block.foreign_writes) endings.front().registers[slot] = ValueAccess::unknown();
  for (const Frontier& branch : instance.branches) {
    if (endings.empty()) break;
    const std::vector<Ending> own = branch.own_endings(most_endings / endings.size());
    for (const Ending& so_far : std::exchange(endings, {})) {
      for (const Ending& each : own) {
        Ending joint{so_far.registers, so_far.certain && each.certain};
        if (branch.add_to(joint.registers, each.registers, block)) endings.push_back(std::move(joint));
      }
    }
  }
  return endings;
}

/// The index of the role's branch that has the action, or the number of its branches.
std::size_t Frontier::place_of(const Instance& instance, ActionId action) const {
  const std::vector<BranchId>& own = view_->blocks[instance.block].own;
  const BranchId branch = view_->branches->branch_of(instance.block, action);
  const auto found = std::ranges::lower_bound(own, branch);
  return found != own.end() && *found == branch ? static_cast<std::size_t>(found - own.begin()) : own.size();
}

void Frontier::commit_instances() {
  begun_count_ = 0;
  for (std::size_t i = 0; i < instance_count_; ++i) {
    Instance& instance = *instances_[i];
    if (instance.fate == Chance::no) continue;
    instance.is_real = instance.fate == Chance::yes;
    instance.branches[instance.moved].commit();
    std::swap(instances_[i], instances_[begun_count_++]);
  }
  if (begun_count_ > 1) merge_equal_instances();
  instance_count_ = begun_count_;
}

/// A role that cannot tell the rounds of a loop apart would otherwise keep an instance for each.
void Frontier::merge_equal_instances() {
  constexpr std::size_t most_instances = 4096;
  std::map<std::string, Instance*> distinct;
  for (std::size_t i = 0, count = std::exchange(begun_count_, 0); i < count; ++i) {
    const auto [first, is_new] = distinct.try_emplace(key_of(*instances_[i]), instances_[i].get());
    first->second->is_real = first->second->is_real || instances_[i]->is_real;
    if (is_new) std::swap(instances_[i], instances_[begun_count_++]);
  }
  if (begun_count_ <= most_instances) return;
  const StateId inside = view_->protocol.blocks[instances_.front()->block].inside;
  throw Undecided({.kind = Cause::Kind::history_undecided, .transitions = {view_->protocol.first_leaving[inside]}},
                  view_->role);
}

const Frontier& Frontier::narrowed_to(ActionId action) const {
  if (now_.size() > 0 || instance_count_ != 1) return *this;
  const Instance& instance = *instances_.front();
  const std::size_t place = place_of(instance, action);
  // If its branch may be over, the message may be that of a later round.
  if (place == instance.branches.size() || instance.branches[place].may_have_ended()) return *this;
  return instance.branches[place].narrowed_to(action);
}

std::string Frontier::key_of(const Instance& instance) {
  Packet key;
  key.put(instance.block).put(instance.entry);
  for (const Frontier& branch : instance.branches) key.put(branch.key());
  return key.bytes();
}

std::string Frontier::key() const {
  std::set<std::string> parts;
  for (std::uint32_t index = 0; index < base_size_; ++index)
    parts.insert(
        Packet().put(no_block).put(now_[index].state).put(now_[index].certain).put(now_[index].registers).bytes());
  for (std::size_t i = 0; i < begun_count_; ++i)
    parts.insert(Packet().put(key_of(*instances_[i])).put(instances_[i]->is_real).bytes());
  Packet key;
  for (const std::string& part : parts) key.put(part);
  return key.bytes();
}

}  // namespace parley
