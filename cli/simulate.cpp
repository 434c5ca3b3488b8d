#include "base/text/wording.hpp"
#include "cli/commands.hpp"
#include "cli/launcher.hpp"
#include "cli/mermaid.hpp"
#include "cli/programs.hpp"
#include "cli/wiring.hpp"
#include "report/runs.hpp"
#include "report/saved_failure.hpp"
#include "solver/queries.hpp"

#include <fmt/format.h>

namespace parley::cli {
namespace {

void refuse_clashing_options(const Invocation& invocation) {
  const Arguments& arguments = invocation.arguments;
  if (arguments.only_run && !arguments.seed)
    throw Error(Error::Kind::error, "--only-run needs the --seed of the run's campaign");
  if (arguments.values == "wide" && static_cast<Strategy>(arguments.strategy) == Strategy::exhaustive)
    throw Error(Error::Kind::error, "an exhaustive search has only plain values; leave out --values wide");
  if (!arguments.shard && invocation.ranks == nullptr) return;
  if (static_cast<Strategy>(arguments.strategy) == Strategy::exhaustive) {
    throw Error(Error::Kind::error, fmt::format("an exhaustive search cannot be divided; run it without {}",
                                                arguments.shard ? "--shard" : "mpirun or srun"));
  }
  if (arguments.shard && !arguments.seed) {
    throw Error(Error::Kind::error, "--shard needs --seed, so that all shards belong to one campaign");
  }
  if (invocation.ranks != nullptr && arguments.protocol_file == "-") {
    throw Error(Error::Kind::error, "every rank reads the protocol, so it cannot come from standard input");
  }
}

void describe_shard(const CampaignOptions& options, const CampaignResult& result, const Style& style,
                    Report& report) {
  const Shard& shard = options.shard;
  const std::uint64_t first = shard.begin(options.runs) + 1;
  const std::uint64_t last = shard.end(options.runs);
  report.text += style.paragraph(fmt::format("Shard {}/{} has {} of {}.", shard.index + 1, shard.count,
                                             first > last ? "none" : fmt::format("runs {} to {}", first, last),
                                             counted(options.runs, "run")));
  JsonObject json;
  json.number("index", shard.index + 1)
      .number("count", shard.count)
      .number("first_run", first)
      .number("last_run", last);
  if (result.last.outcome.failed()) json.number("failed_run", result.last_number);
  report.fields.add("shard", json);
}

CampaignOptions options_for(Invocation& invocation, const Protocol& protocol,
                            const std::shared_ptr<const Wiring>& wiring) {
  const Arguments& arguments = invocation.arguments;
  CampaignOptions options;
  options.strategy = static_cast<Strategy>(arguments.strategy);
  const bool is_exhaustive = options.strategy == Strategy::exhaustive;
  options.seed = invocation.seed();
  options.runs = arguments.runs.value_or(arguments.time  ? max_seed
                                         : is_exhaustive ? default_exhaustive_runs
                                                         : options.runs);
  options.seconds = arguments.time;
  options.values = arguments.values == "plain" ? ValueRange::plain : ValueRange::wide;
  options.traces = arguments.trace_folder.value_or("");
  if (arguments.only_run) options.only_run = Recipe::from_id(protocol, *arguments.only_run);
  options.max_steps = arguments.max_steps.value_or(options.max_steps);
  options.shrink_seconds = arguments.shrink_time.value_or(options.shrink_seconds);
  options.implementations = wiring ? wired_actors(wiring) : programs_for(protocol, arguments);
  options.shard = arguments.shard.value_or(Shard());
  options.ranks = invocation.ranks;
  if (options.ranks != nullptr) agree_on_campaign(protocol, options);
  // Ranks fill the cores already. Copies of somebody's program may not bear running side by side.
  options.jobs = invocation.threads(options.implementations.empty() && options.ranks == nullptr ? options.runs : 1);
  options.on_progress = [&invocation, is_open_ended = is_exhaustive || arguments.time,
                         all = options.shard.size(options.runs),
                         seed = options.seed](std::uint64_t runs, std::uint64_t events) {
    const std::string done =
        is_open_ended ? counted(runs, "run") : fmt::format("{}% of {}", runs * 100 / all, counted(all, "run"));
    invocation.console.progress(fmt::format("{}, {} (seed {})", done, counted(events, "event"), seed));
  };
  return options;
}

void save(Invocation& invocation, const std::string& path, const std::string& text, Report& report) {
  const std::unique_ptr<OutputFile> file = invocation.open_output(path);
  file->write(text);
  file->commit();
  const std::string command = replay_command(invocation.arguments);
  report.text += "\n  Saved. To see it again:\n    " + command + "\n";
  invocation.page.replay = command;
  report.fields.text("saved", path).text("replay", command);
}

}  // namespace

Report simulate(Invocation& invocation) {
  const std::optional<std::string>& path = invocation.arguments.save;
  refuse_clashing_options(invocation);
  const Protocol& protocol = invocation.read_well_formed();
  const std::shared_ptr<const Wiring> wiring = wiring_for(invocation, protocol);
  const CampaignOptions options = options_for(invocation, protocol, wiring);
  if (path) invocation.check_output(*path);
  Invocation::catch_interrupts();
  const CampaignResult result = run_campaign(protocol, options);
  if (invocation.ranks != nullptr && !invocation.ranks->is_first()) return {};
  write_mermaid(invocation, protocol, result);
  Report report = campaign_report(protocol, result, options.seed, invocation.console.style());
  note_arrivals(report, protocol, result, options);
  if (invocation.arguments.shard) describe_shard(options, result, invocation.console.style(), report);
  if (invocation.arguments.stats) {
    report.text += "  Asked the solver " + counted(solver_calls(), "time") + ".\n";
    report.fields.number("solver_calls", solver_calls());
  }
  invocation.page.covered = result.covered;
  invocation.page.replay = result.last_id.empty()
                               ? campaign_command(invocation.arguments, options.seed)
                               : single_run_command(invocation.arguments, options.seed, result.last_id);
  add_repetition(report, result, invocation.page.replay);
  if (result.last.outcome.failed()) invocation.page.run = result.last;
  if (path && result.last.outcome.failed()) {
    std::vector<RoleId> programs;
    for (const auto& [role, factory] : options.implementations) programs.push_back(role);
    save(invocation, *path,
         saved_failure_text(protocol, result.schedule, result.last, programs, options.max_steps,
                            wiring ? &wiring->wire.source : nullptr),
         report);
  }
  return report;
}

Report fuzz(Invocation& invocation) {
  if (const Arguments& given = invocation.arguments;
      given.programs.empty() && given.addresses.empty() && !given.wire_file) {
    throw Error(Error::Kind::error, "fuzz needs --impl ROLE=COMMAND; 'parley simulate' runs without programs");
  }
  return simulate(invocation);
}

}  // namespace parley::cli
