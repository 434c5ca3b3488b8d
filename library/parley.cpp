#include <algorithm>

#include <fmt/format.h>
#include <parley/parley.hpp>

#include "base/text/wording.hpp"
#include "checker/check.hpp"
#include "library/coroutine_program.hpp"
#include "library/results.hpp"
#include "readers/read.hpp"
#include "report/flaw.hpp"
#include "report/runs.hpp"
#include "report/saved_failure.hpp"
#include "report/verdict.hpp"
#include "simulator/live.hpp"
#include "simulator/replay/replay.hpp"

namespace parley::inline v1 {

ProtocolPtr load(const std::string& path, const std::string& name) {
  return std::make_shared<const Protocol>(read_protocol_file(path, {name}));
}

ProtocolPtr parse(const std::string& text, const std::string& name) {
  return std::make_shared<const Protocol>(read_protocol(Source("<text>", text), {name}));
}

Result check(const ProtocolPtr& protocol, double timeout_seconds) {
  const Verdict verdict =
      unless_ill_formed(require_protocol(protocol), decide(require_protocol(protocol), timeout_seconds));
  return result_of(*protocol, verdict_report(*protocol, verdict, Style()), {});
}

Result fuzz(const ProtocolPtr& protocol, const Actors& actors, const Options& options) {
  const CampaignOptions settings = campaign_options(protocol, actors, options);
  const CampaignResult campaign = run_campaign(*protocol, settings);
  Report report = campaign_report(*protocol, campaign, settings.seed, Style());
  add_repetition(report, campaign,
                 fmt::format(R"(options.seed = {}; options.only_run = "{}";)", settings.seed, campaign.last_id));
  Result result = result_of(*protocol, report, campaign.last.outcome);
  if (campaign.last.outcome.failed())
    result.saved = saved_text(*protocol, settings, campaign.schedule, campaign.last);
  return result;
}

Result run(const ProtocolPtr& protocol, const Actors& actors, const Options& options) {
  if (options.seconds || !options.traces.empty() || !options.only_run.empty())
    throw Error(Error::Kind::error, "seconds, traces and only_run are options of fuzz, not of run");
  CampaignOptions settings = campaign_options(protocol, actors, options);
  LiveOptions live;
  live.seed = settings.seed;
  live.max_steps = settings.max_steps;
  live.threads = settings.jobs;
  live.implementations = std::move(settings.implementations);
  const RunResult ran = run_live(*protocol, live);
  return result_of(*protocol, run_report(*protocol, ran, live.seed, PassingChart::drawn, Style()), ran.outcome);
}

Result replay(const std::string& saved, const Actors& actors) {
  const SavedFailure stored = read_saved_failure(Source("<saved failure>", saved));
  const Protocol& protocol = stored.protocol;
  unless_ill_formed(protocol, decide_well_formedness(protocol));
  // The canonical machine would pass in the actor's place, and so hide the bug.
  for (const RoleId role : stored.programs) {
    if (actors.contains(protocol.roles[role])) continue;
    throw Error(Error::Kind::error, "this failure needs an actor for " + in_quotes(protocol.roles[role]));
  }
  const std::uint64_t steps = std::max<std::uint64_t>(stored.max_steps, stored.schedule.decisions.size());
  const RunResult ran = parley::replay(protocol, stored.schedule,
                                       coroutine_implementations(protocol, actors, steps), stored.max_steps);
  return result_of(protocol, run_report(protocol, ran, stored.schedule.seed, PassingChart::drawn, Style()),
                   ran.outcome);
}

}  // namespace parley::inline v1
