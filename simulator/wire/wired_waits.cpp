// How a run on a wire hears its programs, and how long it waits for them.
#include "base/text/wording.hpp"
#include "monitor/monitor.hpp"
#include "protocol/describe.hpp"
#include "simulator/wire/labelling.hpp"
#include "simulator/wire/wired_play.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace parley {
namespace {

bool is_a_frame(const LiveLink::Sighting& sighting) { return !sighting.readings.empty() && !sighting.is_close; }

}  // namespace

// The order of frames on two connections is not known. So one that does not conform waits for another that may
// have been sent before it. Nothing is written meanwhile, and so it stays as early as it was.
bool WiredPlay::hear() {
  constexpr int most_in_a_row = 64;  // a program may never stop
  int taken = 0;
  for (std::optional<Deadline> limit; taken < most_in_a_row;) {
    stage_.look(sightings_);
    if (take_one(limit && limit->passed())) {
      ++taken;
      limit.reset();
      continue;
    }
    const auto frame = std::ranges::find_if(sightings_, is_a_frame);
    if (frame == sightings_.end()) break;
    if (limit && limit->passed()) blame(*frame);
    if (!limit) limit.emplace(may_yet_conform(*frame) ? pace_.skew() : 0);
    if (interrupt_requested()) throw Interrupted();
    if (!limit->passed()) stage_.board().wait(*limit);
    stage_.board().poll();
  }
  return taken > 0;
}

bool WiredPlay::take_one(bool takes_out_of_turn) {
  for (const Sighting& sighting : sightings_) {
    if (sighting.is_out_of_turn && !takes_out_of_turn) continue;
    const WireLink::Reading* reading = allowed_reading(sighting, simulation_.matcher_, trial_);
    if (reading == nullptr) continue;
    const Event event = sighting.event_for(*reading);
    // A send that was not owed comes from a timer. So does one to the role whose answer is missing.
    for (Withheld& each : withheld_) {
      if (each.channel.second == event.from && (each.channel.first == event.to || !owes(event.from)))
        each.is_late = true;
    }
    std::swap(simulation_.matcher_, trial_);
    take(sighting, *reading, /*is_fed=*/true);
    return true;
  }
  return false;
}

void WiredPlay::take(const Sighting& sighting, const WireLink::Reading& reading, bool is_fed) {
  const Event event = sighting.event_for(reading);
  ++standings_[event.from].unclaimed;
  if (stage_.troupe().is_starting(event.from)) pace_.note_start(Pace::seconds_since(run_began_));
  stage_.troupe().note_heard(event.from);
  note(event, sighting.link->take(sighting, reading), is_fed, sighting.peer);
}

bool WiredPlay::may_yet_conform(const Sighting& sighting) const {
  if (sighting.may_grow || sighting.is_out_of_turn) return true;
  const WireLink& link = sighting.link->wire();
  return std::ranges::any_of(allowed_for(simulation_.matcher_, link.role(sighting.side)), [&](const Allowed& each) {
    const Transition& step = protocol_.transitions[each.transition];
    const auto is_it = [&](const WireLink::Reading& reading) { return reading.kind->signature == step.signature; };
    return each.kind == EventKind::send &&
           (!link.has(step.receiver) || (sighting.link->has_parallel_connections(sighting.side) &&
                                         std::ranges::none_of(sighting.readings, is_it)));
  });
}

/// The frame may also have been sent before some that were read ahead of it.
void WiredPlay::blame(const Sighting& sighting) {
  constexpr int most_overtakers = 4;
  const WireLink::Reading& reading = nearest_reading(sighting, simulation_.matcher_);
  const Event event = sighting.event_for(reading);
  const Trace trace = record_->trace();
  bool has_had_more = false;
  int overtakers = 0;
  for (std::size_t at = trace.size(); at-- > 0 && peers_[at] != sighting.peer && overtakers < most_overtakers;) {
    if (trace[at].actor() != event.from) continue;
    has_had_more = has_had_more || trace[at].kind == EventKind::receive;
    if (trace[at].kind != EventKind::send) continue;
    ++overtakers;
    Trace other = trace;
    other.insert(other.begin() + static_cast<std::ptrdiff_t>(at), event);
    if (!monitor_trace(protocol_, other).outcome.passed()) continue;
    if (!has_had_more) throw RunStopped({.ending = Ending::step_limit});
    throw Undecided(
        {.kind = Cause::Kind::stated,
         .text = fmt::format("{} keeps to the protocol only if it sent {} before {}, and two connections "
                             "do not tell their order",
                             role_name(protocol_, event.from), describe(protocol_, event.message),
                             describe(protocol_, trace[at].message))});
  }
  take(sighting, reading, /*is_fed=*/false);
  throw RunStopped({.ending = Ending::violation});
}

template <typename Enough>
bool WiredPlay::wait_until(double seconds, Enough is_enough) {
  const Deadline deadline(seconds);
  // One more look follows the deadline, in case it was this process that was held up.
  for (bool is_late = false;;) {
    hear();
    if (is_enough()) return true;
    if (interrupt_requested()) throw Interrupted();
    if (simulation_.deadline && simulation_.deadline->passed()) throw RunStopped({.ending = Ending::out_of_time});
    for (const auto& [role, standing] : standings_) {
      if (!stage_.troupe().has_exited(role)) continue;
      stage_.board().poll();
      if (hear() && is_enough()) return true;
      stage_.troupe().require_no_crash(role);
    }
    if (is_late) return false;
    is_late = deadline.passed();
    is_late ? stage_.board().poll() : stage_.board().wait(deadline);
  }
}

bool WiredPlay::listen_for(double seconds) {
  return wait_until(seconds, [&, before = simulation_.events()] { return simulation_.events() > before; });
}

// A program may do the branches of a block one after another, and so be waiting for what another move brings.
// Only when no move is left must it answer.
void WiredPlay::await_send(RoleId role, bool is_scripted) {
  Standing& standing = standings_[role];
  if (!is_scripted) standing.unclaimed = 0;
  const auto has_sent = [&] { return standing.unclaimed > 0; };
  if (!has_sent() && moves_.size() == 1 && withheld_.empty() && owes(role)) {
    await_owed();
  } else if (!has_sent() && is_scripted) {
    const bool is_timed = std::ranges::any_of(withheld_, [&](const Withheld& each) {
      return each.channel.second == role && !each.is_late && !without_timer_.contains(each.action);
    });
    wait_until(is_timed || owes(role) ? patience_with(role) : pace_.long_moment(), has_sent);
  } else if (!has_sent()) {
    wait_until(pace_.moment(), has_sent);
  }
  if (has_sent())
    --standing.unclaimed;
  else
    standing.was_awaited = true;
}

bool WiredPlay::await_anything() {
  for (auto& [role, standing] : standings_) standing.owes.reset();
  return await_timers() || await_owed() || await_connections() || await_the_end();
}

double WiredPlay::patience_with(RoleId role) {
  return stage_.troupe().is_starting(role) ? pace_.patience_at_start() : pace_.patience();
}

/// A program need not have a timer, so none that stays silent is to blame.
bool WiredPlay::await_timers() {
  if (withheld_.empty()) return false;
  const auto is_over = [&, before = simulation_.events()] {
    return simulation_.events() > before || std::ranges::any_of(withheld_, [&](const Withheld& each) {
             const auto [from, to] = each.channel;
             const LiveLink& link = *stage_.link_between(from, to);
             return link.is_abandoned(link.wire().side_of(to)) || stage_.troupe().has_exited(to);
           });
  };
  const Deadline::Clock::time_point began = Deadline::Clock::now();
  const bool has_fired = wait_until(patience_with(withheld_.front().channel.second), is_over);
  if (has_fired) {
    pace_.note_timer(Pace::seconds_since(began));
    for (Withheld& each : withheld_) each.is_late = each.is_late || stage_.troupe().has_exited(each.channel.second);
    return true;
  }
  for (const Withheld& each : std::exchange(withheld_, {})) {
    if (pace_.hurries || !without_timer_.insert(each.action).second || !wiring_.warn) continue;
    wiring_.warn(
        fmt::format("{} showed no sign of giving up on {} within {:g} s, so that time-out is not tested; "
                    "shorten its timer or raise --reply-timeout",
                    role_name(protocol_, each.channel.second), role_name(protocol_, each.channel.first),
                    wiring_.reply_seconds));
  }
  return true;
}

bool WiredPlay::await_connections() {
  for (const LiveLink& link : stage_.links()) {
    if (!link.has_parcel(Side::client) || link.can_deliver(Side::client)) continue;
    const RoleId role = link.wire().client;
    const double seconds = patience_with(role);
    const std::uint64_t before = simulation_.events();
    const auto has_moved = [&] {
      return simulation_.events() > before || !link.has_parcel(Side::client) || link.can_deliver(Side::client);
    };
    wait_until(seconds, [&] { return has_moved() || stage_.troupe().has_exited(role); });
    stage_.board().poll();
    if (hear() || has_moved()) return true;
    stage_.troupe().require_no_crash(role);
    const std::string server = role_name(protocol_, link.wire().server);
    if (stage_.troupe().has_exited(role))
      throw ProgramFault(Ending::early_exit, role, "exited with code 0 without connecting to " + server);
    throw ProgramFault(Ending::timeout, role, fmt::format("did not connect to {} within {:g} s", server, seconds));
  }
  return false;
}

/// Whatever it may send, it cannot any more.
bool WiredPlay::is_cut_off(RoleId role) {
  if (stage_.troupe().has_exited(role)) return true;
  const auto is_closed = [&](const LiveLink& link) {
    const Side side = link.wire().side_of(role);
    const bool can_dial_again = side == Side::client && link.wire().carriage.transport != Transport::stdio;
    return link.wire().has(role) && !can_dial_again && link.has_hung_up(side);
  };
  return std::ranges::any_of(stage_.links(), is_closed) &&
         std::ranges::all_of(allowed_for(simulation_.matcher_, role), [&](const Allowed& each) {
           return each.kind != EventKind::send ||
                  is_closed(*stage_.link_between(role, protocol_.transitions[each.transition].receiver));
         });
}

bool WiredPlay::await_owed() {
  const auto debtor = std::ranges::find_if(standings_, [&](const auto& each) { return owes(each.first); });
  if (debtor == standings_.end()) return false;
  const RoleId role = debtor->first;
  for (LiveLink& link : stage_.links()) {
    if (link.wire().server == role) link.connect_ahead();
  }
  const bool is_starting = stage_.troupe().is_starting(role);
  double seconds = patience_with(role);
  const std::uint64_t before = simulation_.events();
  const Deadline::Clock::time_point began = Deadline::Clock::now();
  const auto can_be_greeted = [](const LiveLink& link) {
    return link.has_parcel(Side::client) && link.can_deliver(Side::client);
  };
  const bool could_be_greeted = std::ranges::any_of(stage_.links(), can_be_greeted);
  const auto has_moved = [&] {
    return simulation_.events() > before ||
           (!could_be_greeted && std::ranges::any_of(stage_.links(), can_be_greeted));
  };
  const auto is_over = [&] { return has_moved() || is_cut_off(role); };
  // Half a frame shows that a program has started.
  if (is_starting && wait_until(seconds, [&] { return is_over() || !unfinished_of(role).empty(); }))
    seconds = pace_.patience();
  if (!is_starting || seconds == pace_.patience()) wait_until(seconds, is_over);
  if (!has_moved()) stage_.board().poll();
  if (!has_moved() && !hear()) blame_silence(role, seconds);
  if (!is_starting) pace_.note_answer(Pace::seconds_since(began));
  return true;
}

std::string WiredPlay::unfinished_of(RoleId role) {
  std::string bytes;
  for (const LiveLink& link : stage_.links()) {
    if (link.wire().has(role) && bytes.empty()) bytes = link.unfinished(link.wire().side_of(role));
  }
  return bytes;
}

void WiredPlay::blame_silence(RoleId role, double seconds) {
  for (const LiveLink& link : stage_.links()) {
    if (link.wire().has(role) && link.has_hung_up(link.wire().side_of(role))) blame_closing(role, link);
  }
  const std::string unfinished = unfinished_of(role);
  stage_.troupe().require_no_crash(role);
  if (stage_.troupe().has_exited(role))
    throw ProgramFault(Ending::early_exit, role, "exited with code 0", unfinished);
  throw ProgramFault(
      Ending::timeout, role,
      unfinished.empty()
          ? fmt::format("sent nothing for {:g} s, though it had all that it needed", seconds)
          : fmt::format("began a message and did not end it within {:g} s; is the link's framing right?", seconds),
      unfinished);
}

/// A process that dies closes its connections first.
void WiredPlay::blame_closing(RoleId role, const LiveLink& link) {
  constexpr double seconds_to_die = 0.25;
  Troupe& troupe = stage_.troupe();
  const Deadline deadline(troupe.tenant_of(role) != nullptr ? std::min(seconds_to_die, pace_.skew()) : 0);
  while (!troupe.has_exited(role) && !deadline.passed()) stage_.board().wait(deadline);
  troupe.require_no_crash(role);
  const Side side = link.wire().side_of(role);
  throw ProgramFault(Ending::early_exit, role,
                     "closed its connection with " + role_name(protocol_, link.wire().role(other(side))),
                     link.unfinished(side));
}

/// Nothing is owed, but a program may still send what it is free to, or what it should not.
bool WiredPlay::await_the_end() {
  constexpr double seconds_to_exit = 1;
  const std::uint64_t before = simulation_.events();
  for (const auto& [role, performer] : wiring_.performers) {
    const WireLink* pipes = wiring_.stdio_link_of(role);
    const bool is_a_client = !performer.command.empty() && !wiring_.is_on_a_socket_as(role, Side::server) &&
                             (pipes == nullptr || pipes->client == role);
    if (!is_a_client || lingering_.contains(role)) continue;
    const auto is_over = [&, own = role] {
      return simulation_.events() > before || stage_.troupe().has_exited(own);
    };
    if (!wait_until(std::min(seconds_to_exit, pace_.patience()), is_over)) lingering_.insert(role);
  }
  const bool may_go_on = simulation_.events() < max_steps_ && simulation_.matcher_.concurrent()->may_go_on();
  const bool is_wary = has_a_script_ && (!pace_.hurries || seeks_no_event_);
  const bool pauses = random_.one_in(2);
  const double seconds = may_go_on || is_wary ? pace_.long_moment() : pauses ? pace_.pause(random_, true) : 0;
  if (simulation_.events() > before || listen_for(seconds)) return true;
  is_at_rest_ = !may_go_on;
  return false;
}

}  // namespace parley
