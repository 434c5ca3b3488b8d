// Bugs that need long or lopsided runs, odd values or guidance, and what they shrink to.
#include <gmock/gmock.h>

#include <algorithm>
#include <set>

#include <parley/gtest.hpp>

#include "base/json/document.hpp"
#include "base/json/writer.hpp"
#include "base/text/unicode.hpp"

namespace parley::test {
namespace {

using testing::HasSubstr;

/// Makes the judge of one run, which says of each request whether the server chokes on it.
using Bug = std::function<std::function<bool(const Received&)>()>;

Task<> serve_with(Self& self, std::function<bool(const Received&)> chokes) {
  for (;;) {
    const Received request = co_await self.receive("C");
    if (request.label == "close") co_return;
    self.send("C", chokes(request) ? "error" : "ok");
  }
}

ProtocolPtr store(const std::string& key = "string") {
  std::string branches;
  for (const std::string& request :
       {"put(" + key + ", int)", "get(" + key + ")", "drop(" + key + ")", std::string("note(Json)")})
    branches += "{ " + request + " from C to S; ok() from S to C; continue L; } or ";
  return parse("protocol Store(role C, role S) { rec L { choice at C " + branches + "{ close() from C to S; } } }");
}

Actors server(const Bug& bug) {
  return {{"S", [bug](Self& self) { return serve_with(self, bug()); }}};
}

/// The client's sends in the shrunk failure, as `label["",0]`.
std::vector<std::string> requests_of(const Bug& bug, std::uint64_t seed, const ProtocolPtr& protocol = store()) {
  const Result result = fuzz(protocol, server(bug), {.seed = seed, .shrink_seconds = 600});
  if (result.kind != "violation") return {result.text};
  const JsonDocument json("result", result.json);
  std::vector<std::string> requests;
  for (const JsonNode& event : json.at(json.at(json.root(), "failure"), "trace")) {
    if (json.at(event, "event").text == "send" && json.at(event, "from").text == "C")
      requests.push_back(json.at(event, "label").text + Json::canonical(json.at(event, "values")).str());
  }
  return requests;
}

Bug on_value(std::function<bool(const Value&)> is_odd) {
  return [is_odd] {
    return [is_odd](const Received& request) { return std::ranges::any_of(request.values, is_odd); };
  };
}

Bug on_text(std::function<bool(const std::string&)> is_odd) {
  return on_value(
      [is_odd](const Value& value) { return value.type() == Type::string && is_odd(value.as_string()); });
}

class DeepBugs : public testing::TestWithParam<std::uint64_t> {};
INSTANTIATE_TEST_SUITE_P(Seeds, DeepBugs, testing::Values(1U, 2U));

TEST_P(DeepBugs, ThirtyThreeMorePutsThanDropsShrinkToThirtyThreeSimplestPuts) {
  const Bug full = [] {
    return [size = 0](const Received& request) mutable {
      size = std::max(0, size + (request.label == "put" ? 1 : request.label == "drop" ? -1 : 0));
      return size > 32;
    };
  };
  EXPECT_EQ(requests_of(full, GetParam()), std::vector<std::string>(33, R"(put["",0])"));
}

TEST_P(DeepBugs, TwentyInARowAndDozensOfKeysAreReached) {
  const Bug streak = [] {
    return [count = 0](const Received& request) mutable {
      return (count = request.label == "get" ? count + 1 : 0) == 20;
    };
  };
  EXPECT_EQ(requests_of(streak, GetParam()), std::vector<std::string>(20, R"(get[""])"));
  const Bug keys = [] {
    return [seen = std::set<std::string>()](const Received& request) mutable {
      if (request.label == "put") seen.insert(request.values[0].as_string());
      return seen.size() == 36;
    };
  };
  EXPECT_EQ(requests_of(keys, GetParam()).size(), 36);
}

TEST_P(DeepBugs, ALongKeyComesBackAfterItsDrop) {
  const Bug stale = [] {
    return [stages = std::map<std::string, std::size_t>()](const Received& request) mutable {
      if (request.label == "note" || count_code_points(request.values[0].as_string()) < 6) return false;
      std::size_t& stage = stages[request.values[0].as_string()];
      stage += request.label == std::array{"put", "drop", "get"}.at(stage) ? 1U : 0U;
      return stage == 3;
    };
  };
  EXPECT_THAT(requests_of(stale, GetParam()),
              testing::ElementsAre(R"(put["aaaaaa",0])", R"(drop["aaaaaa"])", R"(get["aaaaaa"])"));
}

TEST_P(DeepBugs, OddValuesAreDrawnAndShrinkToTheEdge) {
  const std::pair<Bug, std::string> rows[] = {
      {on_value([](const Value& value) {
         return value.type() == Type::integer && value.as_int() > std::int64_t{1} << 53U;
       }),
       "9007199254740993]"},
      {on_value([](const Value& value) { return value == Value(INT64_MIN); }), "-9223372036854775808]"},
      {on_value([](const Value& value) { return value.to_json().starts_with(R"({")"); }), "note[{"},
      {on_text([](const std::string& text) { return text.find('\\') != std::string::npos; }), R"(["\\")"},
      {on_text([](const std::string& text) { return text.find("😀") != std::string::npos; }), R"(["😀")"},
      {on_text([](const std::string& text) { return text.size() >= 2'000 && std::ranges::all_of(text, isalnum); }),
       '"' + std::string(2'000, 'a') + '"'},
  };
  for (const auto& [bug, simplest] : rows)
    EXPECT_THAT(requests_of(bug, GetParam()), testing::ElementsAre(HasSubstr(simplest)));
}

TEST_P(DeepBugs, ValuesShrinkInsideTheirPattern) {
  const Bug bug = on_text(
      [](const std::string& text) { return text.starts_with("id-") && text.find('7') != std::string::npos; });
  EXPECT_THAT(requests_of(bug, GetParam(), store(R"x(k: string{matches(k, "id-[0-9]{3,20}")})x")),
              testing::ElementsAre(testing::ContainsRegex(R"x("id-(007|070|700)")x")));
}

TEST(Values, PlainOnesAreMildAndNamedTypesKeepToTheirKind) {
  const Bug is_wild = on_value([](const Value& value) {
    return value.type() == Type::integer
               ? value.as_int() != std::clamp<std::int64_t>(value.as_int(), -(1 << 21), 1 << 21)
               : value.type() != Type::string || value.as_string().size() > 5;
  });
  EXPECT_TRUE(fuzz(store(), server(is_wild), {.seed = 1, .runs = 100, .values = "plain"}));
  EXPECT_FALSE(fuzz(store(), server(is_wild), {.seed = 1, .runs = 100}));
  for (const auto& [type, form] : {std::pair{"u8", "1?[0-9]?[0-9]|2[0-5][0-9]"},
                                   {"String", "\".*\""},
                                   {"List<bool>", "\\[((true|false),?)*]"}}) {
    const testing::Matcher<std::string> fits = testing::MatchesRegex(form);
    const Bug misfit = [fits] {
      return [fits](const Received& request) {
        return request.label == "get" && !fits.Matches(request.values[0].to_json());
      };
    };
    EXPECT_TRUE(conforms(store(type), server(misfit), {.seed = 1, .runs = 60})) << type;
  }
}

/// A wrong digit ends the run, so only a campaign that builds on its progress opens the lock: 4^8 guesses
/// otherwise.
Task<> lock(Self& self) {
  for (int level = 0; level < 8; ++level) {
    const Received digit = co_await self.receive("C");
    if (digit.label != std::string(1, "cabddacb"[level])) {
      self.send("C", "no");
      co_return;
    }
    self.send("C", "level", {level});
  }
  throw std::runtime_error("open");
}

TEST_P(DeepBugs, ARunWithANewAnswerIsBuiltOnAndRepeatsAlone) {
  std::string branches;
  for (const std::string digit : {"a", "b", "c", "d"}) {
    branches += (branches.empty() ? "{ " : " or { ") + digit +
                "() from C to S; choice at S { level(int) from S to C; continue L; } or { no() from S to C; } }";
  }
  const ProtocolPtr protocol = parse("protocol Lock(role C, role S) { rec L { choice at C " + branches + " } }");
  const Result found = fuzz(protocol, {{"S", lock}}, {.seed = GetParam(), .shrink_seconds = 0});
  ASSERT_EQ(found.kind, "crash") << found.text;
  EXPECT_EQ(fuzz(protocol, {{"S", lock}}, {.seed = GetParam(), .threads = 3, .shrink_seconds = 0}).json,
            found.json);
  const JsonDocument json("result", found.json);
  const Result alone =
      fuzz(protocol, {{"S", lock}},
           {.seed = GetParam(), .shrink_seconds = 0, .only_run = json.at(json.root(), "run_id").text});
  EXPECT_EQ(alone.saved, found.saved);
  EXPECT_THAT(alone.json, HasSubstr(R"("runs":1,)"));
}

TEST_P(DeepBugs, TransitionsBehindManyChoicesAreSought) {
  std::string body = "deep() from C to S;";
  for (int level = 0; level < 30; ++level)
    body = "choice at C { on() from C to S; " + body + " } or { off() from C to S; }";
  const Result result = fuzz(parse("protocol P(role C, role S) { " + body + " }"), {}, {.seed = GetParam()});
  EXPECT_THAT(result.json, HasSubstr(R"("uncovered":[])"));
}

}  // namespace
}  // namespace parley::test
