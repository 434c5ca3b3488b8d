#include "library/results.hpp"

#include "base/sorted.hpp"
#include "base/text/wording.hpp"
#include "checker/check.hpp"
#include "library/coroutine_program.hpp"
#include "report/flaw.hpp"
#include "report/saved_failure.hpp"

#include <algorithm>
#include <random>

namespace parley {

const Protocol& require_protocol(const ProtocolPtr& protocol) {
  if (!protocol) throw Error(Error::Kind::error, "the protocol is null; get one from load or parse");
  return *protocol;
}

CampaignOptions campaign_options(const ProtocolPtr& protocol, const Actors& actors, const Options& options) {
  constexpr double patience_seconds = 10;
  unless_ill_formed(require_protocol(protocol),
                    decide_well_formedness(require_protocol(protocol), patience_seconds));
  const std::vector<std::string>& names = strategy_names();
  const auto strategy = std::find(names.begin(), names.end(), options.strategy);
  if (strategy == names.end()) {
    throw Error(Error::Kind::error,
                "unknown strategy " + in_quotes(options.strategy) + "; use " + listed(names, "or"));
  }
  if (options.runs == 0 || options.max_steps == 0 || options.threads == 0) {
    throw Error(Error::Kind::error, "runs, max_steps and threads must each be at least 1");
  }
  if (options.seed > max_seed) throw Error(Error::Kind::error, "a seed must be below 2^53");

  if (!contains(value_range_names(), options.values))
    throw Error(Error::Kind::error,
                "unknown values " + in_quotes(options.values) + "; use " + listed(value_range_names(), "or"));
  if (options.seconds && !(*options.seconds > 0)) throw Error(Error::Kind::error, "seconds must be above 0");
  if (!options.only_run.empty() && !options.seed)
    throw Error(Error::Kind::error, "only_run needs the seed of the run's campaign");

  CampaignOptions campaign;
  campaign.values = options.values == "plain" ? ValueRange::plain : ValueRange::wide;
  campaign.seconds = options.seconds;
  campaign.traces = options.traces;
  if (!options.only_run.empty()) campaign.only_run = Recipe::from_id(*protocol, options.only_run);
  campaign.seed = options.seed ? *options.seed : std::random_device()();
  campaign.runs = options.runs;
  campaign.max_steps = options.max_steps;
  campaign.jobs = options.threads;
  campaign.strategy = static_cast<Strategy>(strategy - names.begin());
  campaign.implementations = coroutine_implementations(*protocol, actors, options.max_steps);
  campaign.shrink_seconds = options.shrink_seconds;
  return campaign;
}

Result result_of(const Protocol& protocol, Report report, const Outcome& outcome) {
  add_setting(report, protocol);
  Result result;
  if (report.result != ResultKind::unknown) {
    result.status = exit_code(report.result) == 0 ? Result::Status::pass : Result::Status::fail;
  }
  if (outcome.failed()) result.kind = name_of(outcome.ending);
  if (outcome.failed() && outcome.role != no_role) result.role = protocol.roles[outcome.role];
  result.text = report.text;
  result.json = report.json();
  return result;
}

std::string saved_text(const Protocol& protocol, const CampaignOptions& options, const Schedule& schedule,
                       const RunResult& failure) {
  std::vector<RoleId> programs;
  programs.reserve(options.implementations.size());
  for (const auto& entry : options.implementations) programs.push_back(entry.first);
  return saved_failure_text(protocol, schedule, failure, programs, options.max_steps);
}

}  // namespace parley
