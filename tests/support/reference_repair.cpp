#include "tests/support/reference_repair.hpp"

#include "protocol/builder.hpp"
#include "tests/support/reference.hpp"

#include <algorithm>

namespace parley::test {
namespace {

struct Edge {
  StateId from;
  StateId to;
  RoleId sender;
  RoleId receiver;
  std::string label;
};

struct Graph {
  std::vector<Edge> edges;
  StateId initial = 0;
  StateId states = 0;
};

class Trial {
 public:
  Trial(const Protocol& protocol, bool only_existing) : protocol_(protocol) {
    for (RoleId from = 0; from < protocol.role_count(); ++from) {
      for (RoleId to = 0; to < protocol.role_count(); ++to) {
        const auto is_its = [&](const Transition& step) { return step.sender == from && step.receiver == to; };
        if (from != to && (!only_existing || std::ranges::any_of(protocol.transitions, is_its)))
          channels_.emplace_back(from, to);
      }
    }
  }

  /// `last` is the message that was added before.
  [[nodiscard]] bool succeeds(const Graph& graph, std::size_t count, const Edge* last) const {
    if (count == 0) return passes(graph);
    for (const auto& [sender, receiver] : channels_) {
      if (succeeds_with({0, 0, sender, receiver, "new" + std::to_string(count)}, graph, count)) return true;
    }
    return last != nullptr && succeeds_with(*last, graph, count);
  }

 private:
  [[nodiscard]] bool succeeds_with(const Edge& message, const Graph& graph, std::size_t count) const {
    const StateId fresh = graph.states;
    const auto goes_on = [&](Graph made, StateId from, StateId to) {
      made.edges.push_back({from, to, message.sender, message.receiver, message.label});
      ++made.states;
      return succeeds(made, count - 1, &message);
    };
    for (std::size_t i = 0; i < graph.edges.size(); ++i) {
      const Edge& edge = graph.edges[i];
      Graph after = graph;
      after.edges[i].to = fresh;
      if (goes_on(after, fresh, edge.to)) return true;
      const auto is_beside = [&](const Edge& other) { return other.from == edge.from; };
      const auto is_same = [&](const Edge& other) { return is_beside(other) && other.label == message.label; };
      if (edge.sender != message.sender || std::ranges::count_if(graph.edges, is_beside) < 2 ||
          std::ranges::any_of(graph.edges, is_same))
        continue;
      Graph ahead = graph;
      ahead.edges[i].from = fresh;
      if (goes_on(ahead, edge.from, fresh)) return true;
    }
    for (StateId state = 0; state < graph.states; ++state) {
      if (state != graph.initial && std::ranges::count(graph.edges, state, &Edge::to) < 2) continue;
      Graph before = graph;
      if (before.initial == state) before.initial = fresh;
      if (graph.initial == state && goes_on(before, fresh, state)) return true;
      for (Edge& edge : before.edges) edge.to = edge.to == state ? fresh : edge.to;
      if (goes_on(before, fresh, state)) return true;
    }
    return false;
  }

  [[nodiscard]] bool passes(const Graph& graph) const {
    ProtocolBuilder builder("trial");
    for (const std::string& role : protocol_.roles) builder.add_role(role, {});
    for (StateId state = 0; state < graph.states; ++state) builder.state(std::to_string(state), {});
    for (StateId state = 0; state < protocol_.states.size(); ++state) {
      if (protocol_.states[state].final) builder.set_final(state);
    }
    builder.set_initial(graph.initial);
    for (const auto& [from, to, sender, receiver, label] : graph.edges)
      builder.add_transition({.from = from,
                              .to = to,
                              .sender = sender,
                              .receiver = receiver,
                              .signature = builder.signature({label, {}})},
                             nullptr);
    Sources sources{{Source("trial", "\n")}};
    Protocol made = std::move(builder).finish(sources);
    made.network = protocol_.network;
    return reference_faults(made).empty();
  }

  const Protocol& protocol_;
  std::vector<std::pair<RoleId, RoleId>> channels_;
};

}  // namespace

bool has_old_runs(const Protocol& original, const Protocol& repaired) {
  using Letter = std::tuple<std::string, std::string, Signature>;
  using Moves = std::map<Letter, std::set<StateId>>;
  const auto moves_from = [&](const Protocol& protocol, const std::set<StateId>& states) {
    std::pair<Moves, bool> found;
    std::vector<StateId> open(states.begin(), states.end());
    for (std::size_t i = 0; i < open.size(); ++i) {
      found.second = found.second || protocol.states[open[i]].final;
      for (const Transition& step : protocol.leaving(open[i])) {
        const Signature& signature = protocol.signatures[step.signature];
        if (std::ranges::count(original.signatures, signature.label, &Signature::label) > 0)
          found.first[{protocol.roles[step.sender], protocol.roles[step.receiver], signature}].insert(step.to);
        else if (std::ranges::count(open, step.to) == 0)
          open.push_back(step.to);
      }
    }
    return found;
  };
  std::vector<std::pair<std::set<StateId>, std::set<StateId>>> pairs{{{original.initial}, {repaired.initial}}};
  for (std::size_t i = 0; i < pairs.size(); ++i) {
    const auto [old_moves, old_ends] = moves_from(original, pairs[i].first);
    const auto [moves, ends] = moves_from(repaired, pairs[i].second);
    if (ends != old_ends || moves.size() != old_moves.size()) return false;
    for (const auto& [letter, targets] : old_moves) {
      if (!moves.contains(letter)) return false;
      if (const std::pair next(targets, moves.at(letter)); std::ranges::count(pairs, next) == 0)
        pairs.push_back(next);
    }
  }
  return true;
}

bool can_be_repaired_with(std::size_t count, const Protocol& protocol, bool only_existing_channels) {
  Graph graph{.initial = protocol.initial, .states = static_cast<StateId>(protocol.states.size())};
  for (const Transition& step : protocol.transitions)
    graph.edges.push_back(
        {step.from, step.to, step.sender, step.receiver, protocol.signatures[step.signature].label});
  return Trial(protocol, only_existing_channels).succeeds(graph, count, nullptr);
}

}  // namespace parley::test
