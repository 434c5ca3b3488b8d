#include "base/components.hpp"

#include <algorithm>
#include <numeric>

namespace parley {

std::vector<std::uint32_t> Components::vertices_in_order() const {
  std::vector<std::uint32_t> next(count + 1);
  for (const std::uint32_t component : of) ++next[component + 1];
  std::partial_sum(next.begin(), next.end(), next.begin());
  std::vector<std::uint32_t> vertices(of.size());
  for (std::uint32_t vertex = 0; vertex < of.size(); ++vertex) vertices[next[of[vertex]]++] = vertex;
  return vertices;
}

Components find_components(const Adjacency& successors) {
  constexpr std::uint32_t unset = UINT32_MAX;
  struct Visit {
    std::uint32_t vertex;
    std::uint32_t order;
    std::size_t edge;
  };
  Components components{std::vector<std::uint32_t>(successors.size(), unset), 0};
  std::vector<std::uint32_t> low(successors.size(), unset);
  std::vector<std::uint32_t> open;
  std::vector<Visit> path;
  std::uint32_t visits = 0;
  const auto enter = [&](std::uint32_t vertex) {
    low[vertex] = visits;
    path.push_back({vertex, visits++, 0});
    open.push_back(vertex);
  };
  for (std::uint32_t root = 0; root < successors.size(); ++root) {
    if (low[root] == unset) enter(root);
    while (!path.empty()) {
      Visit& visit = path.back();
      const std::uint32_t vertex = visit.vertex;
      if (visit.edge < successors[vertex].size()) {
        const std::uint32_t next = successors[vertex][visit.edge];
        if (low[next] == unset) {
          enter(next);  // this edge is looked at again on the way back
          continue;
        }
        if (components.of[next] == unset) low[vertex] = std::min(low[vertex], low[next]);
        ++visit.edge;
        continue;
      }
      if (low[vertex] == visit.order) {
        while (components.of[vertex] == unset) {
          components.of[open.back()] = components.count;
          open.pop_back();
        }
        ++components.count;
      }
      path.pop_back();
    }
  }
  return components;
}

std::vector<bool> reachable_from(const Adjacency& successors, std::vector<std::uint32_t> starts) {
  std::vector<bool> reached(successors.size());
  for (const std::uint32_t start : starts) reached[start] = true;
  while (!starts.empty()) {
    const std::uint32_t vertex = starts.back();
    starts.pop_back();
    for (const std::uint32_t next : successors[vertex]) {
      if (!reached[next]) starts.push_back(next);
      reached[next] = true;
    }
  }
  return reached;
}

}  // namespace parley
