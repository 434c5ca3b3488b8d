// The pattern's structure is parsed here, and what each single character matches is left to RE2. The tree becomes a
// graph with empty steps (Thompson's construction), and those are then closed over.
#include "protocol/guard/pattern_automaton.hpp"

#include <re2/re2.h>

#include <cassert>
#include <optional>
#include <set>

#include "base/limits.hpp"
#include "base/text/unicode.hpp"
#include "base/text/wording.hpp"

namespace parley {

namespace {

[[noreturn]] void refuse(Place place, const std::string& cause) {
  throw PlacedError(Error::Kind::unsupported, place, cause);
}

[[noreturn]] void refuse_size(Place place) {
  refuse(place, "with its repetitions written out, the pattern is past the limit of " +
                    counted(limits::pattern_positions, "part"));
}

struct Tree {
  enum class Kind : std::uint8_t { character, start, end, sequence, choice, repetition };
  Kind kind = Kind::sequence;
  std::shared_ptr<const CharacterSet> characters;
  std::vector<Tree> parts;
  int least = 0;
  std::optional<int> most;
};

class TreeParser {
 public:
  TreeParser(std::string_view pattern, Place place) : rest_(pattern.data(), pattern.size()), place_(place) {}

  /// Up to the closing parenthesis, or the end. `flags` holds those of "ims" that are on.
  Tree alternatives(std::string flags) {
    Tree choice{.kind = Tree::Kind::choice, .parts = {Tree()}};
    while (!rest_.empty() && !accept(')')) {
      std::vector<Tree>& sequence = choice.parts.back().parts;
      if (accept('|'))
        choice.parts.emplace_back();
      else if (accept('('))
        group(flags, sequence);
      else if (!repetition(sequence))
        characters(flags, sequence);
    }
    return choice;
  }

 private:
  bool accept(char wanted) {
    if (rest_.empty() || rest_[0] != wanted) return false;
    rest_.remove_prefix(1);
    return true;
  }

  void group(std::string& flags, std::vector<Tree>& sequence) {
    static const RE2 name(R"(\?P?<\w+>)");
    static const RE2 setting(R"(\?([a-zA-Z]*)-?([a-zA-Z]*)([:)]))");
    std::string inner = flags;
    std::string on;
    std::string off;
    std::string ending;
    if (!RE2::Consume(&rest_, name) && RE2::Consume(&rest_, setting, &on, &off, &ending)) {
      inner.clear();
      for (const char flag : {'i', 'm', 's'}) {
        if ((flags + on).find(flag) != std::string::npos && off.find(flag) == std::string::npos) inner += flag;
      }
    }
    if (ending == ")")
      flags = inner;
    else
      sequence.push_back(alternatives(inner));
  }

  bool repetition(std::vector<Tree>& sequence) {
    static const RE2 counts(R"(\{(0|[1-9]\d{0,7})(,?)(0|[1-9]\d{0,7})?\})");
    Tree repeated{.kind = Tree::Kind::repetition};
    std::string comma;
    std::string most;
    if (accept('+')) {
      repeated.least = 1;
    } else if (accept('?')) {
      repeated.most = 1;
    } else if (re2::StringPiece ahead = rest_;
               RE2::Consume(&ahead, counts, &repeated.least, &comma, &most) && (most.empty() || !comma.empty())) {
      rest_ = ahead;
      if (comma.empty() || !most.empty()) repeated.most = comma.empty() ? repeated.least : std::stoi(most);
    } else if (!accept('*')) {
      return false;
    }
    accept('?');  // which match is preferred does not matter
    assert(!sequence.empty());
    repeated.parts.push_back(std::move(sequence.back()));
    sequence.back() = std::move(repeated);
    return true;
  }

  void characters(const std::string& flags, std::vector<Tree>& sequence) {
    static const RE2 quoted(R"((?s)\\Q(.*?)(?:\\E|$))");
    static const RE2 atom(
        R"((?s)(\[\^?\]?(?:\[:\^?[a-z]+:\]|\\.|[^\]\\])*\]|\\[pPx]\{[^}]*\}|\\x..|\\[pP].|\\[0-7]{1,3}|\\?.))");
    const auto add = [&](const std::string& one) {
      sequence.push_back({.kind = Tree::Kind::character,
                          .characters = CharacterSet::of((flags.empty() ? "" : "(?" + flags + ")") + one)});
    };
    std::string text;
    if (RE2::Consume(&rest_, quoted, &text)) {
      for (const char32_t character : code_points_of(text)) add(RE2::QuoteMeta(utf8_of({&character, 1})));
      return;
    }
    if (!RE2::Consume(&rest_, atom, &text)) refuse(place_, "this pattern is not supported");
    const bool is_anchor = text == "^" || text == "$";
    if (text == "\\b" || text == "\\B" || text == "\\C" || (is_anchor && flags.find('m') != std::string::npos))
      refuse(place_, in_quotes(text) + (is_anchor ? " under (?m)" : "") + " is not supported in a pattern");
    if (is_anchor || text == "\\A" || text == "\\z")
      sequence.push_back({.kind = text == "^" || text == "\\A" ? Tree::Kind::start : Tree::Kind::end});
    else
      add(text);
  }

  re2::StringPiece rest_;
  Place place_;
};

class Graph {
 public:
  /// A character, an anchor, or a choice of empty steps.
  struct Vertex {
    const Tree* tree = nullptr;
    std::vector<std::uint32_t> next;
  };
  static constexpr std::uint32_t accepting = 0;

  explicit Graph(Place place) : vertices(1), place_(place) {}

  /// Where `tree` starts, if `after` follows it.
  std::uint32_t entry_of(const Tree& tree, std::uint32_t after) {
    if (++parts_ > limits::pattern_positions) refuse_size(place_);
    std::vector<std::uint32_t> entries;
    switch (tree.kind) {
      case Tree::Kind::sequence:
        for (auto part = tree.parts.rbegin(); part != tree.parts.rend(); ++part) after = entry_of(*part, after);
        return after;
      case Tree::Kind::choice:
        for (const Tree& part : tree.parts) entries.push_back(entry_of(part, after));
        return add({.next = entries});
      case Tree::Kind::repetition: return entry_of_repetition(tree, after);
      default: return add({.tree = &tree, .next = {after}});
    }
  }

  std::vector<Vertex> vertices;

 private:
  std::uint32_t add(Vertex vertex) {
    vertices.push_back(std::move(vertex));
    return static_cast<std::uint32_t>(vertices.size() - 1);
  }

  std::uint32_t entry_of_repetition(const Tree& tree, std::uint32_t after) {
    const Tree& part = tree.parts.front();
    std::uint32_t entry = after;
    if (!tree.most) {
      entry = add({.next = {after}});
      const std::uint32_t round = entry_of(part, entry);
      vertices[entry].next.push_back(round);
    }
    for (int count = tree.least; count < tree.most.value_or(0); ++count)
      entry = add({.next = {after, entry_of(part, entry)}});
    for (int count = 0; count < tree.least; ++count) entry = entry_of(part, entry);
    return entry;
  }

  Place place_;
  std::size_t parts_ = 0;
};

}  // namespace

PatternAutomaton::PatternAutomaton(std::string_view pattern, Place place) : positions(1) {
  constexpr std::size_t most_steps = 100 * limits::pattern_positions;  // `(a?){n}` takes n * n
  const Tree tree = TreeParser(pattern, place).alternatives("");
  Graph graph(place);
  std::vector<std::uint32_t> after_position{graph.entry_of(tree, Graph::accepting)};
  std::vector<std::uint32_t> position_of(graph.vertices.size());
  std::size_t steps = 0;
  for (std::size_t index = 0; index < positions.size(); ++index) {
    // The flag says that `$` has been passed, after which no character may come.
    std::vector<std::pair<std::uint32_t, bool>> open{{after_position[index], false}};
    for (std::set<std::pair<std::uint32_t, bool>> seen; !open.empty();) {
      const auto [id, has_ended] = open.back();
      open.pop_back();
      if (!seen.emplace(id, has_ended).second) continue;
      if (++steps > most_steps) refuse_size(place);
      if (id == Graph::accepting) positions[index].accepts = true;
      const auto& [leaf, next] = graph.vertices[id];
      const Tree::Kind kind = leaf == nullptr ? Tree::Kind::choice : leaf->kind;
      if (kind == Tree::Kind::start && index != 0) continue;
      if (kind != Tree::Kind::character) {
        for (const std::uint32_t each : next) open.emplace_back(each, has_ended || kind == Tree::Kind::end);
      } else if (!has_ended && leaf->characters->size() > 0) {
        if (position_of[id] == 0) {
          position_of[id] = static_cast<std::uint32_t>(positions.size());
          positions.push_back({.characters = leaf->characters});
          after_position.push_back(next.front());
        }
        positions[index].next.push_back(position_of[id]);
      }
    }
  }
}

}  // namespace parley
