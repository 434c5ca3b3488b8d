#include "simulator/campaign_worker.hpp"

#include "simulator/trace_folder.hpp"

#include <algorithm>

namespace parley {

CampaignWorker::CampaignWorker(const Protocol& protocol, const CampaignOptions& options,
                               std::optional<Deadline> deadline)
    : options_(options),
      simulation_(protocol, make_cast(protocol, options.implementations)),
      repeatable_(simulation_.is_all_canonical()),
      schedulers_{make_uniform_scheduler(), make_pct_scheduler(protocol.roles.size(), options.max_steps),
                  make_starving_scheduler(protocol.roles.size(), options.max_steps)},
      swarm_(simulation_, options),
      guide_(simulation_, options) {
  simulation_.deadline = deadline;
  for (std::unique_ptr<Scheduler>& scheduler : schedulers_) {
    if (protocol.has_timeouts) scheduler = make_patient_scheduler(std::move(scheduler));
  }
  if (repeatable_ && swarm_.palette() == nullptr) return;
  simulation_.on_event = [this](const Event& event) {
    if (!options_.only_run && !options_.implementations.empty()) guide_.note(event);
    swarm_.note(event);
  };
}

RunResult CampaignWorker::attempt(Schedule* record, std::uint64_t max_steps) {
  const std::uint64_t origin = recipe_.legs.front().number;
  Scheduler& scheduler =
      *schedulers_[options_.strategy == Strategy::mixed ? origin % schedulers_.size()
                                                        : static_cast<std::size_t>(options_.strategy) - 1];
  swarm_.begin(recipe_, scheduler);
  return simulation_.run(derive_seed(options_.seed, origin), scheduler, swarm_, max_steps, record);
}

void CampaignWorker::prepare(std::uint64_t number) {
  if (number == start_of_chain(number) || number != next_number_) {
    guide_.start_chain();
    for (std::uint64_t earlier = start_of_chain(number); earlier < number && !interrupt_requested(); ++earlier) {
      guide_.plan(earlier, recipe_);
      attempt(nullptr, options_.max_steps);
      guide_.learn(recipe_);
    }
  }
  next_number_ = number + 1;
  guide_.plan(number, recipe_);
}

RunResult CampaignWorker::run(std::uint64_t number) {
  if (options_.only_run)
    recipe_ = *options_.only_run;
  else
    prepare(number);
  // Recording costs more than running, so a run that can be repeated is recorded only once it has failed.
  const bool is_recorded = !repeatable_ || !options_.traces.empty();
  RunResult run = attempt(is_recorded ? &schedule_ : nullptr, options_.max_steps);
  if (!is_recorded && run.outcome.failed()) {
    const std::optional<Deadline> deadline = std::exchange(simulation_.deadline, std::nullopt);
    run = attempt(&schedule_, deadline ? std::min(options_.max_steps, run.events + 1) : options_.max_steps);
    simulation_.deadline = deadline;
  }
  if (!options_.only_run) guide_.learn(recipe_);
  if (!options_.traces.empty()) write_run_trace(options_.traces, number, simulation_.protocol(), schedule_.trace());
  return run;
}

}  // namespace parley
