#include "simulator/campaign_worker.hpp"

namespace parley {

CampaignWorker::CampaignWorker(const Protocol& protocol, const CampaignOptions& options)
    : options_(options),
      simulation_(protocol, make_cast(protocol, options.implementations)),
      repeatable_(simulation_.is_all_canonical()),
      schedulers_{make_uniform_scheduler(), make_pct_scheduler(protocol.roles.size(), options.max_steps),
                  make_starving_scheduler(protocol.roles.size(), options.max_steps)} {}

RunResult CampaignWorker::attempt(std::uint64_t number, Schedule* record) {
  const std::uint64_t seed = derive_seed(options_.seed, number);
  Random streams(~seed);
  Scheduler& scheduler =
      *schedulers_[options_.strategy == Strategy::mixed ? number % schedulers_.size()
                                                        : static_cast<std::size_t>(options_.strategy) - 1];
  scheduler.begin(streams.next());
  RandomChooser chooser(streams.next());
  return simulation_.run(seed, scheduler, chooser, options_.max_steps, record);
}

RunResult CampaignWorker::run(std::uint64_t number) {
  // Recording costs more than running, so a run that can be repeated is recorded only once it has failed.
  if (repeatable_) {
    RunResult quick = attempt(number, nullptr);
    if (!quick.outcome.failed()) return quick;
  }
  return attempt(number, &schedule_);
}

}  // namespace parley
