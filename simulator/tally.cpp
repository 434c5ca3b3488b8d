#include "simulator/tally.hpp"

namespace parley {

void Tally::Counts::add(const Counts& other) {
  runs += other.runs;
  events += other.events;
  finished += other.finished;
  overflowed += other.overflowed;
  interrupted += other.interrupted;
}

void Tally::Counts::add(const RunResult& run) {
  ++runs;
  events += run.events;
  finished += run.outcome.ending == Ending::finished ? 1U : 0U;
  overflowed += run.outcome.ending == Ending::overflow ? 1U : 0U;
  interrupted += run.outcome.ending == Ending::interrupted ? 1U : 0U;
}

void Tally::settle_before(std::uint64_t run) {
  for (auto block = blocks.begin(); block != blocks.end() && block->first < run; block = blocks.erase(block)) {
    settled.add(block->second);
  }
}

CampaignResult Tally::result() const {
  Counts total = settled;
  for (const auto& [first_run, counts] : blocks) {
    if (first_run <= last_run) total.add(counts);
  }
  CampaignResult result;
  result.runs = total.runs;
  result.events = total.events;
  result.finished_runs = total.finished;
  result.overflowed_runs = total.overflowed;
  result.interrupted_runs = total.interrupted;
  result.interrupted = interrupted;
  for (const std::uint64_t run : first_covered) result.covered.push_back(run != never && run <= last_run);
  return result;
}

}  // namespace parley
