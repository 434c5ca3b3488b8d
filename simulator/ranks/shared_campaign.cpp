#include "simulator/ranks/shared_campaign.hpp"

#include <algorithm>
#include <thread>

#include "base/process/interrupt.hpp"
#include "protocol/packing.hpp"
#include "simulator/replay/shrink.hpp"

namespace parley {

namespace {

/// The calling thread only talks to the other ranks, so that a slow run does not hold them up.
void work_and_compare_progress(RunPool& pool, Ranks& ranks, unsigned jobs) {
  constexpr std::chrono::milliseconds between_rounds(20);
  std::vector<std::jthread> threads;
  try {
    for (unsigned job = 0; job < jobs; ++job) threads.emplace_back([&] { pool.work(); });
    for (RunPool::Progress overall{.is_working = true}; overall.is_working;) {
      overall = {.end = Tally::never, .first_in_doubt = Tally::never};
      for (Packet& packet : ranks.exchange(Packet().put(pool.progress_after(between_rounds)))) {
        const auto progress = packet.take<RunPool::Progress>();
        overall.is_working = overall.is_working || progress.is_working;
        overall.end = std::min(overall.end, progress.end);
        overall.first_in_doubt = std::min(overall.first_in_doubt, progress.first_in_doubt);
      }
      pool.learn(overall);
    }
  } catch (...) {
    pool.abandon();
    throw;
  }
}

void put_tally(Packet& packet, const Tally& tally) {
  packet.put(tally.settled).put(tally.blocks.size());
  for (const auto& [first, counts] : tally.blocks) packet.put(first).put(counts);
  for (const std::uint64_t run : tally.first_covered) packet.put(run);
  packet.put(tally.last_run).put(tally.interrupted).put(tally.out_of_time).put(tally.depth);
}

void add_tally(Packet& packet, Tally& tally) {
  tally.settled.add(packet.take<Tally::Counts>());
  for (std::uint64_t left = packet.take(); left > 0; --left) {
    const std::uint64_t first = packet.take();
    tally.blocks.emplace(first, packet.take<Tally::Counts>());
  }
  for (std::uint64_t& run : tally.first_covered) run = std::min(run, packet.take());
  tally.last_run = std::min(tally.last_run, packet.take());
  if (packet.take<bool>()) tally.interrupted = true;
  if (packet.take<bool>()) tally.out_of_time = true;
  tally.depth.add(packet.take<Depth>());
}

/// `found.last` is only the outline of a failure that `rank` has met.
void repeat_on_first_rank(const Protocol& protocol, const CampaignOptions& options, std::size_t rank,
                          RunPool::Harvest& found) {
  CampaignOptions alone = options;
  alone.only_run = Recipe::from_id(protocol, found.last_id);
  alone.traces.clear();
  CampaignWorker worker(protocol, alone);
  RunResult again = worker.run(found.tally.last_run);
  if (is_same_failure(again, found.last)) {
    found.last = std::move(again);
    found.schedule = std::move(worker.schedule());
    return;
  }
  const bool interrupted = interrupt_requested();
  found.last.repetition = {.first = found.last.outcome.ending,
                           .second = interrupted ? Ending::interrupted : again.outcome.ending,
                           .rank = rank};
  found.last.outcome.ending = interrupted ? Ending::limit : Ending::nondeterministic;
  found.schedule = {.seed = worker.schedule().seed};  // its decisions did not lead to the failure
}

}  // namespace

RunPool::Harvest run_among_ranks(const Protocol& protocol, const CampaignOptions& options) {
  Ranks& ranks = *options.ranks;
  RunPool pool(protocol, options, {.index = ranks.rank(), .count = ranks.size()});
  work_and_compare_progress(pool, ranks, options.jobs);
  RunPool::Harvest found = pool.harvest();

  Packet own;
  put_tally(own, found.tally);
  std::vector<Packet> packets =
      ranks.exchange(own.put(found.last.outcome).put(found.last.standard_error).put(found.last_id));
  if (!ranks.is_first()) return found;
  std::size_t finder = 0;
  for (std::size_t rank = 1; rank < packets.size(); ++rank) {
    const std::uint64_t before = found.tally.last_run;
    add_tally(packets[rank], found.tally);
    if (found.tally.last_run == before) continue;
    finder = rank;
    found.last = {.outcome = packets[rank].take<Outcome>(), .standard_error = packets[rank].take<std::string>()};
    found.last_id = packets[rank].take<std::string>();
  }
  if (finder != 0 && found.last.outcome.failed()) repeat_on_first_rank(protocol, options, finder, found);
  return found;
}

}  // namespace parley
