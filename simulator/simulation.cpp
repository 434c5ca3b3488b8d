#include "simulator/simulation.hpp"

#include "base/process/interrupt.hpp"
#include "monitor/monitor.hpp"
#include "protocol/outcome.hpp"
#include "simulator/ending.hpp"
#include "simulator/wire/wired_play.hpp"

#include <algorithm>
#include <cassert>

namespace parley {
namespace {

/// A canonical actor's choices show in what it sends, so only a program's numbers are noted.
class RecordingChooser final : public Chooser {
 public:
  RecordingChooser(Chooser& source, Schedule* record) : source_(source), record_(record) {}
  std::size_t branch(RoleId role, std::size_t count) override { return source_.branch(role, count); }
  std::size_t send_among(RoleId role, std::span<const TransitionId> options) override {
    return source_.send_among(role, options);
  }
  Palette* palette() override { return source_.palette(); }
  std::uint64_t entropy(RoleId role, PayloadUse use) override { return source_.entropy(role, use); }
  std::int64_t number(RoleId role, std::int64_t low, std::int64_t high) override {
    const std::int64_t value = source_.number(role, low, high);
    record_->decisions.push_back({.kind = Decision::Kind::choose, .role = role, .value = value});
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
      network_(protocol.network),
      workspace_(protocol),
      matcher_(workspace_),
      // A program or the solver can make any step slow.
      look_mask_(!is_all_canonical() ? 0
                 : protocol.has_data ? 15
                                     : 1023),
      is_all_finite_(has_only_finite_machines()) {
  for (std::size_t role = 0; role < cast_.size(); ++role) seats_.push_back({cast_[role].get(), &inboxes_[role]});
  const auto wired = std::ranges::find_if(cast_, [](const auto& actor) { return actor->wiring() != nullptr; });
  if (wired != cast_.end()) wired_ = std::make_unique<WiredPlay>(*this, *(*wired)->wiring());
}

Simulation::~Simulation() = default;

bool Simulation::is_all_canonical() const {
  return std::all_of(cast_.begin(), cast_.end(), [](const auto& actor) { return actor->is_canonical(); });
}

[[gnu::always_inline]] inline void Simulation::add_move(Seat& seat, Move move) {
  moves_.add(move);
  ++seat.moves;
}

[[gnu::noinline]] void Simulation::add_later_receives(RoleId role, const Inbox::Channel& channel, std::size_t first,
                                                      std::size_t end) {
  for (std::size_t place = first; place < end; ++place) {
    if (!Network::repeats(channel, place)) add_move(seats_[role], Move::receive(role, channel.from, place));
  }
}

[[gnu::always_inline]] inline void Simulation::add_moves_of(Network network, Seat& seat, RoleId role,
                                                            Chooser& chooser) {
  const Stance& stance = seat.actor->stance();
  if (stance.must_advance) seat.actor->advance(chooser);
  seat.moves = 0;

  if (stance.can_send) add_move(seat, Move::send(role));
  for (const RoleId sender : stance.listens_to) {
    Inbox::Channel& channel = seat.inbox->from(sender);
    seat.inbox->open(channel);
    const std::size_t offers = network.offers(*seat.inbox, channel);
    if (offers > 0) add_move(seat, Move::receive(role, sender));
    if (offers > 1) [[unlikely]]
      add_later_receives(role, channel, 1, offers);
  }
  if (stance.gives_up_on.empty()) [[likely]]
    return;
  for (const RoleId sender : stance.gives_up_on) add_move(seat, Move::timeout(role, sender));
}

[[gnu::always_inline]] inline void Simulation::post(Network network, Event& event) {
  Inbox& inbox = *seats_[event.to].inbox;
  Inbox::Channel& channel = inbox.from(event.from);
  const std::size_t before = network.offers(inbox, channel);
  network.post(inbox, channel, std::move(event.message));
  const std::size_t offers = network.offers(inbox, channel);
  if (!inbox.is_open(channel) || offers == before) return;
  if (before == 0)
    add_move(seats_[event.to], Move::receive(event.to, event.from));
  else
    add_later_receives(event.to, channel, before, offers);
}

[[gnu::always_inline]] inline bool Simulation::feed_matcher(const Event& event) {
  try {
    return matcher_.feed(event);
  } catch (const RunStopped&) {
    matcher_gave_up_ = true;
    throw;
  }
}

void Simulation::start(std::uint64_t seed, Chooser& chooser) {
  matcher_gave_up_ = false;
  events_ = 0;
  moves_.clear();
  for (Inbox& inbox : inboxes_) inbox.clear();
  matcher_.restart();
  workspace_.coverage.start_run();
  for (std::size_t role = 0; role < cast_.size(); ++role) cast_[role]->start(derive_seed(seed, role));
  for (std::size_t role = 0; role < cast_.size(); ++role)
    add_moves_of(network_, seats_[role], static_cast<RoleId>(role), chooser);
}

/// At the step limit: whether the run is stuck rather than cut. A message that is taken here is not an event.
[[gnu::noinline]] bool Simulation::leaves_every_offer(Schedule* record) {
  if (!std::ranges::all_of(moves_.all(), [](const Move& move) { return move.kind == EventKind::receive; }))
    return false;
  for (const Move& move : moves_.all()) {
    // The actors may yet be left to go on, so the message leaves its channel.
    if (Event event; receive(network_, seats_[move.role], move, event, record)) {
      if (record != nullptr) record->decisions.pop_back();
      return false;
    }
  }
  return true;
}

/// False if the actor leaves the message.
[[gnu::always_inline]] inline bool Simulation::receive(Network network, Seat& seat, Move move, Event& event,
                                                       Schedule* record) {
  Inbox& inbox = *seat.inbox;
  Inbox::Channel& channel = inbox.from(move.from);
  const Message& offered = channel.messages[network.reorders() ? move.place : 0];
  const bool taken = seat.actor->offer(move.from, offered);
  if (record != nullptr) [[unlikely]]
    record->decisions.push_back(
        {taken ? Decision::Kind::receive : Decision::Kind::defer, move.role, move.from, offered, move.place});
  if (taken)
    event = {.kind = EventKind::receive,
             .from = move.from,
             .to = move.role,
             .message = network.deliver(inbox, channel, move.place)};
  else if (!network.reorders())
    Inbox::close(channel);
  return taken;
}

[[gnu::noinline]] void Simulation::give_up(const Move& move, Event& event, Schedule* record) {
  event = {.kind = EventKind::timeout, .from = move.from, .to = move.role};
  if (record != nullptr) record->decisions.push_back(Decision::of(event));
  network_.give_up(inboxes_[move.role], inboxes_[move.role].from(move.from));
  cast_[move.role]->give_up(move.from);
}

template <Simulation::Judging judging, Network::Kind kind>
[[gnu::flatten, gnu::noinline]] Ending Simulation::play(Scheduler& scheduler, Chooser& chooser,
                                                        std::uint64_t max_steps, Schedule* record) {
  constexpr Network network{.kind = kind};  // arrivals matter only to `give_up`
  const bool is_watched = judging == Judging::on && on_event;
  if (judging == Judging::alone) record = nullptr;
  Event event;
  while (!moves_.empty()) {
    if (events_ >= max_steps) [[unlikely]]
      return leaves_every_offer(record) ? Ending::finished : Ending::step_limit;
    const std::size_t index = scheduler.next(moves_.all());
    if (index == Scheduler::end_run) return Ending::step_limit;
    const Move move = moves_.take(index);
    Seat& seat = seats_[move.role];
    assert(seat.moves > 0);
    --seat.moves;
    // Each kind of event gets its own copy of this, in which the kind is a constant.
    const auto judge = [&](EventKind of_event) __attribute__((always_inline)) {
      ++events_;
      if (event.kind != of_event) __builtin_unreachable();
      const bool conforms = judging == Judging::off || feed_matcher(event);
      if (is_watched && conforms) [[unlikely]]
        on_event(event);
      seat.inbox->next_turn();
      if (seat.moves > 0) moves_.remove_all_of(move.role);
      if (of_event == EventKind::send) post(network, event);
      if (conforms) add_moves_of(network, seat, move.role, chooser);
      return conforms;
    };
    switch (move.kind) {
      case EventKind::send:
        event.kind = EventKind::send;
        event.from = move.role;
        seat.actor->send(chooser, scheduler.wanted(), event);
        if (record != nullptr) [[unlikely]]
          record->decisions.push_back({Decision::Kind::send, move.role, event.to, event.message});
        if (!judge(EventKind::send)) return Ending::violation;
        break;
      case EventKind::receive:
        if (!receive(network, seat, move, event, record)) continue;
        if (!judge(EventKind::receive)) return Ending::violation;
        break;
      [[unlikely]] case EventKind::timeout:
        give_up(move, event, record);
        if (!judge(EventKind::timeout)) return Ending::violation;
    }
    if ((events_ & look_mask_) != 0 || moves_.empty()) [[likely]]
      continue;
    if (const std::optional<Ending> ending = reason_to_stop()) return *ending;
  }
  return Ending::finished;
}

std::optional<Ending> Simulation::reason_to_stop() const {
  if (interrupt_requested()) return Ending::interrupted;
  if (deadline && deadline->passed()) return Ending::out_of_time;
  return {};
}

template <Simulation::Judging judging>
Ending Simulation::play_on_network(Scheduler& scheduler, Chooser& chooser, std::uint64_t max_steps,
                                   Schedule* record) {
  using enum Network::Kind;
  if (network_.kind == fifo && judging == Judging::on && record == nullptr && !on_event) {
    while (is_all_finite_ && events_ < max_steps && !moves_.empty()) {
      std::optional<Ending> ending =
          play_machines(scheduler, chooser, std::min(max_steps, (events_ | look_mask_) + 1));
      if (!ending && (events_ & look_mask_) == 0 && !moves_.empty()) ending = reason_to_stop();
      if (ending) return *ending;
    }
    return play<Judging::alone, fifo>(scheduler, chooser, max_steps, record);
  }
  if (network_.kind == fifo) return play<judging, fifo>(scheduler, chooser, max_steps, record);
  return network_.kind == mailbox ? play<judging, mailbox>(scheduler, chooser, max_steps, record)
                                  : play<judging, unordered>(scheduler, chooser, max_steps, record);
}

RunResult Simulation::run(std::uint64_t seed, Scheduler& scheduler, Chooser& chooser, std::uint64_t max_steps,
                          Schedule* record) {
  assert(!wired_ || record != nullptr);
  RecordingChooser recorder(chooser, record);
  Chooser& used = record != nullptr ? recorder : chooser;
  if (record != nullptr) record->seed = seed;
  if (record != nullptr) record->decisions.clear();
  RunResult run;
  try {
    try {
      start(seed, used);
      run.outcome.ending = wired_ ? wired_->play(seed, scheduler, used, max_steps, *record)
                                  : play_on_network<Judging::on>(scheduler, used, max_steps, record);
    } catch (const RunStopped& stop) {
      if (matcher_gave_up_) throw;
      run.outcome = stop.outcome;
    }
    // A violation comes before any other failure: it is the likely cause of the rest.
    if (run.outcome.ending != Ending::violation && !matcher_.settle()) run.outcome = {.ending = Ending::violation};
    judge_ending(run, matcher_, cast_, inboxes_);
  } catch (const RunStopped& stop) {
    if (!run.outcome.failed()) run.outcome = stop.outcome;
  }
  const std::uint64_t events = events_;
  if (record != nullptr && run.outcome.failed()) add_details(run, *record);
  if (record != nullptr && network_.arrivals && run.outcome.ending == Ending::finished)
    std::ranges::transform(late_arrivals(inboxes_), std::back_inserter(record->decisions), Decision::of);
  run.events = events;
  close_run(cast_, run);
  if (wired_) wired_->close(run);
  return run;
}

bool Simulation::ends_in_standstill() {
  const std::unique_ptr<Scheduler> scheduler = make_uniform_scheduler();
  RandomChooser chooser;
  moves_.clear();
  try {
    for (std::size_t role = 0; role < cast_.size(); ++role)
      add_moves_of(network_, seats_[role], static_cast<RoleId>(role), chooser);
    return play_on_network<Judging::off>(*scheduler, chooser, events_ + aftermath_steps, nullptr) ==
           Ending::finished;
  } catch (const RunStopped&) {
    return false;
  }
}

void Simulation::add_details(RunResult& run, const Schedule& record) {
  if (!run.outcome.is_at_an_event()) {
    run.trace = record.trace();
    run.index = run.trace.size();
    return;
  }
  run = monitor_trace(protocol(), record.trace());
  assert(!run.outcome.passed());
  if (run.outcome.ending == Ending::violation && is_all_canonical() && ends_in_standstill())
    add_standstill(run, cast_, inboxes_);
}

}  // namespace parley
