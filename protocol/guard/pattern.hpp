#pragma once

#include <optional>

#include "base/random.hpp"
#include "protocol/guard/pattern_automaton.hpp"

namespace re2 {
class RE2;
}

namespace parley {

/// The second argument of `matches`: a regular expression in RE2's syntax, which must match a whole string.
class Pattern {
 public:
  /// In characters, and both ends are included.
  struct Lengths {
    std::size_t least = 0;
    std::size_t most = 0;
  };

  /// Throws `PlacedError`.
  Pattern(const std::string& text, Place place);
  ~Pattern();
  static const Pattern& any_text();

  [[nodiscard]] bool matches(const std::string& text) const;
  [[nodiscard]] const PatternAutomaton& automaton() const { return automaton_; }

  /// The length of a match that is within `allowed`: the first from `wanted` on, or else the last before it.
  [[nodiscard]] std::optional<std::size_t> length_near(std::size_t wanted, Lengths allowed) const;
  /// A match of a length that `length_near` gave. Without `random` it is the simplest. `odd_in_16` says how often a
  /// character is other than a letter or a digit, where the pattern leaves the choice.
  [[nodiscard]] std::string spell(std::size_t length, Random* random, std::size_t odd_in_16) const;

 private:
  [[nodiscard]] bool can_finish(std::uint32_t position, std::size_t characters) const;

  std::unique_ptr<const re2::RE2> matcher_;
  PatternAutomaton automaton_;
  /// By a number of characters, the positions that can accept after exactly so many. Each row follows from the one
  /// before it, so the rows repeat from `cycle_start_` on, unless there were too many to find out.
  std::vector<std::vector<bool>> finishing_;
  std::optional<std::size_t> cycle_start_;
};

}  // namespace parley
