#include "base/components.hpp"
#include "base/sorted.hpp"
#include "base/text/wording.hpp"
#include "protocol/describe.hpp"
#include "readers/scribble/flow.hpp"

#include <fmt/format.h>

#include <numeric>
#include <set>

namespace parley::scribble {
namespace {

void warn_of_dead_text(const Flow& flow, const std::vector<bool>& reached, ProtocolBuilder& builder) {
  using Spot = std::pair<std::uint32_t, std::uint32_t>;
  std::set<Spot> dead;
  for (const bool live : {false, true}) {
    for (PointId id = 0; id < flow.points.size(); ++id) {
      const FlowPoint& point = flow.points[id];
      if (point.kind != FlowPoint::Kind::message || reached[id] != live) continue;
      if (live)
        dead.erase({point.place.file, point.place.offset});
      else
        dead.emplace(point.place.file, point.place.offset);
    }
  }
  for (const auto& [file, offset] : dead)
    builder.warn({file, offset}, "nothing reaches this message; it is left out");
}

}  // namespace

void check_flow(const Flow& flow, ProtocolBuilder& builder) {
  Adjacency edges;
  edges.reserve(flow.points.size());
  for (const FlowPoint& point : flow.points) edges.push_back(point.next);
  const std::vector<bool> reached = reachable_from(edges, {flow.start});
  warn_of_dead_text(flow, reached, builder);

  for (PointId id = 0; id < edges.size(); ++id) {
    // The end of a branch and the handler of a `try` each come after a message.
    const FlowPoint::Kind kind = flow.points[id].kind;
    if (kind == FlowPoint::Kind::attempt) edges[id].pop_back();
    if (!reached[id] || kind == FlowPoint::Kind::message || kind == FlowPoint::Kind::end) edges[id].clear();
  }
  const Components components = find_components(edges);
  for (PointId id = 0; id < edges.size(); ++id) {
    for (const PointId next : edges[id]) {
      if (components.of[next] != components.of[id]) continue;
      throw PlacedError(Error::Kind::ill_formed, flow.points[id].place,
                        "unguarded recursion: this can come round again without a message");
    }
  }

  // Without cycles the components are an order, and each choice finds those inside it checked already.

  std::vector<const FlowPoint*> opener(edges.size());
  for (const PointId id : components.vertices_in_order()) {
    const FlowPoint& point = flow.points[id];
    if (point.kind == FlowPoint::Kind::message) opener[id] = &point;
    for (const PointId next : edges[id]) {
      if (opener[next] == nullptr) continue;
      opener[id] = opener[next];
      if (point.kind != FlowPoint::Kind::choice || opener[id]->sender == point.sender) continue;
      const std::vector<std::string>& roles = builder.so_far().roles;
      throw PlacedError(Error::Kind::ill_formed, opener[id]->place,
                        fmt::format("{} opens a branch of a choice at {}; every branch must start with a message "
                                    "from the role that chooses",
                                    in_quotes(roles[opener[id]->sender]), in_quotes(roles[point.sender])),
                        advice_on_two_senders(builder.so_far(), point.sender, opener[id]->sender));
    }
  }
}

}  // namespace parley::scribble
