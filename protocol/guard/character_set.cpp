#include "protocol/guard/character_set.hpp"

#include <re2/re2.h>

#include <algorithm>
#include <array>
#include <cassert>
#include <map>
#include <mutex>
#include <span>

#include "base/text/unicode.hpp"

namespace parley {

namespace {

constexpr char32_t first_wide = 0x80;

std::string text_of(std::span<const CharacterSet::Range> ranges) {
  std::string text;
  for (const auto [low, high] : ranges) {
    for (char32_t character = low; character <= high; ++character) append_utf8(text, character);
  }
  return text;
}

/// `text` ascends, so each stretch of matches is a range, apart from the gap of the surrogates.
std::vector<CharacterSet::Range> matches_in(const std::string& text, const std::string& atom) {
  const RE2 stretch("(?:" + atom + ")+");
  std::vector<CharacterSet::Range> ranges;
  re2::StringPiece found;
  for (std::size_t at = 0; stretch.Match(text, at, text.size(), RE2::UNANCHORED, &found, 1);) {
    at = static_cast<std::size_t>(found.data() - text.data()) + found.size();
    std::size_t last = at - 1;
    while (sequence_length(std::string_view(text).substr(last)) == 0) --last;
    const char32_t low = code_points_of({found.data(), sequence_length({found.data(), found.size()})}).front();
    const char32_t high = code_points_of(std::string_view(text).substr(last, at - last)).front();
    for (const auto [first, end] : all_characters().ranges()) {
      if (low <= end && high >= first) ranges.push_back({std::max(low, first), std::min(high, end)});
    }
  }
  return ranges;
}

std::vector<CharacterSet::Range> ranges_of(const std::string& atom) {
  if (const std::u32string alone = code_points_of(atom); alone.size() == 1 && alone.front() >= first_wide)
    return {{alone.front(), alone.front()}};
  static const RE2 may_tell_wide_ones_apart(R"([^\x00-\x7f]|\\[pPx0-7]|^\(\?i)");
  if (RE2::PartialMatch(atom, may_tell_wide_ones_apart)) {
    static const std::string everything = text_of(all_characters().ranges());
    return matches_in(everything, atom);
  }
  // Then the first wide character stands for all, which spares a look at a million.
  static const std::string narrow = text_of(std::array{CharacterSet::Range{0, first_wide}});
  std::vector<CharacterSet::Range> ranges = matches_in(narrow, atom);
  if (ranges.empty() || ranges.back().high != first_wide) return ranges;
  ranges.back().high = all_characters().ranges().front().high;
  ranges.push_back(all_characters().ranges().back());
  return ranges;
}

}  // namespace

std::shared_ptr<const CharacterSet> CharacterSet::of(const std::string& atom) {
  static std::mutex mutex;
  static std::map<std::string, std::weak_ptr<const CharacterSet>> known;
  const std::lock_guard lock(mutex);
  std::shared_ptr<const CharacterSet> set = known[atom].lock();
  if (!set) known[atom] = set = std::make_shared<const CharacterSet>(ranges_of(atom));
  return set;
}

CharacterSet::CharacterSet(std::vector<Range> ranges) : ranges_(std::move(ranges)) {
  std::uint32_t least = UINT32_MAX;
  for (const auto [low, high] : ranges_) {
    for (char32_t character = low; character <= std::min(high, std::max(low, first_wide)); ++character) {
      if (oddness_of(character) >= least) continue;
      least = oddness_of(character);
      simplest_ = size_ + (character - low);
    }
    size_ += high - low + 1;
  }
}

bool CharacterSet::has(char32_t character) const {
  const auto range = std::ranges::lower_bound(ranges_, character, {}, &Range::high);
  return range != ranges_.end() && range->low <= character;
}

char32_t CharacterSet::operator[](std::uint32_t index) const {
  assert(size_ > 0);
  index = (index + simplest_) % size_;
  auto range = ranges_.begin();
  for (; index > range->high - range->low; ++range) index -= range->high - range->low + 1;
  return range->low + index;
}

std::uint32_t oddness_of(char32_t character) {
  constexpr std::uint32_t tier = 0x80;
  if (character >= U'a' && character <= U'z') return character - U'a';
  if (character >= U'0' && character <= U'9') return character;
  if (character >= U'A' && character <= U'Z') return character;
  return character + (character > U' ' && character < 0x7f ? tier : character == U' ' ? 2 * tier : 3 * tier);
}

const CharacterSet& all_characters() {
  static const CharacterSet all({{0, 0xd7ff}, {0xe000, 0x10ffff}});
  return all;
}

}  // namespace parley
