#include <fmt/core.h>

#include <numeric>
#include <set>

#include "protocol/readers/scribble/flow.hpp"
#include "protocol/support/components.hpp"
#include "protocol/support/sorted.hpp"
#include "protocol/text/wording.hpp"

namespace parley::scribble {
namespace {

void warn_of_dead_text(const Flow& flow, const std::vector<bool>& reached, ProtocolBuilder& builder) {
  using Spot = std::pair<std::uint32_t, std::uint32_t>;
  std::set<Spot> dead;
  for (const bool live : {false, true}) {
    for (NodeId id = 0; id < flow.nodes.size(); ++id) {
      const Node& node = flow.nodes[id];
      if (node.kind != Node::Kind::message || reached[id] != live) continue;
      if (live)
        dead.erase({node.place.file, node.place.offset});
      else
        dead.emplace(node.place.file, node.place.offset);
    }
  }
  for (const auto& [file, offset] : dead)
    builder.warn({file, offset}, "nothing reaches this message; it is left out");
}

}  // namespace

void check_flow(const Flow& flow, ProtocolBuilder& builder) {
  Adjacency edges;
  edges.reserve(flow.nodes.size());
  for (const Node& node : flow.nodes) edges.push_back(node.next);
  const std::vector<bool> reached = reachable_from(edges, {flow.start});
  warn_of_dead_text(flow, reached, builder);

  for (NodeId id = 0; id < edges.size(); ++id) {
    if (!reached[id] || flow.nodes[id].kind == Node::Kind::message) edges[id].clear();
  }
  const Components components = find_components(edges);
  for (NodeId id = 0; id < edges.size(); ++id) {
    for (const NodeId next : edges[id]) {
      if (components.of[next] != components.of[id]) continue;
      throw PlacedError(Error::Kind::ill_formed, flow.nodes[id].place,
                        "unguarded recursion: this can come round again without a message");
    }
  }

  // Without cycles the components are an order, and each choice finds those inside it checked already.

  std::vector<const Node*> opener(edges.size());
  for (const NodeId id : components.vertices_in_order()) {
    const Node& node = flow.nodes[id];
    if (node.kind == Node::Kind::message) opener[id] = &node;
    for (const NodeId next : edges[id]) {
      if (opener[next] == nullptr) continue;
      opener[id] = opener[next];
      if (node.kind != Node::Kind::choice || opener[id]->sender == node.sender) continue;
      const std::vector<std::string>& roles = builder.so_far().roles;
      throw PlacedError(Error::Kind::ill_formed, opener[id]->place,
                        fmt::format("{} opens a branch of a choice at {}; every branch must start with a message "
                                    "from the role that chooses",
                                    in_quotes(roles[opener[id]->sender]), in_quotes(roles[node.sender])));
    }
  }
}

}  // namespace parley::scribble
