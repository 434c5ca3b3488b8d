#include <gmock/gmock.h>
#include <parley/gtest.hpp>

namespace {

using parley::Self;
using parley::Task;
using testing::HasSubstr;

parley::ProtocolPtr gather() {
  return parley::parse(
      "global protocol G(role M, role V, role W) { a() from V to M; b() from W to M; ok() from M to V; }");
}

Task<> takes_what_comes(Self& self) {
  co_await self.receive();
  co_await self.receive();
  self.send("V", "ok");
}

TEST(LibraryNetworks, ChecksOnEach) {
  EXPECT_THAT(parley::check(gather()).text, HasSubstr("needs M to hold back"));
  EXPECT_TRUE(parley::check_on("unordered", gather()));
  const parley::Result race = parley::check_on("mailbox", gather());
  EXPECT_EQ(race.status, parley::Result::Status::fail);
  EXPECT_THAT(race.json, HasSubstr("mailbox-race"));
  EXPECT_THROW(std::ignore = parley::check_on("udp", gather()), parley::Error);
  EXPECT_THROW(std::ignore = parley::check_on("mailbox", nullptr), parley::Error);
}

TEST(LibraryNetworks, ASavedFailureKeepsItsNetwork) {
  const parley::Result found = parley::fuzz(gather(), {}, {.seed = 1, .network = "mailbox"});
  EXPECT_EQ(found.kind, "violation");
  EXPECT_EQ(parley::replay(found.saved, {}).kind, "violation");
}

TEST(LibraryNetworks, JudgesByArrivals) {
  const parley::Actors actors{{"M", takes_what_comes}};
  EXPECT_THAT(parley::fuzz(gather(), actors, {.seed = 1}).json, HasSubstr("passes_with_arrivals"));
  EXPECT_TRUE(parley::conforms(gather(), actors, {.arrivals = true}));
  EXPECT_TRUE(parley::run(gather(), actors, {.threads = 2, .arrivals = true}));
  EXPECT_THROW(std::ignore = parley::run(gather(), actors, {.network = "mailbox", .arrivals = true}),
               parley::Error);
}

}  // namespace
