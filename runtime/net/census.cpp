#include "runtime/net/census.hpp"

#include <algorithm>

#include "base/text/wording.hpp"

namespace parley {

bool Census::start_round() {
  if (counting_ || !next_round_.passed()) return false;
  std::fill(statuses_.begin(), statuses_.end(), std::nullopt);
  heard_ = 0;
  return counting_ = true;
}

void Census::note(RoleId role, Status status) {
  if (!counting_ || statuses_[role]) return;
  statuses_[role] = std::move(status);
  ++heard_;
}

double Census::seconds_to_spare() const { return counting_ ? 1 : next_round_.seconds_left(); }

std::optional<Outcome> Census::finish_round(Status own) {
  constexpr double seconds_between_rounds = 0.02;
  statuses_.front() = std::move(own);
  counting_ = false;
  std::uint64_t sent = 0;
  std::uint64_t arrived = 0;
  for (const std::optional<Status>& status : statuses_) {
    sent += status->sent;
    arrived += status->arrived;
  }
  if (sent == arrived && balanced_at_ == sent) return verdict();
  const bool confirms_at_once = sent == arrived && !balanced_at_;
  balanced_at_ = sent == arrived ? std::optional(sent) : std::nullopt;
  next_round_ = Deadline(confirms_at_once ? 0 : seconds_between_rounds);
  return {};
}

Outcome Census::verdict() const {
  std::vector<std::string> details;
  static_assert(Ending::finished < Ending::deadlock && Ending::deadlock < Ending::early_exit &&
                Ending::early_exit < Ending::limit);
  std::size_t worst = 0;
  for (std::size_t role = 0; role < statuses_.size(); ++role) {
    if (!statuses_[role]->detail.empty()) details.push_back(statuses_[role]->detail);
    if (statuses_[role]->standing > statuses_[worst]->standing) worst = role;
  }
  if (statuses_[worst]->standing == Ending::finished) return {};
  return stated_outcome(statuses_[worst]->standing, static_cast<RoleId>(worst),
                        "no role can move: " + joined(details, "; "));
}

}  // namespace parley
