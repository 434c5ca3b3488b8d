#include "simulator/simulation.hpp"

#include "protocol/cut.hpp"
#include "runtime/interrupt.hpp"
#include "simulator/ending.hpp"
#include "simulator/monitor/monitor.hpp"

namespace parley {
namespace {

/// A canonical actor's choices show in what it sends, so only a program's numbers are noted.
class RecordingChooser final : public Chooser {
 public:
  RecordingChooser(Chooser& source, Schedule* record) : source_(source), record_(record) {}
  std::size_t branch(RoleId role, std::size_t count) override { return source_.branch(role, count); }
  std::uint64_t entropy(RoleId role, bool guarded) override { return source_.entropy(role, guarded); }
  std::int64_t number(RoleId role, std::int64_t low, std::int64_t high) override {
    const std::int64_t value = source_.number(role, low, high);
    record_->decisions.push_back({Decision::Kind::choose, role, 0, {}, value});
    return value;
  }

 private:
  Chooser& source_;
  Schedule* record_;
};

}  // namespace

Simulation::Simulation(const Protocol& protocol, Cast cast)
    : cast_(std::move(cast)),
      inboxes_(make_inboxes(cast_.size())),
      matcher_(protocol),
      move_counts_(cast_.size()) {}

bool Simulation::is_all_canonical() const {
  return std::all_of(cast_.begin(), cast_.end(), [](const auto& actor) { return actor->is_canonical(); });
}

[[gnu::always_inline]] inline void Simulation::add_moves_of(RoleId role, Chooser& chooser) {
  Actor& actor = *cast_[role];
  if (actor.stance().stale) actor.advance(chooser);
  const std::size_t before = moves_.size();
  if (actor.stance().can_send) moves_.push_back({role, no_role});
  Inbox& inbox = inboxes_[role];
  for (const RoleId sender : actor.stance().listens_to) {
    Inbox::Channel& channel = inbox.from(sender);
    inbox.open(channel);
    if (!channel.messages.empty()) moves_.push_back({role, sender});
  }
  move_counts_[role] = static_cast<std::uint32_t>(moves_.size() - before);
}

[[gnu::always_inline]] inline void Simulation::remove_move(std::size_t index) {
  --move_counts_[moves_[index].role];
  moves_[index] = moves_.back();
  moves_.pop_back();
}

[[gnu::always_inline]] inline void Simulation::post(Event& event) {
  Inbox& inbox = inboxes_[event.to];
  Inbox::Channel& channel = inbox.from(event.from);
  if (channel.messages.empty() && inbox.is_open(channel)) {
    moves_.push_back({event.to, event.from});
    ++move_counts_[event.to];
  }
  channel.messages.push(std::move(event.message));
}

void Simulation::start(std::uint64_t seed, Chooser& chooser) {
  events_ = 0;
  moves_.clear();
  for (Inbox& inbox : inboxes_) inbox.clear();
  matcher_.restart();
  for (std::size_t role = 0; role < cast_.size(); ++role) cast_[role]->start(derive_seed(seed, role));
  for (std::size_t role = 0; role < cast_.size(); ++role) add_moves_of(static_cast<RoleId>(role), chooser);
}

/// At the step limit: whether the run is stuck rather than cut. A message that is taken here is not an event.
bool Simulation::leaves_every_head(Schedule* record) {
  if (std::any_of(moves_.begin(), moves_.end(), [](const Move& move) { return move.is_send(); })) return false;
  for (const Move& move : moves_) {
    const Message& head = inboxes_[move.role].from(move.from).messages.front();
    if (cast_[move.role]->offer(move.from, head)) return false;
    if (record != nullptr) record->decisions.push_back({Decision::Kind::defer, move.role, move.from, head});
  }
  return true;
}

template <bool Judged>
Simulation::Stop Simulation::play(Scheduler& scheduler, Chooser& chooser, std::uint64_t max_steps,
                                  Schedule* record) {
  constexpr std::uint64_t steps_between_looks = 1024;
  Event event;
  while (!moves_.empty()) {
    if (events_ >= max_steps) return leaves_every_head(record) ? Stop::quiet : Stop::cut;
    const std::size_t index = scheduler.pick(moves_);
    if (index == Scheduler::cut_here) return Stop::cut;
    const Move move = moves_[index];
    remove_move(index);
    Actor& actor = *cast_[move.role];
    Inbox& inbox = inboxes_[move.role];
    if (move.is_send()) {
      event.kind = EventKind::send;
      event.from = move.role;
      actor.send(chooser, scheduler.wanted(), event);
      if (record != nullptr)
        record->decisions.push_back({Decision::Kind::send, move.role, event.to, event.message});
    } else {
      Inbox::Channel& channel = inbox.from(move.from);
      const bool taken = actor.offer(move.from, channel.messages.front());
      if (record != nullptr) {
        record->decisions.push_back({taken ? Decision::Kind::receive : Decision::Kind::defer, move.role, move.from,
                                     channel.messages.front()});
      }
      if (!taken) {
        Inbox::close(channel);
        continue;
      }
      event = {EventKind::receive, move.from, move.role, std::move(channel.messages.front())};
      channel.messages.pop();
    }
    ++events_;
    const bool conforms = !Judged || matcher_.feed(event);
    inbox.next_turn();
    if (move_counts_[move.role] > 0)
      std::erase_if(moves_, [&](const Move& other) { return other.role == move.role; });
    if (move.is_send()) post(event);
    if (!conforms) return Stop::violation;
    add_moves_of(move.role, chooser);
    if (events_ % steps_between_looks == 0 && interrupt_requested()) return Stop::interrupted;
  }
  return Stop::quiet;
}

SimulatedRun Simulation::run(std::uint64_t seed, Scheduler& scheduler, Chooser& chooser, std::uint64_t max_steps,
                             Schedule* record) {
  RecordingChooser recorder(chooser, record);
  Chooser& used = record != nullptr ? recorder : chooser;
  if (record != nullptr) record->seed = seed;
  if (record != nullptr) record->decisions.clear();
  SimulatedRun run;
  bool conforms = true;
  try {
    Stop stop = Stop::cut;
    try {
      start(seed, used);
      stop = play<true>(scheduler, used, max_steps, record);
    } catch (const ProgramFault& fault) {
      run.failure = failure_of(protocol(), fault);
    }
    conforms = stop != Stop::violation && search_.fits(matcher_);
    if (conforms && !run.failure) run.failure = judge_ending(matcher_, cast_, inboxes_, stop == Stop::quiet);
    if (stop != Stop::quiet) run.ending = stop == Stop::interrupted ? Ending::interrupted : Ending::step_limit;
  } catch (const ValueOverflow&) {
    run.ending = Ending::overflow;
  } catch (const Interrupted&) {
    run.ending = Ending::interrupted;
  } catch (const Undecided& open) {
    run.unknown = open.what();
  }
  run.events = events_;
  if (!conforms || run.failure) conclude(run, record, conforms);
  if (!conforms && run.failure && record != nullptr && is_all_canonical() && ends_in_standstill()) {
    add_standstill(*run.failure, cast_, inboxes_);
  }
  close_run(cast_, run.failure);
  return run;
}

bool Simulation::ends_in_standstill() {
  const std::unique_ptr<Scheduler> scheduler = make_uniform_scheduler();
  RandomChooser chooser;
  moves_.clear();
  try {
    for (std::size_t role = 0; role < cast_.size(); ++role) add_moves_of(static_cast<RoleId>(role), chooser);
    return play<false>(*scheduler, chooser, events_ + aftermath_steps, nullptr) == Stop::quiet;
  } catch (const ValueOverflow&) {
    return false;
  } catch (const Undecided&) {
    return false;
  }
}

/// A violation comes before any other failure: it is the likely cause of the rest.
void Simulation::conclude(SimulatedRun& run, const Schedule* record, bool conforms) const {
  if (!conforms) run.failure = Failure();
  if (record == nullptr) return;
  Trace trace = record->trace();
  if (conforms && run.failure) {
    run.failure->index = trace.size();
    run.failure->trace = std::move(trace);
    return;
  }
  RunResult judged = monitor_trace(protocol(), trace);
  run.failure = std::move(judged.failure);
  run.unknown = std::move(judged.unknown);
}

}  // namespace parley
