#include <fmt/core.h>

#include "cli/commands.hpp"
#include "protocol/text/wording.hpp"
#include "report/runs.hpp"
#include "runtime/interrupt.hpp"

namespace parley::cli {

Report simulate(Session& session) {
  const Arguments& arguments = session.arguments;
  const Protocol& protocol = session.read_well_formed();
  CampaignOptions options;
  options.seed = session.seed();
  options.runs = arguments.runs.value_or(options.runs);
  options.max_steps = arguments.max_steps.value_or(options.max_steps);
  options.jobs = session.threads(options.runs);
  options.strategy = static_cast<Strategy>(arguments.strategy);
  options.on_progress = [&](std::uint64_t runs, std::uint64_t events) {
    session.console.progress(fmt::format("{}% of {}, {} (seed {})", runs * 100 / options.runs,
                                         counted(options.runs, "run"), counted(events, "event"), options.seed));
  };
  catch_interrupts();
  return campaign_report(protocol, run_campaign(protocol, options), options.seed, session.console.style());
}

}  // namespace parley::cli
