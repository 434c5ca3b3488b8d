#include <gmock/gmock.h>
#include <parley/parley.hpp>

namespace {

using Status = parley::Result::Status;
using testing::HasSubstr;

parley::ProtocolPtr untold() {
  return parley::parse(
      "global protocol T(role A, role B, role C) { choice at A { yes() from A to B; go() from C to B; } or { no() "
      "from A to B; } }");
}

TEST(LibraryRepair, GivesAProtocolThatPassesAndRuns) {
  const parley::RepairOutcome repaired = parley::repair(untold());
  ASSERT_TRUE(repaired);
  EXPECT_EQ(repaired.added, 1);
  EXPECT_TRUE(repaired.minimal);
  EXPECT_THAT(repaired.diff, HasSubstr("chose_yes() from B to C;"));
  EXPECT_TRUE(parley::check(parley::parse(repaired.source)));
  EXPECT_TRUE(parley::fuzz(repaired.protocol, {}, {.seed = 1, .runs = 20}));
  const parley::RepairOutcome again = parley::repair(repaired.protocol);
  EXPECT_TRUE(again);
  EXPECT_EQ(again.added, 0);
  EXPECT_EQ(again.source, repaired.source);
}

TEST(LibraryRepair, TakesTheOptionsOfTheCommand) {
  const parley::RepairOutcome none = parley::repair(untold(), {.existing_channels = true});
  EXPECT_EQ(none.status, Status::fail);
  EXPECT_EQ(none.protocol, nullptr);
  EXPECT_THAT(parley::repair(untold(), {.alternatives = 1}).text, HasSubstr("Alternative 1"));
  const parley::ProtocolPtr race =
      parley::parse("global protocol G(role M, role V, role W) { a() from V to M; b() from W to M; }");
  EXPECT_TRUE(parley::check_on("mailbox", parley::repair(race, {.network = "mailbox"}).protocol));
  EXPECT_THROW(std::ignore = parley::repair(nullptr), parley::Error);
  EXPECT_THROW(std::ignore = parley::repair(untold(), {.network = "udp"}), parley::Error);
  EXPECT_THROW(std::ignore = parley::repair(untold(), {.timeout_seconds = 0}), parley::Error);
}

}  // namespace
