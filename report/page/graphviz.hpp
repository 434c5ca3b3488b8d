#pragma once

#include <string>

#include "base/deadline.hpp"

namespace parley {

struct Drawing {
  std::string svg;
  std::string missing;  ///< if there is no drawing, why not, as a sentence
};

/// Lays out a graph with the `dot` on the PATH, which is killed at the deadline.
Drawing draw_graph(const std::string& dot, const Deadline& deadline);

}  // namespace parley
