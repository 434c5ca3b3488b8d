#include "simulator/wire/proxy.hpp"

#include "monitor/monitor.hpp"
#include "protocol/branches.hpp"
#include "protocol/describe.hpp"
#include "runtime/wire/troupe.hpp"
#include "simulator/wire/labelling.hpp"

namespace parley {
namespace {

constexpr std::size_t kept_events = 200;

/// One connection of the client, and those to the server that it leads to.
class Session {
 public:
  Session(MonitorWorkspace& workspace, const Wiring& wiring, Troupe& troupe, ConnectionPtr client)
      : seconds_(wiring.reply_seconds),
        link_(workspace.protocol, wiring.wire.links.front(), {true, true},
              [&troupe, &wiring] { return troupe.dial(wiring.wire.links.front()); }),
        monitor_(workspace, kept_events, kept_events),
        trial_(monitor_.matcher()) {
    link_.add(Side::client, std::move(client));
  }

  /// Passes on what has come. The result is that of a session that has just failed, or met a limit.
  std::optional<RunResult> advance() {
    std::optional<RunResult> verdict;
    if (!has_verdict_) {
      try {
        if (!std::exchange(has_begun_, true)) link_.connect_ahead();
        if (!judge()) verdict = result({});
      } catch (const RunStopped& stop) {
        if (!stop.outcome.passed()) verdict = result(stop.outcome);
      }
    }
    try {
      if (has_verdict_) link_.relay_blindly();
      link_.relay_closes();
    } catch (const RunStopped&) {
      is_broken_ = true;
    }
    if (!first_to_close_ && link_.has_hung_up(Side::server)) first_to_close_ = Side::server;
    if (!first_to_close_ && link_.has_ended(Side::client)) first_to_close_ = Side::client;
    if (first_to_close_ && !last_call_) last_call_.emplace(seconds_);
    return verdict;
  }

  /// The client has left without a word, as a health check does.
  [[nodiscard]] bool is_a_probe() const {
    return first_to_close_ == Side::client && !has_client_spoken_ && link_.unfinished(Side::client).empty();
  }
  [[nodiscard]] bool has_verdict() const { return has_verdict_; }
  [[nodiscard]] std::uint64_t events() const { return events_; }
  [[nodiscard]] bool is_over() const {
    return is_broken_ || (link_.has_ended(Side::client) && link_.has_ended(Side::server)) ||
           (last_call_ && last_call_->passed());
  }

  /// Where the protocol never ends, closing is the only way out, and only a debt makes it a fault.
  RunResult close(bool can_end) {
    if (!first_to_close_ || monitor_.is_a_whole_run()) return result({});
    const RoleId role = link_.wire().role(*first_to_close_);
    if (!can_end && monitor_.matcher().concurrent()->can_rest(role)) return result({});
    const Protocol& protocol = monitor_.matcher().protocol();
    return result(ProgramFault(Ending::early_exit, role,
                               "closed its connection with " +
                                   role_name(protocol, link_.wire().role(other(*first_to_close_))),
                               link_.unfinished(*first_to_close_))
                      .outcome);
  }

 private:
  /// False once the session has failed.
  bool judge() {
    for (std::vector<LiveLink::Sighting> sightings;; sightings.clear()) {
      link_.look(sightings);
      const bool is_overdue = waiting_until_ && waiting_until_->passed();
      const auto take_allowed = [&](const LiveLink::Sighting& sighting) {
        const WireLink::Reading* reading = sighting.is_out_of_turn && !is_overdue
                                               ? nullptr
                                               : allowed_reading(sighting, monitor_.matcher(), trial_);
        return reading != nullptr && take(sighting, *reading);
      };
      if (std::ranges::any_of(sightings, take_allowed)) continue;
      for (const LiveLink::Sighting& sighting : sightings) {
        if (sighting.readings.empty() || sighting.is_close) continue;
        if (is_overdue || (!sighting.may_grow && !sighting.is_out_of_turn))
          return take(sighting, nearest_reading(sighting, monitor_.matcher()));
        if (!waiting_until_) waiting_until_.emplace(seconds_ / 5);
      }
      return true;
    }
  }

  bool take(const LiveLink::Sighting& sighting, const WireLink::Reading& reading) {
    waiting_until_.reset();
    has_client_spoken_ = has_client_spoken_ || sighting.side == Side::client;
    Event event = sighting.event_for(reading);
    if (!observe(event, link_.take(sighting, reading)) || !monitor_.settle()) return false;
    link_.deliver(other(sighting.side));
    event.kind = EventKind::receive;
    return observe(event, "") && monitor_.settle();
  }

  bool observe(const Event& event, std::string bytes) {
    ++events_;
    bytes_.push_back(std::move(bytes));
    const bool goes_on = monitor_.observe(event);
    while (bytes_.size() > monitor_.events_in_hand() + 1) bytes_.pop_front();
    return goes_on;
  }

  RunResult result(const std::optional<Outcome>& outcome) {
    has_verdict_ = true;
    RunResult details;
    if (outcome && outcome->failed()) fail_at(details, monitor_.matcher(), *outcome);
    RunResult run = monitor_.result();
    if (outcome && run.outcome.passed()) {
      run.outcome = *outcome;
      run.index = run.events;
      run.allowed = std::move(details.allowed);
      run.involved = std::move(details.involved);
    }
    std::vector<std::string>& bytes = run.bytes.emplace();
    for (std::uint64_t index = run.trace_start; index < run.trace_start + run.trace.size(); ++index)
      bytes.push_back(events_ - index <= bytes_.size() ? bytes_[bytes_.size() - (events_ - index)] : "");
    run.covered.clear();
    return run;
  }

  double seconds_;
  LiveLink link_;
  Monitor monitor_;
  Matcher trial_;
  std::deque<std::string> bytes_;  // of the last events
  std::uint64_t events_ = 0;
  std::optional<Deadline> waiting_until_;  // for the rest of a frame, or an older answer
  std::optional<Deadline> last_call_;      // for the side that is still open
  std::optional<Side> first_to_close_;
  bool has_begun_ = false;
  bool has_client_spoken_ = false;
  bool has_verdict_ = false;
  bool is_broken_ = false;
};

class Proxy {
 public:
  Proxy(const Protocol& protocol, const Wiring& wiring, const ProxyWatcher& watcher)
      : protocol_(protocol),
        wiring_(wiring),
        watcher_(watcher),
        link_(wiring.wire.links.front()),
        can_end_(protocol.table<Branches>().can_end(protocol.initial)),
        workspace_(protocol),
        troupe_(protocol, wiring, board_) {}

  SessionSummary run() {
    Switchboard::Listener& listener = *troupe_.listener_for(link_);
    try {
      troupe_.start_servers();
      troupe_.start_clients();
      if (wiring_.performers.at(link_.client).command.empty()) watcher_.on_listening(listener.address);
      for (bool has_exited = false; !interrupt_requested() && (!has_exited || !sessions_.empty());) {
        has_exited = troupe_.has_exited(link_.client) || troupe_.has_exited(link_.server);
        board_.wait(Deadline::never());
        board_.poll();
        for (; !listener.accepted.empty(); listener.accepted.pop_front())
          sessions_.try_emplace(++count_, workspace_, wiring_, troupe_, std::move(listener.accepted.front()));
        std::erase_if(sessions_, [&](auto& each) { return !advance(each.first, sessions_.at(each.first)); });
      }
      for (const Side side : {Side::client, Side::server}) troupe_.require_no_crash(link_.role(side));
    } catch (const RunStopped& stop) {
      if (!stop.outcome.passed()) add("", {.outcome = stop.outcome, .bytes = std::vector<std::string>()});
    }
    for (auto& [number, session] : sessions_) close(number, session);
    summary_.is_of_connections = true;
    summary_.verdicts.covered = workspace_.coverage.by_transition();
    summary_.verdicts.tidy();
    return std::move(summary_);
  }

 private:
  /// False once it is over.
  bool advance(std::uint64_t number, Session& session) {
    if (std::optional<RunResult> verdict = session.advance()) add(std::to_string(number), std::move(*verdict));
    if (!session.is_over()) return true;
    close(number, session);
    return false;
  }

  void close(std::uint64_t number, Session& session) {
    summary_.verdicts.events += session.events();
    if (!session.has_verdict() && !session.is_a_probe()) add(std::to_string(number), session.close(can_end_));
  }

  void add(std::string name, RunResult run) {
    if (run.outcome.passed()) {
      ++(run.outcome.ending == Ending::finished ? summary_.verdicts.finished : summary_.verdicts.open);
      return;
    }
    if (Tenant* tenant = troupe_.tenant_of(run.outcome.role)) run.standard_error = tenant->printed();
    const Finding finding{.session = std::move(name), .run = std::move(run), .tick = ++findings_};
    watcher_.on_finding(finding);
    summary_.verdicts.add(protocol_, finding);
  }

  const Protocol& protocol_;
  const Wiring& wiring_;
  const ProxyWatcher& watcher_;
  const WireLink& link_;
  bool can_end_;
  MonitorWorkspace workspace_;
  Switchboard board_;
  Troupe troupe_;
  std::map<std::uint64_t, Session> sessions_;
  std::uint64_t count_ = 0;
  std::uint64_t findings_ = 0;
  SessionSummary summary_;
};

}  // namespace

SessionSummary run_proxy(const Protocol& protocol, const Wiring& wiring, const ProxyWatcher& watcher) {
  return Proxy(protocol, wiring, watcher).run();
}

}  // namespace parley
