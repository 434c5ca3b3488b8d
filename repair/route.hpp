#pragma once

#include "repair/plan.hpp"
#include "solver/stepper.hpp"

namespace parley::repairing {

/// An old step with its payload, or a passage with the values that can be told there.
struct Stop {
  const Transition* step = nullptr;  ///< of the marked protocol; a passage's first
  const Passage* passage = nullptr;
  Values values;
};

/// A path without the messages of any plan. So it stands for a path of every plan's protocol.
using Route = std::vector<Stop>;

/// A step of a route under one plan.
struct Act {
  std::size_t stop = 0;
  std::size_t index = 0;               ///< among the additions of its site
  const Addition* addition = nullptr;  ///< null for an old step
  RoleId sender = 0;
  RoleId receiver = 0;
  bool times_out = false;
  bool is_forced = false;  ///< it is added, and the only way out of its state
  std::int64_t signature = 0;
  std::span<const Value> values;
  std::optional<std::int64_t> number;  ///< in the place of `values`

  [[nodiscard]] bool involves(RoleId role) const { return sender == role || receiver == role; }
  [[nodiscard]] bool is_received_by(RoleId role) const { return receiver == role && !times_out; }
  [[nodiscard]] bool has_message_of(const Act& other) const;
  [[nodiscard]] bool looks_like(const Act& other, RoleId role) const;
};

/// Those of one site.
std::span<const Addition> additions_at(const Plan& plan, SiteId site);
std::vector<Act> acts_of(const Survey& survey, const Route& route, const Plan& plan);

/// Makes routes for a protocol without blocks.
class RouteFinder {
 public:
  explicit RouteFinder(const Survey& survey) : survey_(survey), stepper_(survey.marked().protocol) {}

  /// `site_of` is by message of the variant. Nothing if the path is long, or its values cannot be followed.
  std::optional<Route> route_of(const Variant& variant, const std::vector<SiteId>& site_of, const Path& path);

 private:
  bool find(StateId state, const std::function<bool(const Stop&)>& is_goal, Route& route) const;
  bool fill_in_values(Route& route);

  const Survey& survey_;
  Stepper stepper_;
};

StateId end_of(const Survey& survey, const Route& route);

}  // namespace parley::repairing
