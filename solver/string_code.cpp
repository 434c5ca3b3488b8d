#include "solver/string_code.hpp"

#include <algorithm>
#include <set>
#include <stdexcept>

#include "base/limits.hpp"
#include "base/sorted.hpp"
#include "base/text/unicode.hpp"

namespace parley {

namespace {

/// For the states times the letters, and that times a length. Either takes a fraction of a second.
constexpr std::size_t most_edges = 400'000;
constexpr std::size_t most_work = 200'000'000;
/// Each is a case of the formula that says which numbers are valid.
constexpr std::size_t most_bands = 2'000;

void require(bool is_within_limit) {
  if (!is_within_limit) throw std::length_error("the patterns of 'matches' have too many cases together");
}

}  // namespace

StringCode::StringCode(const std::vector<ExprPtr>& formulas, std::size_t most_strings) {
  std::vector<const Pattern*> patterns;
  std::set<std::string> literals{""};
  for (const ExprPtr& formula : formulas) {
    for_each_node(formula, [&](const Expr& node) {
      if (node.op != Op::literal || node.type != Type::string) return;
      if (!node.pattern)
        literals.insert(node.literal.as_string());
      else if (pattern_numbers_.try_emplace(node.literal.as_string(), patterns.size()).second)
        patterns.push_back(node.pattern.get());
    });
  }
  width_ = static_cast<std::int64_t>(most_strings + literals.size());
  find_letters(patterns);
  find_states(patterns);
  find_bands();
  for (const std::string& literal : literals) number_of(literal);
}

void StringCode::find_letters(const std::vector<const Pattern*>& patterns) {
  std::vector<const CharacterSet*> sets{&all_characters()};
  for (const Pattern* pattern : patterns) {
    for (const PatternAutomaton::Position& position : pattern->automaton().positions) {
      if (position.characters && !contains(sets, position.characters.get()))
        sets.push_back(position.characters.get());
    }
  }
  std::vector<char32_t> starts;
  for (const CharacterSet* set : sets) {
    for (const auto [low, high] : set->ranges()) starts.insert(starts.end(), {low, high + 1});
  }
  sort_unique(starts);
  std::map<std::vector<bool>, std::vector<CharacterSet::Range>> by_membership;
  for (std::size_t index = 0; index + 1 < starts.size(); ++index) {
    std::vector<bool> membership;
    membership.reserve(sets.size());
    for (const CharacterSet* set : sets) membership.push_back(set->has(starts[index]));
    if (membership.front()) by_membership[membership].push_back({starts[index], starts[index + 1] - 1});
  }
  for (auto& [membership, ranges] : by_membership) letters_.emplace_back(std::move(ranges));
  std::ranges::sort(letters_, {}, [](const CharacterSet& letter) { return oddness_of(letter[0]); });
}

/// The subset construction, on all the automata side by side.
void StringCode::find_states(const std::vector<const Pattern*>& patterns) {
  using Subset = std::vector<std::pair<std::size_t, std::uint32_t>>;  // patterns with positions
  std::map<Subset, std::uint32_t> numbers;
  std::vector<const Subset*> subsets;
  const auto number = [&](Subset subset) {
    sort_unique(subset);
    const auto [entry, is_new] = numbers.try_emplace(std::move(subset), numbers.size());
    if (is_new) subsets.push_back(&entry->first);
    return entry->second;
  };
  Subset start;
  for (std::size_t pattern = 0; pattern < patterns.size(); ++pattern) start.emplace_back(pattern, 0);
  for (number(start); states_.size() < subsets.size();) {
    require(subsets.size() * letters_.size() <= most_edges);
    const Subset& subset = *subsets[states_.size()];
    std::vector<Subset> after(letters_.size());
    std::vector<bool> matched(patterns.size());
    for (const auto& [pattern, position] : subset) {
      const std::vector<PatternAutomaton::Position>& positions = patterns[pattern]->automaton().positions;
      if (positions[position].accepts) matched[pattern] = true;
      for (std::size_t letter = 0; letter < letters_.size(); ++letter) {
        for (const std::uint32_t next : positions[position].next) {
          if (positions[next].characters->has(letters_[letter][0])) after[letter].emplace_back(pattern, next);
        }
      }
    }
    State state{.string_class = std::ranges::find(classes_, matched) - classes_.begin()};
    if (state.string_class == std::ssize(classes_)) classes_.push_back(matched);
    require(classes_.size() <= most_bands);
    for (Subset& each : after) state.next.push_back(number(std::move(each)));
    states_.push_back(std::move(state));
  }
}

void StringCode::find_bands() {
  std::vector<std::int64_t> ways(states_.size());  // the strings of one length that lead to each state
  ways.front() = 1;
  std::map<std::vector<std::int64_t>, std::int64_t> length_of;
  std::vector<std::vector<std::int64_t>> counts;  // by length and class
  while (length_of.try_emplace(ways, std::ssize(counts)).second) {
    require(counts.size() * states_.size() * std::max<std::size_t>(letters_.size(), 16) <= most_work &&
            counts.size() <= limits::made_string);
    std::vector<std::int64_t>& count = counts.emplace_back(classes_.size());
    std::vector<std::int64_t> further(states_.size());
    for (std::size_t index = 0; index < states_.size(); ++index) {
      std::int64_t& total = count[static_cast<std::size_t>(states_[index].string_class)];
      total = capped(total + ways[index]);
      for (std::size_t letter = 0; letter < letters_.size() && ways[index] > 0; ++letter) {
        std::int64_t& target = further[states_[index].next[letter]];
        target = capped(target + ways[index] * letters_[letter].size());
      }
    }
    ways = std::move(further);
  }
  const std::int64_t cycle_start = length_of[ways];
  const std::int64_t period = std::ssize(counts) - cycle_start;
  for (std::size_t each = 0; each < classes_.size(); ++each) {
    const auto count_at = [&](std::int64_t length) { return counts[static_cast<std::size_t>(length)][each]; };
    const bool is_steady = std::all_of(counts.begin() + cycle_start, counts.end(),
                                       [&](const auto& row) { return row[each] == counts.back()[each]; });
    for (std::int64_t length = 0; length < std::ssize(counts); ++length) {
      if (count_at(length) == 0) continue;
      const bool repeats = length >= cycle_start;
      if (length == 0 || count_at(length - 1) != count_at(length) || (repeats && !is_steady)) {
        bands_.push_back({.string_class = static_cast<std::int64_t>(each),
                          .count = count_at(length),
                          .first_length = length,
                          .period = repeats && !is_steady ? period : 1});
      }
      bands_.back().last_length = repeats ? std::nullopt : std::optional(length);
    }
  }
  require(bands_.size() <= most_bands);
}

std::vector<std::int64_t> StringCode::classes_matching(const Expr& pattern) const {
  const std::size_t number = pattern_numbers_.at(pattern.literal.as_string());
  std::vector<std::int64_t> matching;
  for (std::size_t each = 0; each < classes_.size(); ++each) {
    if (classes_[each][number]) matching.push_back(static_cast<std::int64_t>(each));
  }
  return matching;
}

std::int64_t StringCode::number_of(const std::string& text) {
  if (const auto known = numbers_.find(text); known != numbers_.end()) return known->second;
  const std::u32string characters = code_points_of(text);
  std::uint32_t state = 0;
  for (const char32_t character : characters) {
    const auto letter =
        std::ranges::find_if(letters_, [&](const CharacterSet& each) { return each.has(character); });
    state = states_[state].next.at(static_cast<std::size_t>(letter - letters_.begin()));
  }
  const std::int64_t first = std::ssize(characters) * stride() + states_[state].string_class * width_;
  std::int64_t number = first;
  while (strings_.contains(number)) ++number;
  require(number < first + width_);
  strings_[number] = text;
  return numbers_[text] = number;
}

/// The first string of that class and length, in the order of the letters, that has no number yet.
std::optional<std::string> StringCode::string_of(std::int64_t number) {
  if (number < 0) return "";
  if (const auto known = strings_.find(number); known != strings_.end()) return known->second;
  const auto length = static_cast<std::size_t>(number / stride());
  if (length > limits::made_string ||
      length * states_.size() * std::max<std::size_t>(letters_.size(), 16) > most_work)
    return {};
  // By a number of characters and a state, the ways to go on from there into the class.
  std::vector<std::vector<std::int64_t>> ways(length + 1, std::vector<std::int64_t>(states_.size()));
  for (std::size_t left = 0; left <= length; ++left) {
    for (std::size_t state = 0; state < states_.size(); ++state) {
      std::int64_t& count = ways[left][state];
      if (left == 0) count = states_[state].string_class == number % stride() / width_ ? 1 : 0;
      for (std::size_t letter = 0; left > 0 && letter < letters_.size(); ++letter)
        count = capped(count + ways[left - 1][states_[state].next[letter]] * letters_[letter].size());
    }
  }
  for (std::int64_t rank = 0; rank < ways[length].front() && number % width_ < ways[length].front(); ++rank) {
    std::string text;
    std::int64_t rest = rank;
    for (std::size_t left = length, state = 0; left > 0; --left) {
      const auto ways_after = [&](std::size_t letter) { return ways[left - 1][states_[state].next[letter]]; };
      std::size_t letter = 0;
      for (; rest >= ways_after(letter) * letters_[letter].size(); ++letter)
        rest -= ways_after(letter) * letters_[letter].size();
      append_utf8(text, letters_[letter][static_cast<std::uint32_t>(rest / ways_after(letter))]);
      rest %= ways_after(letter);
      state = states_[state].next[letter];
    }
    if (numbers_.try_emplace(text, number).second) return strings_[number] = text;
  }
  return "";
}

}  // namespace parley
