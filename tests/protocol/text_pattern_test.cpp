// Text patterns, against a matcher that tries every way to fill the holes.
#include "protocol/patterns/text_pattern.hpp"

#include "base/json/writer.hpp"
#include "base/random.hpp"
#include "tests/support/property.hpp"

#include <fmt/format.h>
#include <gtest/gtest.h>

namespace parley::test {
namespace {

using Parts = std::vector<std::string>;

/// `pattern` has a byte for each letter or hole: T is any text, S a text that is not empty, and N a number.
std::optional<Parts> reference_match(std::string_view pattern, std::string_view text) {
  if (pattern.empty()) return text.empty() ? std::optional(Parts()) : std::nullopt;
  const char kind = pattern.front();
  pattern.remove_prefix(1);
  if (kind != 'T' && kind != 'S' && kind != 'N')
    return text.starts_with(kind) ? reference_match(pattern, text.substr(1)) : std::nullopt;
  for (std::size_t tried = 0; tried <= text.size(); ++tried) {
    const std::string_view part = text.substr(0, kind == 'N' ? text.size() - tried : tried);
    if ((kind == 'S' && part.empty()) || (kind == 'N' && !is_number(part))) continue;
    if (std::optional<Parts> parts = reference_match(pattern, text.substr(part.size()))) {
      parts->emplace(parts->begin(), part);
      return parts;
    }
  }
  return {};
}

std::optional<Parts> match(std::string_view pattern, std::string_view text) {
  std::string written;
  for (const char kind : pattern)
    written += std::isupper(kind) != 0 ? fmt::format("{{{}}}", kind) : std::string(kind == '{' ? 2 : 1, kind);
  const std::string quoted = Json::text(written).str();
  const JsonDocument json("t", quoted);
  std::uint32_t slots = 0;
  const TextPattern compiled(json, json.root(), [&](const std::string& name) {
    return Hole{slots++, name == "T" ? Hole::Kind::text : name == "S" ? Hole::Kind::name : Hole::Kind::number};
  });
  std::vector<Capture> captures(slots);
  if (!compiled.matches(text, captures)) return {};
  Parts parts;
  for (const Capture& capture : captures) parts.push_back(capture.spelling());
  return parts;
}

std::string random_text(Random& random, std::string_view letters, std::size_t longest) {
  std::string text(random.below(longest + 1), ' ');
  for (char& letter : text) letter = letters[random.below(letters.size())];
  return text;
}

TEST(TextPattern, MatchesAsTheReferenceDoes) {
  Tally tally;
  for_all(6000, [&](const Case& made) {
    Random random(made.seed);
    const std::string pattern = random_text(random, "TSNNa-1.{", 6);
    std::string text;
    for (const char kind : pattern)
      text +=
          std::isupper(kind) == 0 ? std::string(1, kind) : random_text(random, kind == 'N' ? "112-" : "a-1.{", 3);
    try {
      const std::optional<Parts> expected = reference_match(pattern, text);
      require(match(pattern, text) == expected, fmt::format("the same for '{}' on '{}'", pattern, text));
      tally.count(expected ? "matched" : "missed");
    } catch (const Error& error) {
      require(std::string_view(error.what()).find("nothing tells where") != std::string_view::npos, error.what());
    }
  });
  tally.expect_at_least({{"matched", 2000}, {"missed", 1000}});
}

// A matcher that backtracks would never end.
TEST(TextPattern, ManyHolesMissALongText) {
  std::string pattern;
  for (int hole = 0; hole < 25; ++hole) pattern += "T1N1";
  EXPECT_FALSE(match(pattern + "Na", std::string(20'000, '1') + "-a"));
}

}  // namespace
}  // namespace parley::test
