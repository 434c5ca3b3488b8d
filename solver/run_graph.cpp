#include "solver/run_graph.hpp"

#include "protocol/value_access.hpp"

#include <boost/unordered/unordered_flat_map.hpp>

namespace parley {

bool add_runs(RunGraph& graph, RunCursor& cursor, const Values& registers, PartialStepper& stepper) {
  constexpr std::size_t most_edges = 100'000;  // the solver would not finish a larger one in its time
  struct Visit {
    std::uint32_t node;
    std::size_t first_way;
  };
  const Values nothing_known(registers.size(), ValueAccess::unknown());
  Values trial;
  cursor.rewind();
  graph.starts.push_back({graph.nodes, registers});
  boost::unordered_flat_map<Fingerprint, std::uint32_t> nodes{{cursor.print(), graph.nodes}};
  std::vector<RunCursor::Way> untried;
  cursor.list_ways(untried);
  for (std::vector<Visit> path{{graph.nodes++, 0}}; !path.empty() && graph.edges.size() <= most_edges;) {
    if (untried.size() == path.back().first_way) {
      path.pop_back();
      if (!path.empty()) cursor.retreat();
      continue;
    }
    const RunCursor::Way way = untried.back();
    untried.pop_back();
    if (way.payload != nullptr && stepper.step(*way.step, way.payload, trial = nothing_known) == Chance::no)
      continue;
    cursor.advance(way);
    const std::uint32_t target = cursor.at_end() ? 0 : nodes.try_emplace(cursor.print(), graph.nodes).first->second;
    graph.edges.push_back({.from = path.back().node,
                           .to = target,
                           .transition = way.step != nullptr ? way.step->id : no_transition,
                           .payload = way.payload});
    if (target != graph.nodes) {
      cursor.retreat();
      continue;
    }
    path.push_back({graph.nodes++, untried.size()});
    cursor.list_ways(untried);
  }
  return graph.edges.size() <= most_edges;
}

}  // namespace parley
