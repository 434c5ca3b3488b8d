#pragma once

#include <cstdint>
#include <vector>

namespace parley {

using Adjacency = std::vector<std::vector<std::uint32_t>>;

/// Strongly connected components, numbered so that no edge leads to a higher number.
struct Components {
  std::vector<std::uint32_t> of;  ///< by vertex
  std::uint32_t count = 0;

  /// Sorted by component.
  [[nodiscard]] std::vector<std::uint32_t> vertices_in_order() const;
};

/// Tarjan's algorithm, without recursion: protocols have paths of a million states.
Components find_components(const Adjacency& successors);

/// The vertices that a path from one of `starts` reaches, those included.
std::vector<bool> reachable_from(const Adjacency& successors, std::vector<std::uint32_t> starts);

}  // namespace parley
