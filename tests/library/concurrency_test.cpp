#include <gmock/gmock.h>
#include <parley/gtest.hpp>

namespace {

using parley::Self;
using parley::Task;
using testing::HasSubstr;

const parley::Options seeded{.seed = 1, .runs = 200};

parley::ProtocolPtr poll(std::int64_t voters) {
  return parley::parse_with({{"N", voters}}, R"(global protocol Poll(role C, role W, role Log) {
    par foreach W[I:1,N] { ask() from C to W[I]; try { vote(yes: bool) from W[I] to C; } timeout at C { } }
    total(n: int{n == count(yes)}) from C to Log; })");
}

parley::Behaviour counter(std::int64_t worth_of_silence, double seconds = 5) {
  return [=](Self& self) -> Task<> {
    std::vector<std::string> pending(self.roles().begin() + 1, self.roles().end() - 1);
    for (const std::string& voter : pending) self.send(voter, "ask");
    std::int64_t total = 0;
    while (!pending.empty()) {
      try {
        const parley::Received vote = co_await self.receive_from(pending).timeout(seconds);
        total += vote.values[0].as_bool() ? 1 : 0;
        std::erase(pending, vote.from);
      } catch (const parley::Timeout& silence) {
        total += worth_of_silence;
        std::erase(pending, silence.from);
      }
    }
    self.send("Log", "total", {total});
  };
}

Task<> voter(Self& self) {
  co_await self.receive("C");
  self.send("C", "vote", {true});
}

TEST(LibraryConcurrency, NamesTheSizesOfAResult) {
  const parley::Result result = parley::check(poll(4));
  EXPECT_TRUE(result) << result.text;
  EXPECT_THAT(result.text, HasSubstr("N = 4"));
  EXPECT_THAT(result.json, HasSubstr(R"("parameters":{"N":4})"));
  EXPECT_THROW(parley::parse_with({{"M", 1}}, "global protocol P(role A, role B) { m() from A to B; }"),
               parley::Error);
}

TEST(LibraryConcurrency, PassesActorsThatGiveUpAndOneForAWholeFamily) {
  EXPECT_TRUE(parley::conforms(poll(3), {{"C", counter(0)}, {"W", voter}}, seeded));
  EXPECT_TRUE(parley::run(poll(3), {{"C", counter(0, 0)}, {"W", voter}}, seeded));
}

TEST(LibraryConcurrency, ShrinksAndReplaysAFailureAfterATimeout) {
  const parley::Result found = parley::fuzz(poll(2), {{"C", counter(1)}, {"W", voter}}, seeded);
  EXPECT_EQ(found.kind, "violation");
  EXPECT_THAT(found.text, HasSubstr("C gives up on W["));
  EXPECT_EQ(parley::replay(found.saved, {{"C", counter(1)}, {"W", voter}}).kind, "violation");
  EXPECT_TRUE(parley::replay(found.saved, {{"C", counter(0)}, {"W", voter}}));
}

TEST(LibraryConcurrency, BlamesAnActorThatGivesUpWhereItMayNot) {
  const auto impatient = [](Self& self) -> Task<> {
    try {
      co_await self.receive("C").timeout(1);
    } catch (const parley::Timeout&) {
      self.send("C", "vote", {false});
    }
    self.send("C", "vote", {true});
  };
  const parley::Result found = parley::fuzz(poll(2), {{"W[2]", impatient}, {"W", voter}}, seeded);
  EXPECT_EQ(found.role, "W[2]");
  EXPECT_THAT(found.text, HasSubstr("does not let W[2] give up on C"));
}

TEST(LibraryConcurrency, GivesTheRunThatBreaksAnAssertion) {
  const parley::Result result = parley::check(
      parley::parse("global protocol P(role A, role B) { m(x: int{x > 0}) from A to B; assert 'x != 77'; }"));
  EXPECT_EQ(result.kind, "assertion");
  EXPECT_THAT(result.text, HasSubstr("x = 77"));
}

}  // namespace
