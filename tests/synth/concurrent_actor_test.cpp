#include "runtime/canonical.hpp"
#include "tests/support/concurrent_case.hpp"

#include <gtest/gtest.h>

#include <deque>
#include <set>

namespace parley::test {
namespace {

using Peers = std::set<RoleId>;

/// A role's canonical actor, always advanced as far as it goes.
class Player {
 public:
  Player(const Protocol& protocol, RoleId role, std::uint64_t seed)
      : protocol_(protocol), actor_(make_canonical_actor(protocol, role)), chooser_(seed) {}

  [[nodiscard]] const Actor& actor() const { return *actor_; }

  void restart_and_do(const Acts& history) {
    actor_->start(0);
    advance();
    for (const Act& act : history) require(attempt(act) == act, "it does each event of its history");
  }

  /// What it did when asked for `act`.
  std::optional<Act> attempt(const Act& act) {
    const Event wanted = event_of(protocol_, act);
    Event done{.kind = act.kind, .from = act.from};
    switch (act.kind) {
      case EventKind::send:
        if (!actor_->stance().can_send) return {};
        actor_->send(chooser_, &wanted, done);
        break;
      case EventKind::receive:
        if (!actor_->offer(act.from, wanted.message)) return {};
        done = wanted;
        break;
      case EventKind::timeout: actor_->give_up(act.from); done = wanted;
    }
    advance();
    return act_of(protocol_, done);
  }

 private:
  void advance() {
    while (actor_->stance().must_advance) actor_->advance(chooser_);
  }

  const Protocol& protocol_;
  std::unique_ptr<Actor> actor_;
  RandomChooser chooser_;
};

Peers peers_in(const Listing::History& state, EventKind kind) {
  Peers peers;
  for (const auto& [act, next] : state.next) {
    if (act.kind == kind) peers.insert(kind == EventKind::send ? act.to : act.from);
  }
  return peers;
}

void require_same_stance(const Actor& actor, const Listing::History& state, Tally& tally) {
  const Stance& stance = actor.stance();
  const Peers awaited = peers_in(state, EventKind::receive);
  const Peers dispensable = peers_in(state, EventKind::timeout);
  require(stance.can_send == !peers_in(state, EventKind::send).empty(), "it can send exactly if its machine can");
  require(Peers(stance.listens_to.begin(), stance.listens_to.end()) == awaited, "it listens to the same roles");
  require(Peers(stance.gives_up_on.begin(), stance.gives_up_on.end()) == dispensable,
          "it gives up on the same roles");
  require(actor.may_stop() == state.completes.any(), "it may stop exactly in a final state");
  tally.count("sends-or-receives", stance.can_send && !awaited.empty());
  tally.count("awaits-several", awaited.size() > 1);
  tally.count("may-give-up", !dispensable.empty());
  tally.count("may-give-up-on-some", !dispensable.empty() && dispensable != awaited);
  tally.count("may-stop-or-go-on", state.completes.any() && !state.next.empty());
}

/// The role's sends and receives of every message that the tree has anywhere.
std::set<Act> alphabet_of(const Tree& tree, RoleId role) {
  std::set<Act> acts;
  for (const Statement* message : all_of_kind(tree.body, Statement::Kind::message)) {
    for (RoleId peer = 0; peer < static_cast<RoleId>(tree.roles); ++peer) {
      if (peer == role) continue;
      acts.insert({EventKind::send, role, peer, message->send.label});
      acts.insert({EventKind::receive, peer, role, message->send.label});
    }
  }
  return acts;
}

void require_same_moves(Player& player, const Acts& history, const Listing::History& state,
                        const std::set<Act>& alphabet, Tally& tally) {
  for (const Act& act : alphabet) {
    const bool allowed = state.next.contains(act);
    const std::optional<Act> done = player.attempt(act);
    if ((done == act) != allowed) require(false, (allowed ? "it can do" : "it cannot do") + shown({act}));
    if (!done) continue;
    require(state.next.contains(*done), "what it sends instead is allowed");
    tally.count("sends-another", !allowed);
    player.restart_and_do(history);
  }
}

void require_agreement_along_a_history(const Tree& tree, const Listing& listing, const Protocol& protocol,
                                       RoleId role, Random& random, Tally& tally) {
  const std::set<Act> alphabet = alphabet_of(tree, role);
  Player player(protocol, role, random.next());
  Acts history;
  try {
    for (std::size_t at = 0;;) {
      const Listing::History& state = listing.histories(role)[at];
      player.restart_and_do(history);
      require_same_stance(player.actor(), state, tally);
      require_same_moves(player, history, state, alphabet, tally);
      if (state.next.empty()) return;
      const auto move = std::next(state.next.begin(), static_cast<std::ptrdiff_t>(random.below(state.next.size())));
      history.push_back(move->first);
      at = move->second;
    }
  } catch (const std::exception& fault) {
    throw std::runtime_error(fault.what() + ("\nof " + protocol.roles[role] + " after:" + shown(history)));
  }
}

TEST(ConcurrentActor, OffersWhatTheReferenceMachineDoes) {
  Tally tally;
  for_all_trees(400, random_tree, [&](const Tree& tree, const Protocol& protocol, Random& random) {
    const Listing listing(tree);
    for (RoleId role = 0; role < static_cast<RoleId>(tree.roles); ++role) {
      for (int i = 0; i < 2; ++i) require_agreement_along_a_history(tree, listing, protocol, role, random, tally);
    }
    count_shapes(tally, tree);
  });
  tally.expect_at_least({{"sends-or-receives", 300},
                         {"awaits-several", 200},
                         {"may-give-up", 200},
                         {"may-give-up-on-some", 20},
                         {"may-stop-or-go-on", 200},
                         {"sends-another", 1000},
                         {"nested-par", 10},
                         {"par-opens-choice", 15},
                         {"try-in-par", 20}});
}

// With data an actor may take a message that cannot arrive in a run that conforms, so only such runs are followed.
TEST(ConcurrentActor, MakesTheMovesOfTheReferenceUnderGuards) {
  Tally tally;
  for_all_guarded_trees(40, [&](const Tree& tree, const Protocol& protocol, Random& random) {
    const Listing listing(tree);
    Execution execution(listing);
    std::vector<Acts> histories(tree.roles);
    std::map<std::pair<RoleId, RoleId>, std::pair<Acts, std::size_t>>
        channels;  // the sends, and how many are taken
    std::deque<Player> players;
    for (RoleId role = 0; role < static_cast<RoleId>(tree.roles); ++role)
      players.emplace_back(protocol, role, random.next());
    for (const Act& next : random_walk(listing, random, Walk::conforming)) {
      const RoleId role = next.actor();
      const Listing::History& state = listing.histories(role)[execution.key().first[role]];
      std::set<Act> tried{next};
      for (const char letter : std::string(int_letters) + std::string(bool_letters)) {
        if (next.kind == EventKind::send) tried.insert({next.kind, next.from, next.to, letter});
      }
      for (const auto& [ends, channel] : channels) {
        if (ends.second == role && channel.second < channel.first.size())
          tried.insert({EventKind::receive, ends.first, role, channel.first[channel.second].label});
      }
      for (const Act& act : tried) {
        players[role].restart_and_do(histories[role]);
        const Stance& stance = players[role].actor().stance();
        require(
            stance.can_send == !peers_in(state, EventKind::send).empty() &&
                Peers(stance.gives_up_on.begin(), stance.gives_up_on.end()) == peers_in(state, EventKind::timeout),
            "the same stance after:" + shown(histories[role]));
        require((players[role].attempt(act) == act) == state.next.contains(act),
                "the same answer to:" + shown({act}) + "\nafter:" + shown(histories[role]));
        tally.count((state.next.contains(act) ? "allowed-" : "refused-") + std::string(name_of(act.kind)));
      }
      execution.perform(histories[role].emplace_back(next));
      auto& [sends, taken] = channels[{next.from, next.to}];
      if (next.kind == EventKind::send)
        sends.push_back(next);
      else
        ++taken;
    }
  });
  tally.expect_at_least(
      {{"allowed-send", 80}, {"refused-send", 80}, {"allowed-timeout", 5}, {"refused-receive", 2}});
}

}  // namespace
}  // namespace parley::test
