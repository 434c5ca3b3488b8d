#include "runtime/net/node.hpp"

#include "base/process/interrupt.hpp"
#include "base/sorted.hpp"
#include "base/text/wording.hpp"
#include "protocol/describe.hpp"
#include "protocol/outcome.hpp"
#include "runtime/canonical.hpp"
#include "runtime/net/census.hpp"
#include "runtime/net/post_office.hpp"
#include "runtime/standing.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

namespace parley {
namespace {

constexpr double seconds_between_looks = 0.1;

class Node {
 public:
  Node(const Protocol& protocol, const NodeOptions& options)
      : protocol_(protocol),
        options_(options),
        name_(role_name(protocol, options.role)),
        identity_(protocol, options.role, options.token),
        actor_(options.implementation ? options.implementation(protocol, options.role)
                                      : make_canonical_actor(protocol, options.role)),
        referee_(options.referee),
        inbox_(protocol.roles.size()),
        player_(protocol.network, options.role, *actor_, inbox_, options.seed),
        post_(protocol, options.role),
        census_(protocol.roles.size()),
        mesh_(identity_, options.peers) {}

  NodeResult run() {
    try {
      wait_for_peers();
      if (!end_) play();
    } catch (const RunStopped& stop) {
      Outcome own = stop.outcome;
      own.role = options_.role;
      end(own.ending, own.role, options_.put_into_words(own));
      end_->cause.unfinished_line = own.cause.unfinished_line;
    }
    if (end_->ending == Ending::finished) log_late_arrivals();
    tell_all(*end_);
    if (options_.before_sending) options_.before_sending();
    mesh_.close(post_.outboxes());
    pass_on_notices();
    if (end_->role == options_.role) result_.standard_error = actor_->diagnostics();
    actor_->stop();
    // Only a peer may have lacked the link.
    if (end_->ending == Ending::missing && result_.missing.empty() && end_->role != no_role)
      result_.missing = {end_->role};
    // To the others, a node that was interrupted has gone away like one that died.
    if (end_->ending == Ending::interrupted && end_->role != options_.role) end_->ending = Ending::crash;
    result_.outcome = *end_;
    return std::move(result_);
  }

 private:
  void end(Outcome outcome) {
    if (!end_) end_ = std::move(outcome);
  }

  void end(Ending ending, RoleId role, std::string reason) { end(stated_outcome(ending, role, std::move(reason))); }

  template <typename Control>
  void tell_all(const Control& frame) {
    for (std::size_t peer = 0; peer < protocol_.roles.size(); ++peer) post_.tell(static_cast<RoleId>(peer), frame);
  }

  void pass_on_notices() {
    for (const std::string& notice : mesh_.take_notices()) {
      if (options_.on_notice) options_.on_notice(notice);
    }
  }

  /// Either side of a refusal may be the wrong one, so a node gives up early only if nobody at all will have it.
  void wait_for_peers() {
    constexpr double seconds_of_refusal = 2;
    const Deadline deadline(options_.wait_seconds);
    Deadline patience(seconds_of_refusal);
    std::vector<std::string> absent;
    for (result_.missing = mesh_.missing(); !result_.missing.empty(); result_.missing = mesh_.missing()) {
      absent.clear();
      std::string refusals;
      for (const RoleId role : result_.missing) {
        const std::string refusal = mesh_.refusal_by(role);
        absent.push_back(fmt::format("{} at {}{}", role_name(protocol_, role), options_.peers[role].text(),
                                     refusal.empty() ? "" : " (" + refusal + ")"));
        if (!refusal.empty()) refusals = "refused by " + absent.back();
      }
      if (refusals.empty() || result_.missing.size() + 1 < protocol_.roles.size())
        patience = Deadline(seconds_of_refusal);
      if (patience.passed()) throw Error(Error::Kind::error, refusals);
      if (interrupt_requested())
        end(Ending::missing, result_.missing.front(), "interrupted with no link to " + listed(absent));
      else if (deadline.passed())
        end(Ending::missing, result_.missing.front(),
            fmt::format("no link to {} within {} s", listed(absent), options_.wait_seconds));
      if (end_) return;
      exchange(seconds_between_looks);
    }
  }

  void play() {
    // A program may take its time, so what it has sent does not wait for its next step.
    const int burst = options_.implementation ? 1 : 512;
    player_.start();
    while (!end_) {
      int steps = 0;
      while (steps < burst && step()) ++steps;
      if (end_) return;
      // A node whose timer runs will act again, so it is not idle.
      const std::optional<Deadline> timer = post_.full_channel() == no_role ? player_.timer() : std::nullopt;
      if (steps < burst && !timer) report_idleness();
      if (end_) return;
      const double to_spare = timer ? timer->seconds_left() : options_.role == 0 ? census_.seconds_to_spare() : 1;
      exchange(steps == burst ? 0 : std::min(seconds_between_looks, to_spare));
    }
  }

  bool step() {
    Event event;
    if (end_ || post_.full_channel() != no_role || !player_.act(event)) return false;
    if (result_.events == options_.max_steps) {
      end(Ending::step_limit, options_.role,
          fmt::format("{} reached its limit of {}", name_, counted(options_.max_steps, "step")));
      return false;
    }
    ++result_.events;
    if (options_.on_event) options_.on_event(event);
    if (referee_ != nullptr && ends_at(referee_->objection(event))) return false;
    post_.account_for(event);
    return true;
  }

  bool ends_at(const std::optional<Event>& fault) {
    if (fault)
      end(Ending::violation, fault->actor(),
          describe(protocol_, *fault) + (fault->actor() == options_.role
                                             ? ", which nothing that it has seen allows"
                                             : ", which nothing that " + name_ + " has seen allows"));
    return fault.has_value();
  }

  /// Under arrivals a finished run may leave messages that the role has given up on.
  void log_late_arrivals() {
    for (const Event& event : inbox_.unread(options_.role)) {
      ++result_.events;
      if (options_.on_event) options_.on_event(event);
    }
  }

  void report_idleness() {
    if (referee_ != nullptr && (probed_ || census_.has_heard_the_others()) && ends_at(referee_->last_objection()))
      return;
    if (std::exchange(probed_, false)) post_.tell(0, status());
    if (options_.role != 0) return;
    if (census_.has_heard_the_others()) {
      if (std::optional<Outcome> verdict = census_.finish_round(status())) return end(std::move(*verdict));
    }
    if (census_.start_round()) tell_all(Probe());
  }

  Status status() {
    std::vector<std::string> clauses;
    const Duty duty = referee_ != nullptr ? referee_->duty(inbox_) : inbox_.empty() ? Duty::none : Duty::some;
    Status status{.sent = post_.sent(), .arrived = post_.arrived(), .standing = standing_of(*actor_, duty)};
    if (post_.full_channel() != no_role) {
      status.standing = Ending::limit;
      clauses.push_back(fmt::format("the channel from {} to {} is at its limit of {}", name_,
                                    role_name(protocol_, post_.full_channel()), counted(channel_bytes, "byte")));
    } else if (status.standing == Ending::early_exit) {
      clauses.push_back(name_ + (actor_->has_exited() ? " exited too early" : " said too early that it was done"));
    } else if (!actor_->may_stop() || (duty == Duty::some && inbox_.empty())) {
      std::vector<std::string> senders;
      for (const RoleId sender : actor_->stance().listens_to) senders.push_back(role_name(protocol_, sender));
      clauses.push_back(
          name_ + (senders.empty() ? " has not finished" : " waits for a message from " + listed(senders, "or")));
    }
    for (const std::unique_ptr<Inbox::Channel>& channel : inbox_.channels()) {
      if (channel->messages.empty() || duty == Duty::none) continue;
      clauses.push_back(fmt::format("{} from {} to {} lies unread", describe(protocol_, channel->messages.front()),
                                    role_name(protocol_, channel->from), name_));
    }

    status.detail = joined(clauses, "; ");
    return status;
  }

  void exchange(double seconds) {
    if (interrupt_requested() && result_.missing.empty()) throw Interrupted();
    if (options_.before_sending) options_.before_sending();
    mesh_.exchange(post_.outboxes(), seconds, arrivals_);
    for (const Mesh::Arrival& arrival : arrivals_) {
      for (std::string_view rest = arrival.lines; !rest.empty() && !end_;) {
        const std::string_view line = rest.substr(0, rest.find('\n'));
        rest.remove_prefix(line.size() + 1);
        if (!line.empty()) take_line(arrival.from, line);
      }
      if (arrival.loss.empty()) continue;
      end(arrival.fell_silent ? Ending::timeout : Ending::crash, arrival.from,
          fmt::format("{} lost {}: {}", name_, role_name(protocol_, arrival.from), arrival.loss));
    }
    if (seconds > 0) pass_on_notices();
  }

  void take_line(RoleId from, std::string_view line) {
    try {
      std::optional<PeerFrame> frame = post_.open(from, line, player_);
      if (!frame) return;
      probed_ = probed_ || (from == 0 && std::holds_alternative<Probe>(*frame));
      if (Status* status = std::get_if<Status>(&*frame)) census_.note(from, std::move(*status));
      if (Outcome* cause = std::get_if<Outcome>(&*frame)) end(std::move(*cause));
    } catch (const Error&) {
      end(Ending::bad_output, from,
          fmt::format("{} lost {}: it sent a frame that cannot be used, {}", name_, role_name(protocol_, from),
                      in_quotes(line)));
    }
  }

  const Protocol& protocol_;
  const NodeOptions& options_;
  std::string name_;
  Identity identity_;
  std::unique_ptr<Actor> actor_;
  Referee* referee_;
  Inbox inbox_;
  Player player_;
  PostOffice post_;
  Census census_;
  Mesh mesh_;
  std::vector<Mesh::Arrival> arrivals_;
  bool probed_ = false;
  std::optional<Outcome> end_;
  NodeResult result_;
};

}  // namespace

NodeResult run_node(const Protocol& protocol, const NodeOptions& options) { return Node(protocol, options).run(); }

}  // namespace parley
