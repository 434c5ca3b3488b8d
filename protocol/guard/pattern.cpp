#include "protocol/guard/pattern.hpp"

#include <re2/re2.h>

#include <algorithm>
#include <cassert>
#include <unordered_map>

#include "base/limits.hpp"
#include "base/text/unicode.hpp"
#include "base/text/wording.hpp"
#include "protocol/guard/palette.hpp"

namespace parley {

namespace {

std::unique_ptr<const RE2> compiled(const std::string& text, Place place) {
  if (text.size() > limits::pattern_bytes) {
    throw PlacedError(Error::Kind::unsupported, place,
                      "the pattern is longer than the limit of " + counted(limits::pattern_bytes, "byte"));
  }
  auto matcher = std::make_unique<const RE2>(text, RE2::Quiet);
  if (!matcher->ok())
    throw PlacedError(Error::Kind::error, place, "this is no RE2 pattern: " + printable(matcher->error()));
  return matcher;
}

char32_t character_from(const CharacterSet& set, Random& random, std::size_t odd_in_16) {
  constexpr int tries = 4;
  const bool is_odd = random.below(16) < odd_in_16;
  for (int attempt = 0; attempt < tries; ++attempt) {
    const char32_t character = is_odd ? odd_character(random) : plain_character(random);
    if (set.has(character)) return character;
  }
  const CharacterSet::Range& range = set.ranges()[random.below(set.ranges().size())];
  if (is_odd && random.one_in(2)) return random.one_in(2) ? range.low : range.high;
  constexpr std::uint32_t near_the_simplest = 26;
  return set[static_cast<std::uint32_t>(
      random.below(is_odd ? set.size() : std::min(set.size(), near_the_simplest)))];
}

}  // namespace

Pattern::Pattern(const std::string& text, Place place) : matcher_(compiled(text, place)), automaton_(text, place) {
  constexpr std::size_t most_work = 20'000'000;  // a twentieth of a second; longer matches are left to the solver
  std::vector<bool> row;
  for (const PatternAutomaton::Position& position : automaton_.positions) row.push_back(position.accepts);
  std::unordered_map<std::vector<bool>, std::size_t> seen;
  for (std::size_t work = 0; work < most_work;) {
    if (const auto [earlier, is_new] = seen.try_emplace(row, finishing_.size()); !is_new) {
      cycle_start_ = earlier->second;
      return;
    }
    const std::vector<bool>& last = finishing_.emplace_back(row);
    for (std::size_t index = 0; index < row.size(); ++index) {
      const std::vector<std::uint32_t>& next = automaton_.positions[index].next;
      row[index] = std::ranges::any_of(next, [&](std::uint32_t each) { return last[each]; });
      work += 1 + next.size();
    }
  }
}

Pattern::~Pattern() = default;

const Pattern& Pattern::any_text() {
  static const Pattern any("(?s).*", {});
  return any;
}

bool Pattern::matches(const std::string& text) const { return RE2::FullMatch(text, *matcher_); }

bool Pattern::can_finish(std::uint32_t position, std::size_t characters) const {
  if (characters < finishing_.size()) return finishing_[characters][position];
  return cycle_start_ &&
         finishing_[*cycle_start_ + (characters - *cycle_start_) % (finishing_.size() - *cycle_start_)][position];
}

std::optional<std::size_t> Pattern::length_near(std::size_t wanted, Lengths allowed) const {
  if (allowed.least > allowed.most) return {};
  wanted = std::clamp(wanted, allowed.least, allowed.most);
  for (std::size_t length = wanted; length <= std::min(allowed.most, wanted + finishing_.size()); ++length) {
    if (can_finish(0, length)) return length;
  }
  for (std::size_t length = wanted; length-- > allowed.least;) {
    if (can_finish(0, length)) return length;
  }
  return {};
}

std::string Pattern::spell(std::size_t length, Random* random, std::size_t odd_in_16) const {
  assert(can_finish(0, length));
  const auto characters_at = [&](std::uint32_t position) -> const CharacterSet& {
    return *automaton_.positions[position].characters;
  };
  std::string text;
  for (std::uint32_t position = 0; length-- > 0;) {
    std::size_t ways = 0;
    for (const std::uint32_t next : automaton_.positions[position].next) {
      if (!can_finish(next, length)) continue;
      if (++ways == 1 ||
          (random != nullptr ? random->one_in(ways)
                             : oddness_of(characters_at(next)[0]) < oddness_of(characters_at(position)[0])))
        position = next;
    }
    append_utf8(text, random != nullptr ? character_from(characters_at(position), *random, odd_in_16)
                                        : characters_at(position)[0]);
  }
  return text;
}

}  // namespace parley
