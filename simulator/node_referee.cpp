#include "simulator/node_referee.hpp"

#include "monitor/monitor.hpp"

namespace parley {
namespace {

Protocol seen_by(const Protocol& protocol, RoleId role) {
  std::vector<bool> seen(protocol.roles.size());
  seen[role] = true;
  return protocol.seen_with(Sight().only(std::move(seen)));
}
class LocalMonitor final : public Referee {
 public:
  LocalMonitor(const Protocol& protocol, RoleId role)
      : role_(role), protocol_(seen_by(protocol, role)), workspace_(protocol_), monitor_(workspace_, 1) {}

  std::optional<Event> objection(const Event& event) override {
    constexpr std::size_t small_backlog = 256;  // past it, the monitor's own spacing keeps the searches cheap
    duty_.reset();
    return monitor_.observe(event) &&
                   (event.kind != EventKind::send || monitor_.matcher().backlog() > small_backlog)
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
    const auto fits = [&](const Event& each) { return matcher.feed(each); };
    return duty_.emplace(std::ranges::all_of(unread, fits) && matcher.concurrent()->can_rest(role_) ? Duty::none
                                                                                                    : Duty::some);
  }

 private:
  RoleId role_;
  Protocol protocol_;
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
