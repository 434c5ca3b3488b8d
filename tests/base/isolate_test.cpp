#include "base/process/isolate.hpp"

#include <gtest/gtest.h>
#include <sys/mman.h>

#include <atomic>

namespace parley::test {
namespace {

TEST(Isolate, StartsAgainWhereTheCopyIsStuck) {
  void* page = mmap(nullptr, sizeof(std::atomic<int>), PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
  ASSERT_NE(page, MAP_FAILED);
  std::atomic<int>& copies = *std::construct_at(static_cast<std::atomic<int>*>(page));
  IsolatedRun run = run_isolated(Deadline(120), [&](const PacketSink& send) {
    const int copy = ++copies;
    if (copy == 1) pause();
    send(Packet().put(std::uint64_t{1}));
    if (copy == 2) pause();
    send(Packet().put(std::uint64_t{2}));
  });
  munmap(page, sizeof copies);
  ASSERT_EQ(run.end, IsolatedRun::End::returned);
  ASSERT_EQ(run.packets.size(), 2);
  EXPECT_EQ(run.packets[0].take(), 1);
  EXPECT_EQ(run.packets[1].take(), 2);
}

TEST(Isolate, EndsAtTheDeadlineWhereEveryCopyIsStuck) {
  EXPECT_EQ(run_isolated(Deadline(0.7), [](const PacketSink& /*send*/) { pause(); }).end,
            IsolatedRun::End::out_of_time);
}

}  // namespace
}  // namespace parley::test
