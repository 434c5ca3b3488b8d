#include "simulator/node_referee.hpp"

#include "monitor/monitor.hpp"

namespace parley {
namespace {

/// The monitor gets both events of each message, so that its channels stay empty.
class LocalMonitor final : public Referee {
 public:
  LocalMonitor(const Protocol& protocol, RoleId role)
      : role_(role), workspace_(protocol, role), monitor_(workspace_, 1) {}

  std::optional<Event> objection(const Event& event) override {
    constexpr std::size_t small_backlog = 256;  // past it, the monitor's own spacing keeps the searches cheap
    duty_.reset();
    if (event.kind == EventKind::timeout) {
      monitor_.observe(event);
      return {};
    }
    const bool goes_on = monitor_.observe({EventKind::send, event.from, event.to, event.message}) &&
                         monitor_.observe({EventKind::receive, event.from, event.to, event.message});
    return goes_on && (event.kind != EventKind::send || monitor_.matcher().backlog() > small_backlog)
               ? std::nullopt
               : last_objection();
  }

  std::optional<Event> last_objection() override {
    if (monitor_.settle()) return {};
    const RunResult result = monitor_.result();
    if (!result.outcome.failed()) throw RunStopped(result.outcome);
    if (result.outcome.ending == Ending::assertion) throw RunStopped(result.outcome);
    return result.trace.back();
  }

  Duty duty(const Inbox& inbox) override {
    const Trace unread = inbox.unread(role_);
    if (duty_ && unread.size() == unread_) return *duty_;
    unread_ = unread.size();
    Matcher matcher = monitor_.matcher();
    const auto is_sent = [&](const Event& each) {
      return matcher.feed({EventKind::send, each.from, each.to, each.message});
    };
    return duty_.emplace(
        std::ranges::all_of(unread, is_sent) && matcher.concurrent()->can_rest(role_) ? Duty::none : Duty::some);
  }

 private:
  RoleId role_;
  MonitorWorkspace workspace_;
  Monitor monitor_;
  std::optional<Duty> duty_;  // since the last event, with `unread_` messages in the inbox
  std::size_t unread_ = 0;
};

}  // namespace

std::unique_ptr<Referee> make_referee(const Protocol& protocol, RoleId role) {
  return protocol.network.arrivals && protocol.is_concurrent() ? std::make_unique<LocalMonitor>(protocol, role)
                                                               : make_shadow(protocol, role);
}

}  // namespace parley
