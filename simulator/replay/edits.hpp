#pragma once

#include <functional>

#include "simulator/schedule.hpp"

namespace parley {

/// Fewer events, or as many with simpler values. The order is well-founded.
bool is_simpler(const Schedule& a, const Schedule& b);

/// Changes a copy of the decisions that it was made for.
using ScheduleEdit = std::function<void(std::vector<Decision>&)>;

/// Each try costs a run, and for a crash a new process, so the kinds that can do much come first.
enum class EditKind : std::uint8_t {
  whole_roles,       ///< removes all moves of a role
  kinds_of_request,  ///< removes all requests of one label, each with the moves up to the next request
  requests,          ///< removes stretches of requests, from half of them down to one
  columns,           ///< makes all values simplest, or those in one place of one label
  recurring_values,  ///< simplifies a value wherever it stands, so that keys still meet
  single_values,
  branches,  ///< makes a canonical machine take another
  moves,     ///< removes any stretch of moves
};
inline constexpr std::size_t edit_kind_count = static_cast<std::size_t>(EditKind::moves) + 1;

/// A request is a send of a canonical machine.
std::vector<ScheduleEdit> edits_of(EditKind kind, const Schedule& schedule);

}  // namespace parley
