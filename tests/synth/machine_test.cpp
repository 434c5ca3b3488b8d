#include <algorithm>

#include "synth/machine.hpp"

#include <gtest/gtest.h>

#include "tests/support/property.hpp"
#include "tests/support/random_protocol.hpp"
#include "tests/support/reference.hpp"

namespace parley::test {
namespace {

std::map<ActionId, std::uint32_t> edges_of(const Protocol& protocol, const Machine::LocalState& node) {
  std::map<ActionId, std::uint32_t> edges;
  for (const Machine::Edge& edge : node.edges) {
    const ActionId action = protocol.transitions[edge.transitions.at(0)].action;
    require(edges.emplace(action, edge.to).second, "the machine is deterministic");
    require(std::is_sorted(edge.transitions.begin(), edge.transitions.end()), "an edge's transitions are sorted");
    for (const TransitionId id : edge.transitions) {
      require(protocol.transitions[id].action == action, "an edge stands for one action");
    }
  }
  return edges;
}

/// Walks both machines together, and returns how many states the reference has.
std::size_t require_same_language(const Protocol& protocol, const Machine& machine) {
  std::vector<std::pair<Subset, std::uint32_t>> open{
      {unseen_closure(protocol, machine.role, {protocol.initial}), 0}};
  std::set<std::pair<Subset, std::uint32_t>> seen;
  std::set<std::uint32_t> reached;
  while (!open.empty()) {
    const auto [subset, state] = open.back();
    open.pop_back();
    if (!seen.emplace(subset, state).second) continue;
    reached.insert(state);
    require(machine.states.at(state).final == is_final(protocol, subset), "the same states are final");
    const auto edges = edges_of(protocol, machine.states[state]);
    const auto moves = moves_of(protocol, machine.role, subset);
    require(edges.size() == moves.size(), "as many edges as the reference has");
    for (const auto& [action, target] : moves) {
      require(edges.contains(action), "every edge that the reference has");
      open.emplace_back(target, edges.at(action));
    }
  }
  require(reached.size() == machine.states.size(), "every state is reached");
  return seen.size();
}

/// Moore's refinement.
std::size_t count_distinct_states(const Protocol& protocol, const Machine& machine) {
  std::vector<std::uint32_t> class_of(machine.states.size());
  for (std::size_t count = 1;;) {
    std::map<std::pair<bool, std::map<ActionId, std::uint32_t>>, std::uint32_t> classes;
    std::vector<std::uint32_t> refined;
    for (const Machine::LocalState& node : machine.states) {
      auto edges = edges_of(protocol, node);
      for (auto& [action, target] : edges) target = class_of[target];
      refined.push_back(classes.emplace(std::pair(node.final, edges), classes.size()).first->second);
    }
    if (classes.size() == count) return count;
    count = classes.size();
    class_of = refined;
  }
}

TEST(Synthesise, GivesTheSmallestMachineWithTheLanguageOfTheReference) {
  Tally tally;
  for_all_protocols(600, [&](const Protocol& protocol, Random&) {
    for (RoleId role = 0; role != protocol.roles.size(); ++role) {
      const Machine machine = synthesise(protocol, role);
      require(machine.role == role, "the machine names its role");
      const std::size_t subsets = require_same_language(protocol, machine);
      require(count_distinct_states(protocol, machine) == machine.states.size(), "no two states are equivalent");
      tally.count("merged", subsets > machine.states.size());
      tally.count("large", machine.states.size() >= 6);
    }
  });
  tally.expect_at_least({{"merged", 100}, {"large", 100}});
}

}  // namespace
}  // namespace parley::test
