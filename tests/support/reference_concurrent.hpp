#pragma once

#include "protocol/network.hpp"
#include "tests/support/concurrent_tree.hpp"

#include <array>
#include <bitset>
#include <map>
#include <optional>

/// The meaning of a tree without loops, by listing all its runs and every role's parts in them.
namespace parley::test {

class Listing {
 public:
  static constexpr std::size_t most_runs = 1'024;
  using Runs = std::bitset<most_runs>;

  /// A node of the prefix tree of one role's parts, and so a state of its canonical machine.
  struct History {
    std::map<Act, std::size_t> next;
    Runs begins;     ///< the runs in which it begins a part
    Runs completes;  ///< and those in which it is one
  };

  /// Throws `std::length_error` if there are too many runs.
  explicit Listing(const Tree& tree);

  [[nodiscard]] bool breaks_an_assertion() const { return breaks_an_assertion_; }
  /// How many of the tree's messages some run sends.
  [[nodiscard]] std::size_t messages_sent() const { return messages_sent_; }

  [[nodiscard]] std::size_t roles() const { return histories_.size(); }
  /// The first is the empty one.
  [[nodiscard]] const std::vector<History>& histories(std::size_t role) const { return histories_[role]; }

 private:
  std::vector<std::vector<History>> histories_;
  bool breaks_an_assertion_ = false;
  std::size_t messages_sent_ = 0;
};

/// The canonical machines of all roles, on a network.
class Execution {
 public:
  using Histories = std::array<std::size_t, most_roles>;

  explicit Execution(const Listing& listing, Network::Kind network = Network::Kind::fifo)
      : listing_(&listing), network_(network) {}

  [[nodiscard]] Acts enabled() const;
  /// False, and nothing changes, if `act` is not enabled.
  bool perform(const Act& act);

  /// These two judge the trace so far.
  [[nodiscard]] bool conforms() const;
  [[nodiscard]] bool is_complete() const { return common(&Listing::History::completes).any(); }
  [[nodiscard]] bool is_deadlocked() const;
  /// Equal for two executions that will go on alike.
  [[nodiscard]] std::pair<Histories, std::array<Acts, most_roles>> key() const { return {at_, inboxes_}; }

 private:
  /// The runs in which the role, from this history on, can take `queued` before any other message.
  [[nodiscard]] Listing::Runs runs_taking(std::size_t role, std::size_t history, Acts queued) const;

  [[nodiscard]] const Listing::History& history_of(std::size_t role) const {
    return listing_->histories(role)[at_[role]];
  }
  [[nodiscard]] Listing::Runs common(Listing::Runs Listing::History::* runs) const;
  /// The message that a receive or a time-out takes out of the inbox, or the inbox's end.
  [[nodiscard]] Acts::const_iterator target_of(const Act& act, const Acts& inbox) const;
  [[nodiscard]] bool channel_allows(const Act& act) const;

  const Listing* listing_;
  Histories at_{};
  Network::Kind network_;
  std::array<Acts, most_roles> inboxes_;  // the sends on their way; only a mailbox keeps the order of two senders
  std::array<std::size_t, most_roles * most_roles> given_up_{};  // time-outs that wait for their message
};

/// Where the machines are after `acts`, if they can perform them.
std::optional<Execution> after(const Listing& listing, const Acts& acts,
                               Network::Kind network = Network::Kind::fifo);
/// The first event after which the trace does not conform.
std::optional<std::size_t> first_bad_index(const Listing& listing, const Acts& acts,
                                           Network::Kind network = Network::Kind::fifo);

/// "violation" if the machines can leave the language, else "deadlock" if they can get stuck, else "implementable".
std::string reference_verdict(const Listing& listing, Network::Kind network = Network::Kind::fifo);
/// The runs in which `role` can make its sends among `acts`, when its receives there are only arrivals. Receives
/// and time-outs are inserted in every way. With `complete`, its part must then be over.
Listing::Runs runs_by_arrivals(const Listing& listing, const Acts& acts, RoleId role, bool complete);

enum class Walk : std::uint8_t { conforming, unchecked };
/// What the machines do until they can do no more. Some roles are held back, so that the others run ahead.
Acts random_walk(const Listing& listing, Random& random, Walk walk, Network::Kind network = Network::Kind::fifo);

}  // namespace parley::test
