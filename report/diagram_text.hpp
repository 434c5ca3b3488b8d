#pragma once

#include "protocol/protocol.hpp"

#include <optional>
#include <string>
#include <string_view>

/// Printable text, made safe for the labels of a diagram.
namespace parley {

std::string dot_quoted(std::string_view text);
/// Without quotes, as a sequence diagram wants it.
std::string mermaid_escaped(std::string_view text);
std::string mermaid_quoted(std::string_view text);
/// A state of a flowchart: a circle, or two if it is final.
std::string mermaid_state(std::string_view label, bool final);

/// A whole line that names the sizes in a comment, which `opening` starts. Empty if there are none.
std::string sizes_comment(const Protocol& protocol, std::string_view opening);

/// Why Mermaid, as it is set up by default, would refuse to draw a flowchart.
std::optional<std::string> mermaid_objection(std::string_view flowchart);

}  // namespace parley
