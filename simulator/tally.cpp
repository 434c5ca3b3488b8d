#include "simulator/tally.hpp"
#include <algorithm>
#include "monitor/workspace.hpp"

namespace parley {

void Depth::add(const Depth& other) {
  longest_run = std::max(longest_run, other.longest_run);
  most_rounds.resize(std::max(most_rounds.size(), other.most_rounds.size()));
  for (std::size_t loop = 0; loop < other.most_rounds.size(); ++loop)
    most_rounds[loop] = std::max(most_rounds[loop], other.most_rounds[loop]);
}

void DepthGauge::add_run(const Coverage& coverage, std::uint64_t events) {
  depth_.longest_run = std::max(depth_.longest_run, events);
  for (const TransitionId id : coverage.taken()) {
    if (const std::uint32_t loop = loops_.round_of(id); loop != Loops::far)
      depth_.most_rounds[loop] = std::max(depth_.most_rounds[loop], rounds_[loop] += coverage.times(id));
  }
  for (const TransitionId id : coverage.taken()) {
    if (const std::uint32_t loop = loops_.round_of(id); loop != Loops::far) rounds_[loop] = 0;
  }
}

void Tally::Counts::add(const Counts& other) {
  out_of_time += other.out_of_time;
  runs += other.runs;
  events += other.events;
  finished += other.finished;
  overflowed += other.overflowed;
  interrupted += other.interrupted;
}

void Tally::Counts::add(const RunResult& run) {
  ++runs;
  out_of_time += run.outcome.ending == Ending::out_of_time ? 1U : 0U;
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
  result.runs_out_of_time = total.out_of_time;
  result.interrupted = interrupted;
  result.out_of_time = out_of_time;
  if (last_run == never)
    result.depth = depth;
  else
    result.last_number = last_run + 1;
  for (const std::uint64_t run : first_covered) result.covered.push_back(run != never && run <= last_run);
  return result;
}

}  // namespace parley
