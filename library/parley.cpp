#include "base/text/wording.hpp"
#include "checker/check.hpp"
#include "checker/warnings.hpp"
#include "library/coroutine_program.hpp"
#include "library/results.hpp"
#include "readers/read.hpp"
#include "report/flaw.hpp"
#include "report/runs.hpp"
#include "report/saved_failure.hpp"
#include "report/verdict.hpp"
#include "simulator/live.hpp"
#include "simulator/replay/replay.hpp"
#include "simulator/verify.hpp"

#include <fmt/format.h>
#include <parley/parley.hpp>

#include <algorithm>

namespace parley::inline v1 {

namespace {

ProtocolPtr on_network(const ProtocolPtr& protocol, const Network& network) {
  return network.is_default() ? protocol : std::make_shared<const Protocol>(require_protocol(protocol).on(network));
}

ReadOptions read_options(const Sizes& sizes, const std::string& name) {
  ReadOptions options{.protocol = name};
  for (const auto& [parameter, value] : sizes) options.parameters.push_back({parameter, value});
  return options;
}

}  // namespace

ProtocolPtr load(const std::string& path, const std::string& name) { return load_with({}, path, name); }

ProtocolPtr parse(const std::string& text, const std::string& name) { return parse_with({}, text, name); }

ProtocolPtr load_with(const Sizes& sizes, const std::string& path, const std::string& name) {
  return std::make_shared<const Protocol>(read_protocol_file(path, read_options(sizes, name)));
}

ProtocolPtr parse_with(const Sizes& sizes, const std::string& text, const std::string& name) {
  return std::make_shared<const Protocol>(read_protocol(Source("<text>", text), read_options(sizes, name)));
}

Result check(const ProtocolPtr& protocol, double timeout_seconds) {
  const Verdict verdict =
      unless_ill_formed(require_protocol(protocol), verify(require_protocol(protocol), timeout_seconds));
  Report report = verdict_report(*protocol, verdict, Advice(*protocol, verdict), Style());
  note_holding_back(report, *protocol);
  if (report.result != ResultKind::unknown) add_warnings(report, find_warnings(*protocol));
  return result_of(*protocol, report, verdict.failure ? verdict.failure->outcome : Outcome());
}

Result check_on(const std::string& network, const ProtocolPtr& protocol, double timeout_seconds) {
  return check(on_network(protocol, network_named(network)), timeout_seconds);
}

RepairOutcome repair(const ProtocolPtr& given, const RepairOptions& options) {
  const ProtocolPtr protocol = on_network(given, network_named(options.network));
  if (options.timeout_seconds && !(*options.timeout_seconds > 0))
    throw Error(Error::Kind::error, "timeout_seconds must be above 0");
  const RepairAttempt attempt(require_protocol(protocol),
                              {options.timeout_seconds, options.alternatives, options.existing_channels});
  const RepairResult& found = attempt.found;
  RepairOutcome outcome;
  static_cast<Result&>(outcome) = result_of(*protocol, attempt.report(Style()),
                                            attempt.verdict.failure ? attempt.verdict.failure->outcome : Outcome());
  if (!outcome) return outcome;
  outcome.minimal = found.repairs.empty() || found.is_minimal();
  outcome.source = attempt.file();
  outcome.protocol = given;
  if (found.repairs.empty()) return outcome;
  outcome.protocol = std::make_shared<const Protocol>(found.repairs.front().protocol.on({}));
  outcome.diff = found.repairs.front().revision.diff;
  outcome.added = found.repairs.front().added.size();
  return outcome;
}

Result fuzz(const ProtocolPtr& given, const Actors& actors, const Options& options) {
  const ProtocolPtr protocol = on_network(given, network_named(options.network, options.arrivals));
  const CampaignOptions settings = campaign_options(protocol, actors, options);
  const CampaignResult campaign = run_campaign(*protocol, settings);
  Report report = campaign_report(*protocol, campaign, settings.seed, Style());
  note_arrivals(report, *protocol, campaign, settings);
  add_repetition(report, campaign,
                 fmt::format(R"(options.seed = {}; options.only_run = "{}";)", settings.seed, campaign.last_id));
  Result result = result_of(*protocol, report, campaign.last.outcome);
  if (campaign.last.outcome.failed())
    result.saved = saved_text(*protocol, settings, campaign.schedule, campaign.last);
  return result;
}

Result run(const ProtocolPtr& given, const Actors& actors, const Options& options) {
  const ProtocolPtr protocol = on_network(given, network_named(options.network, options.arrivals));
  if (options.seconds || !options.traces.empty() || !options.only_run.empty())
    throw Error(Error::Kind::error, "seconds, traces and only_run are options of fuzz, not of run");
  CampaignOptions settings = campaign_options(protocol, actors, options);
  LiveOptions live;
  live.seed = settings.seed;
  live.max_steps = settings.max_steps;
  live.threads = settings.jobs;
  live.implementations = std::move(settings.implementations);
  const RunResult ran = run_live(*protocol, live);
  Report report = run_report(*protocol, ran, live.seed, PassingChart::drawn, Style());
  if (!actors.empty()) note_arrivals(report, *protocol, ran);
  return result_of(*protocol, report, ran.outcome);
}

Result replay(const std::string& saved, const Actors& actors) {
  const SavedFailure stored = read_saved_failure(Source("<saved failure>", saved));
  const Protocol& protocol = stored.protocol;
  unless_ill_formed(protocol, decide_well_formedness(protocol));
  const std::uint64_t steps = std::max<std::uint64_t>(stored.max_steps, stored.schedule.decisions.size());
  const Implementations implementations = coroutine_implementations(protocol, actors, steps);
  // The canonical machine would pass in the actor's place, and so hide the bug.
  for (const RoleId role : stored.programs) {
    if (implementations.contains(role)) continue;
    throw Error(Error::Kind::error, "this failure needs an actor for " + in_quotes(protocol.roles[role]));
  }
  const RunResult ran = parley::replay(protocol, stored.schedule, implementations, stored.max_steps);
  return result_of(protocol, run_report(protocol, ran, stored.schedule.seed, PassingChart::drawn, Style()),
                   ran.outcome);
}

}  // namespace parley::inline v1
