#include "runtime/net/node.hpp"

#include <fmt/core.h>

#include <utility>

#include "protocol/cut.hpp"
#include "protocol/describe.hpp"
#include "protocol/text/wording.hpp"
#include "runtime/canonical.hpp"
#include "runtime/interrupt.hpp"
#include "runtime/net/census.hpp"
#include "runtime/net/post_office.hpp"

namespace parley {
namespace {

using Kind = RunEnd::Kind;
constexpr double seconds_between_looks = 0.1;

Kind kind_of(const ProgramFault& fault) {
  if (fault.kind == ProgramFault::Kind::crash) return Kind::crash;
  return fault.kind == ProgramFault::Kind::timeout ? Kind::timeout : Kind::bad_output;
}

class Node {
 public:
  Node(const Protocol& protocol, const NodeOptions& options)
      : protocol_(protocol),
        options_(options),
        name_(role_name(protocol, options.role)),
        identity_(protocol, options.role, options.token),
        actor_(
            (options.implementation ? options.implementation : canonical_actors(protocol))(protocol, options.role)),
        shadow_(options.implementation ? canonical_actors(protocol)(protocol, options.role) : nullptr),
        inbox_(protocol.roles.size()),
        player_(options.role, *actor_, inbox_, options.seed),
        post_(protocol, options.role),
        census_(protocol.roles.size()),
        mesh_(identity_, options.peers) {}

  NodeResult run() {
    try {
      wait_for_peers();
      if (!end_) play();
    } catch (const ProgramFault& fault) {
      end({kind_of(fault), options_.role, name_ + " " + fault.what()});
      result_.pending = fault.pending;
    } catch (const ValueOverflow& overflow) {
      end({Kind::overflow, options_.role, overflow.what()});
    } catch (const Undecided& open) {
      end({Kind::limit, options_.role, open.what()});
    } catch (const Interrupted&) {
      end({Kind::interrupted, options_.role, name_ + " was interrupted"});
    }
    tell_all(*end_);
    if (options_.before_sending) options_.before_sending();
    mesh_.close(post_.outboxes());
    pass_on_notices();
    if (end_->role == options_.role) result_.standard_error = actor_->diagnostics();
    actor_->stop();
    // Only a peer may have lacked the link.
    if (end_->kind == Kind::missing && result_.missing.empty() && end_->role != no_role)
      result_.missing = {end_->role};
    result_.end = *end_;
    return std::move(result_);
  }

 private:
  void end(RunEnd cause) {
    if (!end_) end_ = std::move(cause);
  }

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
      if (deadline.passed())
        end({Kind::missing, result_.missing.front(),
             fmt::format("no link to {} within {} s", listed(absent), options_.wait_seconds)});
      if (end_) return;
      exchange(seconds_between_looks);
    }
  }

  void play() {
    // A program may take its time, so what it has sent does not wait for its next step.
    const int burst = shadow_ ? 1 : 512;
    player_.start();
    if (shadow_) shadow_->start(0);
    while (!end_) {
      int steps = 0;
      while (steps < burst && step()) ++steps;
      if (end_) return;
      if (steps < burst) report_idleness();
      if (end_) return;
      exchange(steps == burst
                   ? 0
                   : std::min(seconds_between_looks, options_.role == 0 ? census_.seconds_to_spare() : 1));
    }
  }

  bool step() {
    Event event;
    if (end_ || post_.full_channel() != no_role || !player_.act(event)) return false;
    if (result_.events == options_.max_steps) {
      end({Kind::step_limit, options_.role,
           fmt::format("{} reached its limit of {}", name_, counted(options_.max_steps, "step"))});
      return false;
    }
    ++result_.events;
    if (options_.on_event) options_.on_event(event);
    if (shadow_ && !shadow_follows(event)) {
      end({Kind::violation, options_.role, describe(protocol_, event) + ", which nothing that it has seen allows"});
      return false;
    }
    post_.account_for(event);
    return true;
  }

  bool shadow_follows(const Event& event) {
    RandomChooser unused;
    if (shadow_->stance().stale) shadow_->advance(unused);
    if (!event.is_send()) return shadow_->offer(event.from, event.message);
    if (!shadow_->stance().can_send) return false;
    Event sent = event;
    shadow_->send(unused, &event, sent);
    return sent == event;
  }

  void report_idleness() {
    if (std::exchange(probed_, false)) post_.tell(0, status());
    if (options_.role != 0) return;
    if (census_.has_heard_the_others()) {
      if (std::optional<RunEnd> verdict = census_.finish_round(status())) return end(std::move(*verdict));
    }
    if (census_.start_round()) tell_all(Probe());
  }

  Status status() {
    using Standing = Status::Standing;
    Status status{post_.sent(), post_.arrived(), Standing::content, ""};
    std::vector<std::string> clauses;
    RandomChooser unused;
    if (shadow_ && shadow_->stance().stale) shadow_->advance(unused);
    const bool owes_a_send = shadow_ && shadow_->stance().can_send;
    if (post_.full_channel() != no_role) {
      status.standing = Standing::blocked;
      clauses.push_back(fmt::format("the channel from {} to {} is at its limit of {}", name_,
                                    role_name(protocol_, post_.full_channel()), counted(channel_bytes, "byte")));
    } else if (actor_->stance().done && (owes_a_send || !inbox_.empty())) {
      status.standing = Standing::quit_early;
      clauses.push_back(name_ + " said too early that it was done");
    } else if (!actor_->may_stop() || owes_a_send) {
      std::vector<std::string> senders;
      for (const RoleId sender : actor_->stance().listens_to) senders.push_back(role_name(protocol_, sender));
      clauses.push_back(
          name_ + (senders.empty() ? " has not finished" : " waits for a message from " + listed(senders, "or")));
    }
    for (const std::unique_ptr<Inbox::Channel>& channel : inbox_.channels()) {
      if (channel->messages.empty()) continue;
      clauses.push_back(fmt::format("{} from {} to {} lies unread", describe(protocol_, channel->messages.front()),
                                    role_name(protocol_, channel->from), name_));
    }
    if (status.standing == Standing::content && !clauses.empty()) status.standing = Standing::waiting;
    status.detail = joined(clauses, "; ");
    return status;
  }

  void exchange(double seconds) {
    if (interrupt_requested()) throw Interrupted();
    if (options_.before_sending) options_.before_sending();
    mesh_.exchange(post_.outboxes(), seconds, arrivals_);
    for (const Mesh::Arrival& arrival : arrivals_) {
      for (std::string_view rest = arrival.lines; !rest.empty() && !end_;) {
        const std::string_view line = rest.substr(0, rest.find('\n'));
        rest.remove_prefix(line.size() + 1);
        if (!line.empty()) take_line(arrival.from, line);
      }
      if (arrival.loss.empty()) continue;
      end({arrival.fell_silent ? Kind::timeout : Kind::crash, arrival.from,
           fmt::format("{} lost {}: {}", name_, role_name(protocol_, arrival.from), arrival.loss)});
    }
    if (seconds > 0) pass_on_notices();
  }

  void take_line(RoleId from, std::string_view line) {
    try {
      std::optional<PeerFrame> frame = post_.open(from, line, player_);
      if (!frame) return;
      probed_ = probed_ || (from == 0 && std::holds_alternative<Probe>(*frame));
      if (Status* status = std::get_if<Status>(&*frame)) census_.note(from, std::move(*status));
      if (RunEnd* cause = std::get_if<RunEnd>(&*frame)) end(std::move(*cause));
    } catch (const Error&) {
      end({Kind::bad_output, from,
           fmt::format("{} lost {}: it sent a frame that cannot be used, {}", name_, role_name(protocol_, from),
                       in_quotes(line))});
    }
  }

  const Protocol& protocol_;
  const NodeOptions& options_;
  std::string name_;
  Identity identity_;
  std::unique_ptr<Actor> actor_;
  std::unique_ptr<Actor> shadow_;  // the canonical machine beside a program
  Inbox inbox_;
  Player player_;
  PostOffice post_;
  Census census_;
  Mesh mesh_;
  std::vector<Mesh::Arrival> arrivals_;
  bool probed_ = false;
  std::optional<RunEnd> end_;
  NodeResult result_;
};

}  // namespace

NodeResult run_node(const Protocol& protocol, const NodeOptions& options) { return Node(protocol, options).run(); }

}  // namespace parley
