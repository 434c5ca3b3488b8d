// The moves of a run on a wire.
#include "simulator/wire/wired_play.hpp"

#include "monitor/diagnosis.hpp"

#include <algorithm>

namespace parley {

WiredPlay::WiredPlay(Simulation& simulation, const Wiring& wiring)
    : simulation_(simulation),
      protocol_(simulation.protocol()),
      wiring_(wiring),
      stage_(protocol_, wiring),
      pace_(wiring.reply_seconds),
      trial_(simulation.matcher_),
      admits_([this](RoleId from, RoleId to, const Message& message) {
        const LiveLink* link = stage_.link_between(from, to);
        return link == nullptr || link->admits(link->wire().side_of(from), message);
      }) {
  assert(protocol_.network.arrivals);
  for (const auto& [role, performer] : wiring.performers)
    has_callers_ = has_callers_ || (wiring.outlives_a_run(role) && wiring.is_on_a_socket_as(role, Side::client));
}

void WiredPlay::hurry_towards(const RunResult* failure) {
  pace_.hurries = failure != nullptr;
  seeks_no_event_ = failure != nullptr && !failure->outcome.is_at_an_event();
}

Ending WiredPlay::play(std::uint64_t seed, Scheduler& scheduler, Chooser& chooser, std::uint64_t max_steps,
                       Schedule& record) {
  record_ = &record;
  random_ = Random(seed);
  max_steps_ = max_steps;
  run_began_ = Deadline::Clock::now();
  deliveries_ = 0;
  is_at_rest_ = false;
  has_a_script_ = scheduler.has_a_script();
  for (const auto& [role, performer] : wiring_.performers) standings_[role] = {};
  withheld_.clear();
  refused_.clear();
  bytes_.clear();
  peers_.clear();
  chooser.admits = &admits_;
  stage_.begin_run();
  for (;;) {
    if (const std::optional<Ending> ending = step(scheduler, chooser)) return *ending;
    if (interrupt_requested()) return Ending::interrupted;
    if (simulation_.deadline && simulation_.deadline->passed()) return Ending::out_of_time;
  }
}

std::optional<Ending> WiredPlay::step(Scheduler& scheduler, Chooser& chooser) {
  constexpr std::uint64_t steps_to_settle = 200;
  list_moves(scheduler, chooser);
  // A service is left to finish the calls that it has begun, which would otherwise fall into the next run.
  bool is_cut = false;
  if (const std::uint64_t events = simulation_.events(); events >= max_steps_) {
    const auto begins_something = [&](const Move& move) {
      return move.kind == EventKind::send && !wiring_.is_real(move.role) &&
             wiring_.is_on_a_socket_as(move.role, Side::client);
    };
    if (!moves_.empty() && (!has_callers_ || events - max_steps_ >= steps_to_settle)) return Ending::step_limit;
    is_cut = std::erase_if(moves_, begins_something) > 0;
  }
  if (moves_.empty()) {
    if (await_anything()) return {};
    return is_cut ? Ending::step_limit : Ending::finished;
  }
  const std::size_t index = scheduler.pick(moves_);
  if (index != Scheduler::end_run) {
    perform(Move(moves_[index]), scheduler, chooser);
    return {};
  }
  // A silence or a bad frame comes after the last event of its schedule.
  if (!pace_.hurries || seeks_no_event_) {
    const auto is_awaited = [&](const Move& move) {
      return move.kind == EventKind::send && wiring_.is_real(move.role);
    };
    if (!std::ranges::all_of(moves_, is_awaited) || !await_owed()) listen_for(pace_.long_moment());
    const auto is_delivery = [&](const Move& move) {
      return move.kind == EventKind::receive && wiring_.is_real(move.role);
    };
    list_moves(scheduler, chooser);
    if (const auto last = std::ranges::find_if(moves_, is_delivery); last != moves_.end())
      deliver(last->from, last->role, /*may_pause=*/false);
  }
  return Ending::step_limit;
}

bool WiredPlay::owes(RoleId role) {
  std::optional<bool>& known = standings_[role].owes;
  if (!known) known = !simulation_.matcher_.concurrent()->can_rest(role);
  return *known;
}

void WiredPlay::list_moves(const Scheduler& scheduler, Chooser& chooser) {
  moves_.clear();
  for (RoleId role = 0; role < protocol_.role_count(); ++role) {
    if (wiring_.is_real(role)) {
      add_moves_of_program(role, scheduler.has_a_script());
      continue;
    }
    Actor& actor = *simulation_.cast_[role];
    if (actor.stance().must_advance) actor.advance(chooser);
    if (actor.stance().can_send) moves_.push_back(Move::send(role));
    for (const RoleId sender : actor.stance().listens_to) {
      if (!simulation_.inboxes_[role].from(sender).messages.empty() && !refused_.contains({sender, role}))
        moves_.push_back(Move::receive(role, sender));
    }
    for (const RoleId sender : actor.stance().gives_up_on) moves_.push_back(Move::timeout(role, sender));
  }
}

void WiredPlay::add_moves_of_program(RoleId role, bool has_a_script) {
  for (const std::unique_ptr<Inbox::Channel>& channel : simulation_.inboxes_[role].channels()) {
    if (channel->messages.empty()) continue;
    const LiveLink& link = *stage_.link_between(channel->from, role);
    const Side side = link.wire().side_of(role);
    Withheld* withheld = withheld_on({channel->from, role});
    if (withheld != nullptr && link.is_abandoned(side)) withheld->is_late = true;
    if (!link.can_deliver(side) || (withheld != nullptr && !withheld->is_late)) continue;
    moves_.push_back(Move::receive(role, channel->from));
    const Transition* twin = withheld == nullptr ? twin_for(channel->from, role) : nullptr;
    if (twin != nullptr && !without_timer_.contains(twin->action))
      moves_.push_back(Move::timeout(role, channel->from));
  }
  if (has_a_script || (!standings_[role].was_awaited && owes(role))) moves_.push_back(Move::send(role));
}

/// The transition on which `to` may give up on the first message from `from`, or null.
const Transition* WiredPlay::twin_for(RoleId from, RoleId to) const {
  if (!protocol_.has_timeouts) return nullptr;
  const Message& message = simulation_.inboxes_[to].from(from).messages.front();
  const std::span<const Transition> steps = message.origin() == no_transition
                                                ? protocol_.transitions
                                                : protocol_.leaving(protocol_.transitions[message.origin()].from);
  const auto twin = std::ranges::find_if(steps, [&](const Transition& step) {
    return step.times_out() && step.sender == from && step.receiver == to && step.signature == message.signature();
  });
  return twin != steps.end() ? &*twin : nullptr;
}

WiredPlay::Withheld* WiredPlay::withheld_on(Channel channel) {
  const auto found = std::ranges::find(withheld_, channel, &Withheld::channel);
  return found != withheld_.end() ? &*found : nullptr;
}

void WiredPlay::perform(const Move& move, Scheduler& scheduler, Chooser& chooser) {
  if (!wiring_.is_real(move.role)) return perform_own(move, scheduler, chooser);
  switch (move.kind) {
    case EventKind::send: return await_send(move.role, scheduler.wanted() != nullptr);
    case EventKind::receive: return deliver(move.from, move.role, /*may_pause=*/!has_a_script_);
    case EventKind::timeout: return withhold(move.from, move.role);
  }
}

void WiredPlay::perform_own(const Move& move, const Scheduler& scheduler, Chooser& chooser) {
  Actor& actor = *simulation_.cast_[move.role];
  Event event{.kind = move.kind, .from = move.from, .to = move.role};
  if (move.kind == EventKind::send) {
    event.from = move.role;
    actor.send(chooser, scheduler.wanted(), event);
  } else if (move.kind == EventKind::timeout) {
    actor.give_up(move.from);
  } else {
    event.message = simulation_.inboxes_[move.role].from(move.from).messages.front();
    if (!actor.offer(move.from, event.message)) return void(refused_.emplace(move.from, move.role));
  }
  std::erase_if(refused_, [&](const Channel& channel) { return channel.second == move.role; });
  LiveLink* link = stage_.link_between(event.from, event.to);
  if (link != nullptr && move.kind == EventKind::receive) link->note_received(link->wire().side_of(move.role));
  const bool is_posted = link != nullptr && move.kind == EventKind::send;
  note(event, is_posted ? link->post(link->wire().side_of(move.role), event.message) : "");
}

void WiredPlay::withhold(RoleId from, RoleId to) {
  withheld_.push_back({.channel = {from, to}, .action = twin_for(from, to)->action});
  record_->decisions.push_back(
      {Decision::Kind::defer, to, from, simulation_.inboxes_[to].from(from).messages.front()});
}

/// Pauses grow rarer along a run. A program that waits for the answer to its own call is the likeliest to be early.
void WiredPlay::deliver(RoleId from, RoleId to, bool may_pause) {
  LiveLink& link = *stage_.link_between(from, to);
  const Side side = link.wire().side_of(to);
  const bool pauses = random_.one_in(2 + deliveries_ * deliveries_ / 8) && may_pause;
  ++deliveries_;
  if (const double seconds = pauses ? pace_.pause(random_, side == Side::server) : 0; seconds > 0) {
    for (const Deadline end(seconds); !end.passed();) listen_for(end.seconds_left());
  }
  stage_.board().poll();
  hear();
  const bool may_be_given_up = twin_for(from, to) != nullptr;
  const Withheld* withheld = withheld_on({from, to});
  const char* remark = withheld != nullptr && withheld->is_late ? "(withheld until its timer had fired)" : "";
  std::erase_if(withheld_, [&](const Withheld& each) { return each.channel == Channel(from, to); });
  if (!link.deliver(side) && !may_be_given_up) blame_closing(to, link);
  note({EventKind::receive, from, to, simulation_.inboxes_[to].from(from).messages.front()}, remark);
}

void WiredPlay::note(const Event& event, std::string bytes, bool is_fed, LiveLink::PeerPtr peer) {
  record_->decisions.push_back(Decision::of(event));
  bytes_.push_back(std::move(bytes));
  peers_.push_back(std::move(peer));
  ++simulation_.events_;
  protocol_.network.perform(simulation_.inboxes_[event.to], event);
  if (const auto own = standings_.find(event.actor()); own != standings_.end()) {
    own->second.owes.reset();
    own->second.was_awaited = false;
  }
  simulation_.matcher_gave_up_ = true;  // unless the next line returns
  const bool conforms = is_fed || simulation_.matcher_.feed(event);
  simulation_.matcher_gave_up_ = false;
  if (!conforms) throw RunStopped({.ending = Ending::violation});
  if (simulation_.on_event) simulation_.on_event(event);
}

void WiredPlay::close(RunResult& run) {
  const RoleId role = run.outcome.role;
  if (run.outcome.failed()) {
    bytes_.resize(run.trace_start + run.trace.size());
    bytes_.erase(bytes_.begin(), bytes_.begin() + static_cast<std::ptrdiff_t>(run.trace_start));
    run.bytes = std::move(bytes_);
    stage_.board().poll();
    if (Tenant* tenant = stage_.troupe().tenant_of(role)) run.standard_error = tenant->printed();
  }
  if (run.outcome.cause.kind == Cause::Kind::program_fault) {
    try {
      fail_at(run, simulation_.matcher_, run.outcome);
    } catch (const RunStopped&) {
      run.allowed.clear();  // the verdict stands without the details
    }
  }
  const Ending ending = run.outcome.ending;
  using enum Stage::Aftermath;
  stage_.end_run(ending == Ending::crash || ending == Ending::timeout || ending == Ending::early_exit ? spoilt
                 : is_at_rest_ && run.outcome.passed()                                                ? at_rest
                                                                                                      : unsettled);
}

}  // namespace parley
