#include "simulator/ranks/merge.hpp"

#include <fmt/core.h>

#include "runtime/interrupt.hpp"
#include "simulator/campaign_worker.hpp"
#include "simulator/replay/shrink.hpp"

namespace parley {
namespace {

void put_counts(Packet& packet, const Tally::Counts& counts) {
  packet.put(counts.runs).put(counts.events).put(counts.finished).put(counts.overflowed);
}

Tally::Counts read_counts(Packet& packet) { return {packet.take(), packet.take(), packet.take(), packet.take()}; }

void put_tally(Packet& packet, const Tally& tally) {
  put_counts(packet, tally.settled);
  packet.put(tally.blocks.size());
  for (const auto& [first, counts] : tally.blocks) put_counts(packet.put(first), counts);
  for (const std::uint64_t run : tally.first_covered) packet.put(run);
  packet.put(tally.last_run).put(tally.interrupted ? 1U : 0U);
}

void add_tally(Packet& packet, Tally& tally) {
  tally.settled.add(read_counts(packet));
  for (std::uint64_t left = packet.take(); left > 0; --left) {
    const std::uint64_t first = packet.take();
    tally.blocks.emplace(first, read_counts(packet));
  }
  for (std::uint64_t& run : tally.first_covered) run = std::min(run, packet.take());
  tally.last_run = std::min(tally.last_run, packet.take());
  if (packet.take() != 0) tally.interrupted = true;
}

/// Enough to know the run again, and to say what happened if it does not repeat.
void put_outline(Packet& packet, const SimulatedRun& run) {
  packet.put(run.events).put(run.unknown).put(run.failure ? 1U : 0U);
  if (!run.failure) return;
  packet.put(static_cast<std::uint64_t>(run.failure->kind)).put(run.failure->role);
  packet.put(run.failure->reason).put(run.failure->standard_error);
}

SimulatedRun read_outline(Packet& packet) {
  SimulatedRun run;
  run.events = packet.take();
  run.unknown = packet.take_text();
  if (packet.take() == 0) return run;
  Failure& failure = run.failure.emplace();
  failure.kind = static_cast<FailureKind>(packet.take());
  failure.role = static_cast<RoleId>(packet.take());
  failure.reason = packet.take_text();
  failure.standard_error = packet.take_text();
  return run;
}

/// What to report of a failure that `rank` has outlined, given rank 0's attempt at the same run.
SimulatedRun reconciled(Failure seen, std::size_t rank, SimulatedRun again, Schedule& schedule) {
  if (again.failure && is_same_failure(*again.failure, seen)) return again;
  const std::string account =
      fmt::format("a run ended in {} on rank {} ({})", name_of(seen.kind), rank, seen.reason);
  if (interrupt_requested()) return {.unknown = account + ", and an interrupt came before it was repeated"};
  seen.reason = fmt::format(
      "{}, but on rank 0 with fresh programs {}; a program should be the same on every host, depend only on its "
      "seed, its messages and 'choose', and keep nothing between runs",
      account, again.failure ? fmt::format("it ended in {}", name_of(again.failure->kind)) : "nothing failed");
  seen.kind = FailureKind::nondeterministic;
  schedule.decisions.clear();  // they did not lead to the failure
  return {.failure = std::move(seen)};
}

}  // namespace

void merge_ranks(const Protocol& protocol, const CampaignOptions& options, Tally& tally, SimulatedRun& last,
                 Schedule& schedule) {
  Packet own;
  put_tally(own, tally);
  put_outline(own, last);
  std::vector<Packet> packets = options.ranks->exchange(own);
  if (!options.ranks->is_first()) return;

  std::size_t finder = 0;
  for (std::size_t rank = 1; rank < packets.size(); ++rank) {
    const std::uint64_t before = tally.last_run;
    add_tally(packets[rank], tally);
    if (tally.last_run == before) continue;
    finder = rank;
    last = read_outline(packets[rank]);
  }
  if (finder == 0 || !last.failure) return;
  CampaignWorker worker(protocol, options);
  SimulatedRun again = worker.run(tally.last_run);
  schedule = std::move(worker.schedule());
  last = reconciled(std::move(*last.failure), finder, std::move(again), schedule);
}

}  // namespace parley
