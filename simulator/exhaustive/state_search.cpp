#include "simulator/exhaustive/state_search.hpp"

#include "base/components.hpp"
#include "base/fingerprint.hpp"
#include "base/sorted.hpp"
#include "checker/witness.hpp"
#include "monitor/concurrent_matcher.hpp"
#include "monitor/workspace.hpp"
#include "protocol/guard/value_source.hpp"
#include "protocol/outcome.hpp"
#include "simulator/exhaustive/independence.hpp"
#include "synth/lazy_machine.hpp"

#include <boost/unordered/unordered_flat_map.hpp>

#include <algorithm>
#include <deque>
#include <map>
#include <tuple>

// A breadth-first search with partial-order reduction. If no other role can give some role a further move, that
// role's moves are enough for a state (a persistent set), since a fault stays one whatever the others do first.
// In a loop that could put the others off for ever. So a state from which no fully explored one can be reached gets
// all its moves after all (Valmari's condition for safety).
namespace parley {
namespace {

class Search {
 public:
  Search(const Protocol& protocol, std::size_t most_states, const Deadline& deadline)
      : protocol_(protocol),
        most_states_(most_states),
        deadline_(deadline),
        independence_(protocol),
        workspace_(protocol) {
    for (std::size_t role = 0; role < protocol.roles.size(); ++role)
      machines_.emplace_back(protocol, static_cast<RoleId>(role));
  }

  StateSearch run() {
    add(start(), {});
    for (bool in_full = false; !open_.empty(); in_full = true) {
      for (std::size_t reopened = in_full ? open_.size() : 0; !open_.empty(); open_.pop_front()) {
        if (nodes_.size() > most_states_ || open_.size() > most_open() || deadline_.passed()) return {};
        if (!expand(open_.front().first, open_.front().second, reopened > 0)) return {.fault = std::move(fault_)};
        reopened -= reopened > 0 ? 1 : 0;
      }
      reopen_neglected();
    }
    return {.is_finished = true};
  }

 private:
  struct Configuration {
    std::vector<std::uint32_t> states;  // by role
    std::map<RoleId, Inbox> inboxes;    // those that hold a message or a time-out
    ConcurrentMatcher matcher;
  };
  struct Action {
    RoleId role = no_role;
    const Machine::Edge* edge = nullptr;
    bool has_other_values = false;  // than the simplest
  };
  struct Node {
    std::uint32_t parent = 0;
    Action via;
  };

  /// A configuration is about as large as its protocol.
  [[nodiscard]] std::size_t most_open() const {
    return most_states_ * 4 / (20 + protocol_.transitions.size()) + 1'000;
  }

  Configuration start() {
    Configuration first{.states = std::vector<std::uint32_t>(machines_.size()),
                        .matcher = ConcurrentMatcher(workspace_)};
    first.matcher.restart();
    return first;
  }

  [[nodiscard]] Event event_of(const Action& action) const {
    Step step = plain_step(protocol_, action.edge->transitions.front());
    if (action.has_other_values)
      step.values[0] = other_than(step.values[0],
                                  protocol_.signatures[protocol_.transitions[step.transition].signature].types[0]);
    return protocol_.event_for(action.role, step);
  }

  [[nodiscard]] bool has_other_values(const Message& message) const {
    return protocol_.network.reorders() && !message.values().empty() &&
           message.values()[0] != simplest_value(protocol_.signatures[message.signature()].types[0]);
  }

  bool perform(Configuration& at, const Action& action) const {
    const Event event = event_of(action);
    Inbox& inbox = at.inboxes.try_emplace(event.to, machines_.size()).first->second;
    protocol_.network.perform(inbox, event);
    if (inbox.empty() &&
        std::ranges::all_of(inbox.channels(), [](const auto& each) { return each->given_up == 0; }))
      at.inboxes.erase(event.to);
    at.states[action.role] = action.edge->to;
    return at.matcher.feed(event);
  }

  [[nodiscard]] Fingerprint print_of(const Configuration& at) const {
    std::vector<std::uint32_t> key = at.states;
    at.matcher.append_key(key);
    for (const auto& [receiver, inbox] : at.inboxes) {
      for (RoleId sender = 0; sender < static_cast<RoleId>(machines_.size()); ++sender) {
        const Inbox::Channel* channel = inbox.find(sender);
        if (channel == nullptr || (channel->messages.empty() && channel->given_up == 0)) continue;
        key.insert(key.end(), {sender, receiver, static_cast<std::uint32_t>(channel->given_up),
                               static_cast<std::uint32_t>(channel->messages.size())});
        for (std::size_t i = 0; i < channel->messages.size(); ++i)
          key.push_back(2 * channel->messages[i].signature() + (has_other_values(channel->messages[i]) ? 1 : 0));
      }
      key.push_back(no_role);
      for (std::size_t i = 0; i < inbox.order.size(); ++i) key.push_back(inbox.order[i]);
    }
    Fingerprint print;
    for (std::size_t i = 0; i < key.size(); ++i) print.toggle(i, key[i]);
    return print;
  }

  /// False if the configuration is new and does not conform.
  bool add(Configuration next, const Node& node) {
    const auto [entry, is_new] = numbers_.try_emplace(print_of(next), nodes_.size());
    if (is_new) {
      if (!next.matcher.backlog_fits()) return false;
      nodes_.push_back(node);
      predecessors_.emplace_back();
      open_.emplace_back(entry->second, std::move(next));
    }
    predecessors_[entry->second].push_back(node.parent);
    return true;
  }

  /// Appends the role's moves on one edge. True if what others do first can neither add one nor change their
  /// effect.
  bool add_moves(const Configuration& at, RoleId role, const Machine::Edge& edge,
                 std::vector<Action>& moves) const {
    const Network& network = protocol_.network;
    const Transition& step = protocol_.transitions[edge.transitions.front()];
    const auto inbox = at.inboxes.find(step.receiver);
    const Inbox::Channel* channel = inbox == at.inboxes.end() ? nullptr : inbox->second.find(step.sender);
    const std::size_t offers = channel == nullptr ? 0 : network.offers(inbox->second, *channel);
    const bool has_values = network.reorders() && !step.payload_names.empty();
    std::vector<Action> takings;
    for (std::size_t place = 0; place < offers; ++place) {
      if (channel->messages[place].signature() == step.signature)
        takings.push_back({role, &edge, has_other_values(channel->messages[place])});
    }
    switch (step.kind_for(role)) {
      case EventKind::send:
        // Two values are enough to show that a message can overtake its like.
        moves.push_back({role, &edge, has_values && !takings.empty() && !takings.back().has_other_values});
        return !independence_.sends_race(role) && !has_values;
      case EventKind::timeout: moves.push_back({role, &edge}); return true;
      case EventKind::receive: break;
    }
    for (const bool other : {false, true}) {
      if (std::ranges::count(takings, other, &Action::has_other_values) > 0) moves.push_back({role, &edge, other});
    }
    if (network.has_mailboxes()) return inbox != at.inboxes.end() && !inbox->second.order.empty();
    return network.reorders() ? !takings.empty() && !has_values : offers > 0;
  }

  bool add_moves(const Configuration& at, RoleId role, std::vector<Action>& moves) {
    bool is_persistent = true;
    for (const Machine::Edge& edge : machines_[role].state(at.states[role]).edges)
      is_persistent = add_moves(at, role, edge, moves) && is_persistent;
    return is_persistent;
  }

  /// Of the persistent sets it takes one that keeps the channels short: a role that only receives, or one that
  /// the protocol waits for.
  std::vector<Action> moves_of(std::uint32_t number, const Configuration& at, bool in_full) {
    const std::vector<Due> dues = at.matcher.dues();
    std::vector<Action> all;
    std::vector<Action> best;
    std::tuple<bool, bool, std::size_t> least;
    for (RoleId role = 0; role < static_cast<RoleId>(machines_.size()); ++role) {
      const auto first = std::ssize(all);
      if (!add_moves(at, role, all) || std::ssize(all) == first || in_full) continue;
      const std::span<const Action> own(all.begin() + first, all.end());
      const auto is_unprompted = [&](const Action& each) {
        return protocol_.transitions[each.edge->transitions.front()].is_up_to(role);
      };
      const std::tuple cost(std::ranges::any_of(own, is_unprompted),
                            std::ranges::count(dues, role, &Due::role) == 0, own.size());
      if (!best.empty() && cost >= least) continue;
      best.assign(own.begin(), own.end());
      least = cost;
    }
    if (!best.empty() && best.size() < all.size()) return best;
    explored_in_full_.push_back(number);
    return all;
  }

  bool is_finished(const Configuration& at) {
    for (std::size_t role = 0; role < machines_.size(); ++role) {
      if (!machines_[role].state(at.states[role]).final) return false;
    }
    return at.inboxes.empty();
  }

  [[nodiscard]] std::vector<Action> way_to(std::uint32_t number) const {
    std::vector<Action> way;
    for (; number != 0; number = nodes_[number].parent) way.push_back(nodes_[number].via);
    std::ranges::reverse(way);
    return way;
  }

  bool expand(std::uint32_t number, const Configuration& at, bool in_full) {
    const std::vector<Action> moves = moves_of(number, at, in_full);
    const auto wrong = std::ranges::find_if_not(moves, [&](const Action& move) {
      Configuration next = at;
      return perform(next, move) && add(std::move(next), {number, move});
    });
    if (moves.empty() ? is_finished(at) : wrong == moves.end()) return true;
    for (const Action& action : way_to(number)) fault_.push_back(event_of(action));
    if (!moves.empty()) fault_.push_back(event_of(*wrong));
    return false;
  }

  /// One state of each cycle that nothing leads out of is enough.
  void reopen_neglected() {
    const std::vector<bool> is_fair = reachable_from(predecessors_, explored_in_full_);
    if (!contains(is_fair, false)) return;
    const Components components = find_components(predecessors_);
    std::vector<bool> is_settled(components.count);
    for (std::uint32_t number = 0; number < nodes_.size(); ++number) {
      for (const std::uint32_t earlier : predecessors_[number]) {
        if (components.of[earlier] != components.of[number]) is_settled[components.of[earlier]] = true;
      }
    }
    for (std::uint32_t number = 0; number < nodes_.size(); ++number) {
      if (is_fair[number] || is_settled[components.of[number]]) continue;
      is_settled[components.of[number]] = true;
      Configuration& at = open_.emplace_back(number, start()).second;
      for (const Action& action : way_to(number)) perform(at, action);
    }
  }

  const Protocol& protocol_;
  std::size_t most_states_;
  const Deadline& deadline_;
  Independence independence_;
  MonitorWorkspace workspace_;
  std::deque<LazyMachine> machines_;
  boost::unordered_flat_map<Fingerprint, std::uint32_t> numbers_;
  std::vector<Node> nodes_;
  Adjacency predecessors_;
  std::vector<std::uint32_t> explored_in_full_;
  std::deque<std::pair<std::uint32_t, Configuration>> open_;
  Trace fault_;
};

}  // namespace

StateSearch search_states(const Protocol& protocol, std::size_t most_states, const Deadline& deadline) try {
  return Search(protocol, most_states, deadline).run();
} catch (const Undecided&) {
  return {};
}

}  // namespace parley
