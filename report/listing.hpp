#pragma once

#include "protocol/protocol.hpp"
#include "report/style.hpp"

#include <string>
#include <vector>

namespace parley {

/// "line 7" in the file that the user named, and "file:7" in one that it imports.
std::string source_line(const Protocol& protocol, TransitionId id);
/// The protocol's name, or else its file's, its sizes and its network: "Quorum with N = 5".
std::string title_of(const Protocol& protocol);

/// Indented lines, each beside the source line of its transition.
class Listing {
 public:
  Listing(const Protocol& protocol, const Style& style) : protocol_(protocol), style_(style) {}

  void add(TransitionId id, std::string text);
  /// The transition as the protocol has it.
  void add(TransitionId id);
  /// A line with no place.
  void note(std::string text) { rows_.emplace_back("", std::move(text)); }
  /// Only the first rows of a long listing, and the number of the rest. Repeated rows appear once.
  [[nodiscard]] std::string as_set() const;
  [[nodiscard]] std::string in_full() const;

 private:
  const Protocol& protocol_;
  const Style& style_;
  std::vector<std::pair<std::string, std::string>> rows_;
};

}  // namespace parley
