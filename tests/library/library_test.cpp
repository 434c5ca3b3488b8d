#include <gmock/gmock.h>

#include <parley/gtest.hpp>

namespace {

using parley::Self;
using parley::Task;
using testing::HasSubstr;

const parley::Options seeded{.seed = 1, .runs = 200, .max_steps = 100};

parley::ProtocolPtr counting() {
  return parley::parse(R"(global protocol Count(role A, role B) {
    rec X { choice at A { n(x: int{x >= 0 && x < 500}) from A to B; more(y: int{y > x}) from B to A; continue X; }
            or { end() from A to B; } } })");
}

parley::ProtocolPtr race() {
  return parley::parse("global protocol Race(role A, role B, role C) { a() from A to C; b() from B to C; }");
}

Task<std::int64_t> raise_by(Self& self, std::int64_t least) { co_return co_await self.choose(least, 20); }

parley::Behaviour counter(std::int64_t least) {
  return [least](Self& self) -> Task<> {
    for (;;) {
      const parley::Received message = co_await self.receive("A");
      if (message.label == "end") co_return;
      const std::int64_t raise = co_await raise_by(self, least);
      self.send("A", "more", {message.values[0].as_int() + raise});
    }
  };
}

Task<> give_up(Self& self) {
  co_await self.receive("A");
  throw std::runtime_error("out of tea");
}

TEST(Library, ChecksAProtocol) {
  EXPECT_TRUE(parley::check(race()));
  const parley::Result bad = parley::check(parley::load(PARLEY_SOURCE_DIR "/scenarios/checkout.scr"));
  EXPECT_EQ(bad.status, parley::Result::Status::fail);
  EXPECT_THAT(bad.json, HasSubstr("send-coherence"));
}

TEST(Library, RefusesBadInput) {
  EXPECT_THROW(parley::parse("global protocol {"), parley::Error);
  EXPECT_THROW((void)parley::check(nullptr), parley::Error);
  EXPECT_THROW((void)parley::fuzz(race(), {{"Z", give_up}}), parley::Error);
  EXPECT_THROW((void)parley::fuzz(race(), {}, {.strategy = "lucky"}), parley::Error);
}

TEST(Library, OneActorPassesUnderEveryDriver) {
  const parley::Actors actors{{"B", counter(1)}};
  EXPECT_TRUE(parley::conforms(counting(), actors, seeded));
  EXPECT_TRUE(parley::fuzz(counting(), actors, seeded));
  EXPECT_TRUE(parley::run(counting(), actors, {.seed = 1, .threads = 2}));
}

TEST(Library, ConformsShrinksScheduleAndValues) {
  const testing::AssertionResult result = parley::conforms(counting(), {{"B", counter(0)}}, seeded);
  EXPECT_FALSE(result);
  EXPECT_THAT(result.message(), testing::AllOf(HasSubstr("event 2"), HasSubstr("more(0)"), HasSubstr("seed=1")));
}

TEST(Library, AFailureReplaysUntilItIsFixed) {
  const parley::Result found = parley::fuzz(counting(), {{"B", counter(0)}}, seeded);
  EXPECT_EQ(found.kind, "violation");
  EXPECT_EQ(found.role, "B");
  EXPECT_EQ(parley::replay(found.saved, {{"B", counter(0)}}).kind, "violation");
  EXPECT_TRUE(parley::replay(found.saved, {{"B", counter(1)}}));
  EXPECT_THROW((void)parley::replay(found.saved, {}), parley::Error);
}

TEST(Library, AnExceptionInANestedTaskIsACrash) {
  const parley::Actors actors{{"C", [](Self& self) -> Task<> { co_await give_up(self); }}};
  for (const parley::Result& result : {parley::fuzz(race(), actors, seeded), parley::run(race(), actors, seeded)}) {
    EXPECT_EQ(result.kind, "crash");
    EXPECT_THAT(result.text, HasSubstr("tea"));
  }
}

TEST(Library, APredicateLeavesAMessageForLater) {
  const auto taking = [](bool picky) {
    return [picky](Self& self) -> Task<> {
      co_await self.receive().only([&](const parley::Received& message) { return !picky || message.label == "a"; });
      co_await self.receive();
    };
  };
  EXPECT_TRUE(parley::fuzz(race(), {{"C", taking(true)}}, seeded));
  EXPECT_EQ(parley::fuzz(race(), {{"C", taking(false)}}, seeded).kind, "violation");
}

TEST(Library, OnlyMayEndLetsAnActorWaitForEver) {
  const auto lingering = [](bool content) {
    return [content](Self& self) -> Task<> {
      self.send("C", "a");
      if (content) co_await self.receive().may_end();
      co_await self.receive();
    };
  };
  EXPECT_TRUE(parley::fuzz(race(), {{"A", lingering(true)}}, seeded));
  EXPECT_EQ(parley::fuzz(race(), {{"A", lingering(false)}}, seeded).kind, "deadlock");
}

TEST(Library, AnActorMaySendForEver) {
  const parley::Actors actors{{"A", [](Self& self) -> Task<> {
                                 for (;;) self.send("C", "a");
                                 co_return;
                               }}};
  const auto stream = parley::parse("global protocol S(role A, role C) { rec X { a() from A to C; continue X; } }");
  EXPECT_TRUE(parley::fuzz(stream, actors, seeded));
  EXPECT_TRUE(parley::run(stream, actors, seeded));
  EXPECT_EQ(parley::fuzz(race(), actors, seeded).kind, "violation");
}

TEST(Library, AnUnknownPeerIsBadOutput) {
  const auto lost = [](Self& self) -> Task<> { co_await self.receive("Nobody"); };
  EXPECT_EQ(parley::fuzz(race(), {{"C", lost}}, seeded).kind, "bad-output");
}

// The example of docs/library.md.
parley::Task<> bidder(parley::Self& self) {
  for (;;) {
    const parley::Received standing = co_await self.receive("House");
    const std::int64_t raise = co_await self.choose(1, 50);
    self.send("House", "bid", {standing.values[0].as_int() + raise});
    const parley::Received answer = co_await self.receive("House");
    if (answer.label == "sold") co_return;
  }
}

TEST(Auction, Bidder) {
  EXPECT_TRUE(parley::conforms(parley::load(PARLEY_SOURCE_DIR "/scenarios/programs/auction.nuscr"),
                               {{"Bidder", bidder}}, seeded));
}

}  // namespace
