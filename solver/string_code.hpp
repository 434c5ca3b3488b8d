/// Strings as integers, for protocols whose guards have `len` or `matches`, so that every question stays one of
/// linear arithmetic.
///
/// A guard can tell three things about a string: which patterns it matches (its class), its length, and whether it
/// equals another. So a string is `length * stride + class * width + serial`, where the serial tells apart the
/// strings of one class and length. Running all patterns as one deterministic automaton shows how many of those
/// there are: none, a few (`yes|no` has one of length 2), or at least `width`, which is more than a question can
/// hold at once and so as good as infinitely many. These counts repeat with the length, which makes the valid
/// numbers a finite formula.
#pragma once

#include <algorithm>
#include <map>

#include "protocol/guard/expr.hpp"
#include "protocol/guard/pattern.hpp"

namespace parley {

class StringCode {
 public:
  /// Some lengths at which one class has equally many strings.
  struct Band {
    std::int64_t string_class = 0;
    std::int64_t count = 0;  ///< from 1 to `width`
    std::int64_t first_length = 0;
    std::optional<std::int64_t> last_length;
    std::int64_t period = 1;  ///< the step from one length to the next
  };

  /// `most_strings` bounds the constants and the variables of a question together. Throws `std::length_error` if
  /// the patterns are too intricate.
  StringCode(const std::vector<ExprPtr>& formulas, std::size_t most_strings);

  [[nodiscard]] std::int64_t width() const { return width_; }
  [[nodiscard]] std::int64_t stride() const { return width_ * std::ssize(classes_); }
  [[nodiscard]] const std::vector<Band>& bands() const { return bands_; }
  /// `pattern` is the right side of a `matches` in the formulas.
  [[nodiscard]] std::vector<std::int64_t> classes_matching(const Expr& pattern) const;

  /// These two keep to one numbering. A number that is not valid reads as the empty string, and one that stands for
  /// too long a string as nothing.
  std::int64_t number_of(const std::string& text);
  std::optional<std::string> string_of(std::int64_t number);

 private:
  struct State {
    std::vector<std::uint32_t> next;  // by letter
    std::int64_t string_class = 0;
  };

  void find_letters(const std::vector<const Pattern*>& patterns);
  void find_states(const std::vector<const Pattern*>& patterns);
  void find_bands();
  [[nodiscard]] std::int64_t capped(std::int64_t count) const { return std::min(count, width_); }

  std::int64_t width_;
  std::map<std::string, std::size_t> pattern_numbers_;  // by their text
  std::vector<CharacterSet> letters_;  // characters that no pattern tells apart, the simplest first
  std::vector<State> states_;
  std::vector<std::vector<bool>> classes_;  // whether each pattern matches
  std::vector<Band> bands_;
  std::map<std::string, std::int64_t> numbers_;
  std::map<std::int64_t, std::string> strings_;
};

}  // namespace parley
