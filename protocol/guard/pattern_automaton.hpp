#pragma once

#include "base/text/source.hpp"
#include "protocol/guard/character_set.hpp"

namespace parley {

/// A pattern as a position automaton (Glushkov's): each position but the first is entered by reading one character
/// of its set. RE2 keeps its own automaton private, and this one is needed to make strings and to reason about
/// them.
struct PatternAutomaton {
  struct Position {
    std::shared_ptr<const CharacterSet> characters;
    std::vector<std::uint32_t> next;
    bool accepts = false;
  };

  /// RE2 must have accepted `pattern`. Throws `PlacedError` for what is not supported, or too large.
  PatternAutomaton(std::string_view pattern, Place place);

  std::vector<Position> positions;
};

}  // namespace parley
