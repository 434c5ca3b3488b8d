#include "readers/scribble/flow.hpp"

#include <utility>

namespace parley::scribble {
namespace {

/// The first point that is no jump. Jumps that go round in a circle are refused later.
PointId past_jumps(const Flow& flow, PointId point) {
  for (std::size_t left = flow.points.size(); left > 0 && flow.points[point].kind == FlowPoint::Kind::jump; --left)
    point = flow.points[point].next.front();
  return point;
}

/// The branches may still hold assertions, so they are chained up and not dropped.
bool lift_from(Flow& flow, PointId fork) {
  FlowPoint rest = flow.points[fork];
  PointId last = fork;
  const auto go_on_at = [&](PointId next) {
    flow.points[last].kind = FlowPoint::Kind::jump;
    flow.points[last].next = {next};
  };
  for (const PointId entry : std::exchange(rest.next, {})) {
    if (const PointId first = past_jumps(flow, entry); flow.points[first].kind == FlowPoint::Kind::end) {
      go_on_at(entry);
      last = first;
    } else {
      rest.next.push_back(entry);
    }
  }
  if (rest.next.empty()) {
    go_on_at(flow.points[rest.join].next.front());
    return true;
  }
  if (last == fork) return false;
  go_on_at(static_cast<PointId>(flow.points.size()));
  flow.points.push_back(std::move(rest));
  return true;
}

}  // namespace

void lift_empty_branches(Flow& flow) {
  for (bool changed = true; std::exchange(changed, false);) {
    for (PointId point = 0; point < flow.points.size(); ++point) {
      if (flow.points[point].kind == FlowPoint::Kind::fork && lift_from(flow, point)) changed = true;
    }
  }
}

}  // namespace parley::scribble
