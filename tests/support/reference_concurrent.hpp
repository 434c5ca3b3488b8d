#pragma once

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

/// The canonical machines of all roles, with their channels.
class Execution {
 public:
  using Histories = std::array<std::size_t, most_roles>;

  explicit Execution(const Listing& listing) : listing_(&listing) {}

  [[nodiscard]] Acts enabled() const;
  /// False, and nothing changes, if `act` is not enabled.
  bool perform(const Act& act);

  /// These two judge the trace so far.
  [[nodiscard]] bool conforms() const { return common(&Listing::History::begins).any(); }
  [[nodiscard]] bool is_complete() const { return common(&Listing::History::completes).any(); }
  [[nodiscard]] bool is_deadlocked() const;
  /// They fix what the channels hold.
  [[nodiscard]] const Histories& histories() const { return at_; }

 private:
  struct Channel {
    std::string sent;
    std::size_t taken = 0;  ///< time-outs count, so it can be ahead of `sent`
  };

  [[nodiscard]] const Listing::History& history_of(std::size_t role) const {
    return listing_->histories(role)[at_[role]];
  }
  [[nodiscard]] Listing::Runs common(Listing::Runs Listing::History::* runs) const;
  [[nodiscard]] bool channel_allows(const Act& act) const;

  const Listing* listing_;
  Histories at_{};
  std::array<Channel, most_roles * most_roles> channels_;
};

/// Where the machines are after `acts`, if they can perform them.
std::optional<Execution> after(const Listing& listing, const Acts& acts);
/// The first event after which the trace does not conform.
std::optional<std::size_t> first_bad_index(const Listing& listing, const Acts& acts);

/// "violation" if the machines can leave the language, else "deadlock" if they can get stuck, else "implementable".
std::string reference_verdict(const Listing& listing);

enum class Walk : std::uint8_t { conforming, unchecked };
/// What the machines do until they can do no more. Some roles are held back, so that the others run ahead.
Acts random_walk(const Listing& listing, Random& random, Walk walk);

}  // namespace parley::test
