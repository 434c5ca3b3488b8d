#pragma once

#include "base/text/edits.hpp"
#include "checker/verdict.hpp"
#include "repair/meaning.hpp"

namespace parley {

inline constexpr double usual_patience_seconds = 10;

struct RepairSettings {
  /// Without it the search has as long as a check, but after `usual_patience_seconds` any repair will do.
  std::optional<double> seconds;
  std::size_t alternatives = 0;
  bool only_existing_channels = false;
  std::size_t most_plans = 2'000'000;  ///< that one search holds in memory
};

struct AddedMessage {
  std::string sender;  ///< these two as the text calls them
  std::string receiver;
  std::string label;
  Meaning meaning;
  std::size_t line = 0;  ///< in the repaired text
  bool is_in_a_loop = false;
  bool opens_a_channel = false;
  bool names_a_member = false;  ///< of a family, by its number
  /// The repair without this message, and what goes wrong there, if that was found in time.
  std::optional<std::pair<Protocol, Violation>> otherwise;
};

/// The protocol's text with messages added. It has passed the checker, and without them it has the old runs.
struct Repair {
  std::vector<AddedMessage> added;
  Revision revision;
  Protocol protocol;
};

struct RepairResult {
  enum class Kind : std::uint8_t {
    repaired,
    out_of_reach,  ///< no chain of existing channels can tell `role` what it lacks
    exhausted,     ///< every way to add messages has been ruled out
    nothing_left,  ///< so has every way that the text can express, but there may be others
    out_of_time,
    unprovable,  ///< the checker can pass no protocol of this kind on this network
    too_large,   ///< for the time
  };

  Kind kind = Kind::out_of_time;
  std::vector<Repair> repairs;  ///< the best first
  std::size_t least_size = 1;   ///< no repair has fewer messages
  RoleId role = no_role;

  [[nodiscard]] bool is_minimal() const { return !repairs.empty() && repairs.front().added.size() <= least_size; }
};

/// Adds the fewest messages that make the protocol implementable on its network. The verdict has a violation.
RepairResult find_repair(const Protocol& protocol, const Verdict& verdict, const RepairSettings& settings);

}  // namespace parley
