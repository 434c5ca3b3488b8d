#pragma once

#include <string>

#include "protocol/protocol.hpp"

/// The global protocol as a graph. It need not be well-formed.
namespace parley {

/// Nodes have `id="s<state id>"` and edges `id="t<transition id>"`, which Graphviz carries into SVG.
std::string protocol_dot(const Protocol& protocol);
std::string protocol_mermaid(const Protocol& protocol);
std::string protocol_text(const Protocol& protocol);

}  // namespace parley
