#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <vector>

namespace parley {

/// Unicode code points, without the surrogates.
class CharacterSet {
 public:
  struct Range {
    char32_t low;
    char32_t high;
  };

  /// The characters that `atom` matches: a pattern of one character, such as `x`, `\d` or `(?i)[a-f]`. RE2 is
  /// asked, so that classes, Unicode groups and case folding mean just what they do in a match.
  static std::shared_ptr<const CharacterSet> of(const std::string& atom);

  /// The ranges ascend and do not overlap.
  explicit CharacterSet(std::vector<Range> ranges);

  [[nodiscard]] const std::vector<Range>& ranges() const { return ranges_; }
  [[nodiscard]] bool has(char32_t character) const;
  [[nodiscard]] std::uint32_t size() const { return size_; }
  /// Counted from the simplest, and round again after the last.
  [[nodiscard]] char32_t operator[](std::uint32_t index) const;

 private:
  std::vector<Range> ranges_;
  std::uint32_t size_ = 0;
  std::uint32_t simplest_ = 0;  // its place in ascending order
};

/// Orders characters for people: small letters, digits, capitals, the rest of printable ASCII, and all others.
std::uint32_t oddness_of(char32_t character);

/// All code points, as two ranges.
const CharacterSet& all_characters();

}  // namespace parley
