#pragma once

#include "base/deadline.hpp"
#include "runtime/net/frames.hpp"

namespace parley {

/// Detects the end of a distributed run by Mattern's four counters. Every node reports, at a moment when it
/// cannot act, how much it has sent and how much has arrived. If two such rounds give the same sums, and those
/// balance, nothing was in flight and nobody acted between them, so nobody ever will. The first role keeps it.
class Census {
 public:
  explicit Census(std::size_t roles) : statuses_(roles) {}

  /// Starts a round if one is due, in which case every other node must be probed.
  bool start_round();
  void note(RoleId role, Status status);
  [[nodiscard]] bool has_heard_the_others() const { return counting_ && heard_ + 1 == statuses_.size(); }
  /// With the first role's own status.
  std::optional<Outcome> finish_round(Status own);
  /// How long the first role may wait for other things.
  [[nodiscard]] double seconds_to_spare() const;

 private:
  [[nodiscard]] Outcome verdict() const;

  std::vector<std::optional<Status>> statuses_;
  std::size_t heard_ = 0;
  bool counting_ = false;
  std::optional<std::uint64_t> balanced_at_;
  Deadline next_round_{0};
};

}  // namespace parley
