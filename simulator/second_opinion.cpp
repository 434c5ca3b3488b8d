#include "simulator/second_opinion.hpp"

#include "base/process/interrupt.hpp"
#include "base/sorted.hpp"
#include "simulator/replay/replay.hpp"

#include <algorithm>

namespace parley {
namespace {

constexpr Network with_arrivals{.arrivals = true};

/// Without time-outs the two judgements differ only in the receives that they allow.
bool may_differ(const Protocol& protocol, const RunResult& failure) {
  if (!protocol.network.is_default() || interrupt_requested()) return false;
  const Ending ending = failure.outcome.ending;
  if (ending == Ending::violation) return protocol.has_timeouts || failure.trace.back().kind != EventKind::send;
  return protocol.has_timeouts && (ending == Ending::deadlock || ending == Ending::early_exit);
}

}  // namespace

bool passes_with_arrivals(const Protocol& protocol, const RunResult& failure) {
  return may_differ(protocol, failure) && failure.outcome.ending == Ending::violation && failure.trace_start == 0 &&
         monitor_trace(protocol.on(with_arrivals), failure.trace).outcome.passed();
}

std::vector<Protocol> lenient_settings(const Protocol& protocol, const RunResult& failure,
                                       const std::vector<bool>& has_events, bool has_receives) {
  std::vector<Protocol> settings;
  const auto offer = [&](Protocol lenient) {
    Trace held = failure.trace_start == 0 ? failure.trace : Trace();
    std::erase_if(held, [&](const Event& event) { return !lenient.sight.holds(event); });
    if (!interrupt_requested() && monitor_trace(lenient, held).outcome.passed())
      settings.push_back(std::move(lenient));
  };
  if (!failure.outcome.failed() || !contains(has_events, true)) return settings;
  std::vector<Sight> sights{protocol.sight};
  if (const Sight fewer = protocol.sight.only(has_events); fewer.roles != protocol.sight.roles)
    sights.push_back(fewer);
  for (const Sight& sight : sights) {
    const bool is_narrower = &sight != &sights.front();
    if (is_narrower) offer(protocol.seen_with(sight));
    if (!has_receives && !sight.sends_only && protocol.network.kind == Network::Kind::fifo)
      offer(protocol.seen_with({sight.roles, true}));
    else if (protocol.network.is_default() &&
             (is_narrower || may_differ(protocol, failure) || failure.outcome.ending != Ending::violation))
      offer(protocol.on(with_arrivals).seen_with(sight));
  }
  return settings;
}

bool replay_passes_with_arrivals(const Protocol& protocol, const RunResult& failure, const Schedule& schedule,
                                 const Implementations& programs, std::uint64_t max_steps) {
  return !programs.empty() && may_differ(protocol, failure) &&
         replay(protocol.on(with_arrivals), schedule, programs, max_steps).outcome.passed();
}

std::uint64_t runs_passing_with_arrivals(const Protocol& protocol, const CampaignResult& campaign,
                                         const CampaignOptions& options) {
  constexpr std::uint64_t most_runs = 100;
  constexpr double most_seconds = 3;
  if (!replay_passes_with_arrivals(protocol, campaign.last, campaign.schedule, options.implementations,
                                   options.max_steps))
    return 0;
  const CampaignResult again = run_campaign(protocol.on(with_arrivals), {.seed = options.seed,
                                                                         .runs = std::min(options.runs, most_runs),
                                                                         .max_steps = options.max_steps,
                                                                         .implementations = options.implementations,
                                                                         .shrink_seconds = 0,
                                                                         .values = options.values,
                                                                         .seconds = most_seconds});
  return again.last.outcome.passed() ? again.runs : 0;
}

}  // namespace parley
