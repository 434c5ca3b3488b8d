#include "synth/minimise.hpp"

#include "base/sorted.hpp"

#include <cassert>
#include <map>
#include <numeric>
#include <utility>

// DFA minimisation by partition refinement. The states start in two blocks, final and not. A block is split when,
// on some letter, only some of its states lead into another block, the splitter. When no splitter splits anything,
// each block is one state of the result.
//
// Blocks serve as splitters in the order of their numbers, so no work list is needed. If one is split after its
// turn, only the half with the new number gets another, and as that is the smaller half, a state is in a splitter
// O(log n) times.

namespace parley {
namespace {

/// Blocks of states, each a range of one array, which can be split in time proportional to the states marked.
class Partition {
 public:
  explicit Partition(std::uint32_t size)
      : states_(size), position_(size), block_of_(size), blocks_{{.begin = 0, .end = size}} {
    std::iota(states_.begin(), states_.end(), 0);
    std::iota(position_.begin(), position_.end(), 0);
  }

  [[nodiscard]] std::size_t size() const { return blocks_.size(); }
  [[nodiscard]] std::uint32_t block_of(std::uint32_t state) const { return block_of_[state]; }
  [[nodiscard]] std::span<const std::uint32_t> members(std::size_t block) const {
    return {states_.data() + blocks_[block].begin, states_.data() + blocks_[block].end};
  }

  /// Separates `marked`, which has no repeats, from the rest. The smaller half of a block gets the new number.
  void split_off(const std::vector<std::uint32_t>& marked) {
    std::vector<std::uint32_t> touched;
    for (const std::uint32_t state : marked) {
      Block& block = blocks_[block_of_[state]];
      if (block.marked == 0) touched.push_back(block_of_[state]);
      assert(position_[state] >= block.begin + block.marked && "no state is marked twice");
      const std::uint32_t other = states_[block.begin + block.marked++];
      std::swap(states_[position_[state]], states_[position_[other]]);
      std::swap(position_[state], position_[other]);
    }
    for (const std::uint32_t index : touched) {
      Block& block = blocks_[index];
      const std::uint32_t middle = block.begin + std::exchange(block.marked, 0);
      if (middle == block.end) continue;
      const Block smaller = middle - block.begin <= block.end - middle
                                ? Block{.begin = std::exchange(block.begin, middle), .end = middle}
                                : Block{.begin = middle, .end = std::exchange(block.end, middle)};
      for (std::uint32_t i = smaller.begin; i < smaller.end; ++i)
        block_of_[states_[i]] = static_cast<std::uint32_t>(size());
      blocks_.push_back(smaller);
    }
  }

 private:
  struct Block {
    std::uint32_t begin;
    std::uint32_t end;
    std::uint32_t marked = 0;  // so many at its front, during `split_off`
  };
  std::vector<std::uint32_t> states_;
  std::vector<std::uint32_t> position_;  // by state, in `states_`
  std::vector<std::uint32_t> block_of_;
  std::vector<Block> blocks_;
};

/// Hopcroft's algorithm. Edges may be missing, so every block serves as a splitter, the first too.
Partition equivalent_states(const Machine& machine, const std::vector<std::uint32_t>& letters) {
  const auto count = static_cast<std::uint32_t>(machine.states.size());
  std::vector<std::vector<std::pair<std::uint32_t, std::uint32_t>>> entering(count);
  std::vector<std::uint32_t> finals;
  for (std::uint32_t state = 0; state < count; ++state) {
    if (machine.states[state].final) finals.push_back(state);
    for (const Machine::Edge& edge : machine.states[state].edges) {
      entering[edge.to].emplace_back(letters[edge.transitions.front()], state);
    }
  }
  Partition partition(count);
  partition.split_off(finals);
  std::map<BranchId, std::vector<std::uint32_t>> by_branch;
  for (std::uint32_t state = 0; state < count; ++state) by_branch[machine.states[state].branch].push_back(state);
  for (const auto& [branch, states] : by_branch) partition.split_off(states);
  for (std::size_t splitter = 0; splitter < partition.size(); ++splitter) {
    std::map<std::uint32_t, std::vector<std::uint32_t>> sources;
    for (const std::uint32_t state : partition.members(splitter)) {
      for (const auto& [letter, source] : entering[state]) sources[letter].push_back(source);
    }
    for (const auto& [letter, marked] : sources) partition.split_off(marked);
  }
  return partition;
}

/// Equivalent states have the same letters in the same order, so their edges pair up by position.
void merge_into(Machine::LocalState& merged, const Machine::LocalState& other) {
  assert(merged.final == other.final && merged.edges.size() == other.edges.size());
  std::erase_if(merged.known_slots, [&](std::uint32_t slot) { return !contains(other.known_slots, slot); });
  for (std::size_t i = 0; i < merged.edges.size(); ++i) {
    Machine::Edge& edge = merged.edges[i];
    edge.transitions.insert(edge.transitions.end(), other.edges[i].transitions.begin(),
                            other.edges[i].transitions.end());
    edge.needs_solver = edge.needs_solver || other.edges[i].needs_solver;
  }
}

}  // namespace

Machine minimised(const Machine& machine, const std::vector<std::uint32_t>& letters) {
  constexpr std::uint32_t unnumbered = UINT32_MAX;
  assert(!machine.states.empty());
  const Partition partition = equivalent_states(machine, letters);
  std::vector<std::uint32_t> order;
  std::vector<std::uint32_t> number(partition.size(), unnumbered);
  const auto number_of = [&](std::uint32_t state) {
    const std::uint32_t block = partition.block_of(state);
    if (number[block] == unnumbered) {
      number[block] = static_cast<std::uint32_t>(order.size());
      order.push_back(block);
    }
    return number[block];
  };
  Machine result{.role = machine.role, .slots = machine.slots};
  // One branch's machine is walked whole before the next, so its states stand together.
  std::vector<std::uint32_t> starts{0};
  for (std::size_t walked = 0; walked < starts.size(); ++walked) {
    for (number_of(starts[walked]); result.states.size() < order.size();) {
      const std::span<const std::uint32_t> members = partition.members(order[result.states.size()]);
      Machine::LocalState& merged = result.states.emplace_back(machine.states[members.front()]);
      for (const std::uint32_t other : members.subspan(1)) merge_into(merged, machine.states[other]);
      for (Machine::Edge& edge : merged.edges) {
        sort_unique(edge.transitions);
        edge.to = number_of(edge.to);
        starts.insert(starts.end(), edge.starts.begin(), edge.starts.end());
      }
    }
  }
  for (Machine::LocalState& state : result.states) {
    for (Machine::Edge& edge : state.edges) std::ranges::transform(edge.starts, edge.starts.begin(), number_of);
  }
  return result;
}

}  // namespace parley
