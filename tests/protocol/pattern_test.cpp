#include "protocol/guard/pattern.hpp"

#include <algorithm>

#include <fmt/format.h>
#include <gtest/gtest.h>

#include "base/text/unicode.hpp"
#include "solver/string_code.hpp"
#include "tests/support/property.hpp"

namespace parley::test {
namespace {

/// Its atoms match nothing but these, so that all strings of a length can be listed.
constexpr std::u32string_view alphabet = U"abé]";

std::string random_pattern(Random& random, int depth) {
  const std::vector<std::string> atoms{"a",
                                       "b",
                                       "é",
                                       "[ab]",
                                       "[]a]",
                                       R"([\]b])",
                                       R"(\x61)",
                                       R"(\x{e9})",
                                       R"(\142)",
                                       R"(\Qa]\E)",
                                       "[^[:^lower:]c-z]",
                                       "^",
                                       "$",
                                       R"(\z)",
                                       "",
                                       "(?i:])",
                                       "(?s)"};
  const std::vector<std::string> repeats{"*", "+", "?", "{2}", "{1,2}", "{2,}", "*?"};
  const auto part = [&] { return random_pattern(random, depth - 1); };
  switch (depth == 0 ? 0 : random.below(5)) {
    case 0: return atoms[random.below(atoms.size())];
    case 1: return "(" + part() + "|" + part() + ")";
    case 2: return "(?:" + part() + ")" + repeats[random.below(repeats.size())];
    default: break;
  }
  std::string first = part();
  return first + part();
}

std::vector<std::string> strings_of_length(std::size_t length) {
  if (length == 0) return {""};
  std::vector<std::string> all;
  for (const std::string& start : strings_of_length(length - 1)) {
    for (const char32_t last : alphabet) all.push_back(start + utf8_of({&last, 1}));
  }
  return all;
}

TEST(Pattern, SpellsMatchesOfExactlyTheLengthsThatRE2Has) {
  Tally tally;
  for_all(200, [&](const Case& made) {
    Random random(made.seed);
    const std::string text = random_pattern(random, 3);
    const Pattern pattern(text, {});
    for (std::size_t length = 0; length <= 4; ++length) {
      const bool exists = std::ranges::any_of(strings_of_length(length),
                                              [&](const std::string& each) { return pattern.matches(each); });
      require(pattern.length_near(0, {length, length}).has_value() == exists,
              fmt::format("{} at length {}", text, length));
      tally.count(exists ? "some" : "none");
      if (!exists) continue;
      for (const std::string& spelt : {pattern.spell(length, nullptr, 0), pattern.spell(length, &random, 8)})
        require(pattern.matches(spelt) && count_code_points(spelt) == length,
                fmt::format("{} matches {}", spelt, text));
    }
  });
  tally.expect_at_least({{"some", 150}, {"none", 150}});
}

TEST(Pattern, SpellsWideClassesFoldedCaseAndLongMatches) {
  Random random(1);
  for (const char* text :
       {".*", R"([^"\\]+)", R"(\p{Greek}{3}\PL*)", "(?i)straße+k", R"((?P<n>\S\W\D)+)", "x{01}y*", "(ab|cde)*"}) {
    const Pattern pattern(text, {});
    for (const std::size_t wanted : {0U, 9U, 3'000U}) {
      const std::string spelt = pattern.spell(pattern.length_near(wanted, {0, 5'000}).value(), &random, 12);
      EXPECT_TRUE(pattern.matches(spelt)) << text << " " << spelt;
      EXPECT_GE(count_code_points(spelt), wanted) << text;
    }
  }
}

TEST(StringCode, CountsAndNumbersTheStringsThatBruteForceFinds) {
  Tally tally;
  for_all(100, [&](const Case& made) {
    Random random(made.seed);
    const std::vector<ExprPtr> patterns{make_pattern(random_pattern(random, 3), {}),
                                        make_pattern(random_pattern(random, 3), {})};
    const std::string claim = to_string(patterns[0]) + " with " + to_string(patterns[1]);
    StringCode code(patterns, 3);
    for (std::int64_t length = 0; length <= 4; ++length) {
      // By whether the second matches too.
      std::array<std::int64_t, 2> expected{};
      for (const std::string& text : strings_of_length(static_cast<std::size_t>(length))) {
        if (patterns[0]->pattern->matches(text)) ++expected.at(patterns[1]->pattern->matches(text) ? 1 : 0);
      }
      std::array<std::set<std::string>, 2> numbered;
      for (const StringCode::Band& band : code.bands()) {
        if (length < band.first_length || length > band.last_length.value_or(length) ||
            (length - band.first_length) % band.period != 0)
          continue;
        for (std::int64_t serial = 0; serial < band.count; ++serial) {
          const std::int64_t number = length * code.stride() + band.string_class * code.width() + serial;
          const std::string text = code.string_of(number).value();
          require(code.number_of(text) == number && std::ssize(code_points_of(text)) == length,
                  "one numbering for " + claim);
          for (const ExprPtr& each : patterns) {
            require(each->pattern->matches(text) ==
                        (std::ranges::count(code.classes_matching(*each), band.string_class) > 0),
                    "the class of " + text + " for " + claim);
          }
          if (patterns[0]->pattern->matches(text))
            numbered.at(patterns[1]->pattern->matches(text) ? 1 : 0).insert(text);
        }
      }
      for (const std::size_t both : {0U, 1U}) {
        require(std::ssize(numbered.at(both)) == std::min(expected.at(both), code.width()),
                fmt::format("the count at length {} for {}", length, claim));
        tally.count(expected.at(both) == 0 ? "none" : expected.at(both) < code.width() ? "few" : "many");
      }
    }
  });
  tally.expect_at_least({{"none", 100}, {"few", 50}, {"many", 5}});
}

}  // namespace
}  // namespace parley::test
