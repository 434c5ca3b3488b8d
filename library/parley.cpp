#include <parley/parley.hpp>

#include "checker/check.hpp"
#include "library/coroutine_program.hpp"
#include "library/results.hpp"
#include "protocol/readers/read.hpp"
#include "protocol/text/wording.hpp"
#include "report/runs.hpp"
#include "report/verdict.hpp"
#include "simulator/live.hpp"
#include "simulator/replay/replay.hpp"
#include "simulator/replay/saved.hpp"

namespace parley::inline v1 {

ProtocolPtr load(const std::string& path, const std::string& name) {
  return std::make_shared<const Protocol>(read_protocol_file(path, {name}));
}

ProtocolPtr parse(const std::string& text, const std::string& name) {
  return std::make_shared<const Protocol>(read_protocol(Source("<text>", text), {name}));
}

Result check(const ProtocolPtr& protocol, double timeout_seconds) {
  const Verdict verdict = decide(require_protocol(protocol), timeout_seconds);
  return result_of(*protocol, verdict_report(*protocol, verdict, Style()), {});
}

Result fuzz(const ProtocolPtr& protocol, const Actors& actors, const Options& options) {
  const CampaignOptions settings = campaign_options(protocol, actors, options);
  const CampaignResult campaign = run_campaign(*protocol, settings);
  Result result =
      result_of(*protocol, campaign_report(*protocol, campaign, settings.seed, Style()), campaign.failure);
  if (campaign.failure) result.saved = saved_text(*protocol, settings, campaign.schedule, *campaign.failure);
  return result;
}

Result run(const ProtocolPtr& protocol, const Actors& actors, const Options& options) {
  CampaignOptions settings = campaign_options(protocol, actors, options);
  LiveOptions live;
  live.seed = settings.seed;
  live.max_steps = settings.max_steps;
  live.threads = settings.jobs;
  live.implementations = std::move(settings.implementations);
  const RunResult ran = run_live(*protocol, live);
  return result_of(*protocol, run_report(*protocol, ran, live.seed, true, Style()), ran.failure);
}

Result replay(const std::string& saved, const Actors& actors) {
  const SavedFailure failure = read_saved_failure(Source("<saved failure>", saved));
  const Protocol& protocol = failure.protocol;
  require_well_formed(protocol);
  // The canonical machine would pass in the actor's place, and so hide the bug.
  for (const RoleId role : failure.programs) {
    if (actors.contains(protocol.roles[role])) continue;
    throw Error(Error::Kind::error, "this failure needs an actor for " + in_quotes(protocol.roles[role]));
  }
  const std::uint64_t steps = std::max<std::uint64_t>(failure.max_steps, failure.schedule.decisions.size());
  const RunResult ran = parley::replay(protocol, failure.schedule,
                                       coroutine_implementations(protocol, actors, steps), failure.max_steps);
  return result_of(protocol, run_report(protocol, ran, failure.schedule.seed, true, Style()), ran.failure);
}

}  // namespace parley::inline v1
