#pragma once

#include "repair/route.hpp"

namespace parley::repairing {

/// A way to go on from a plan.
struct Option {
  enum class Freedom : std::uint8_t {
    any,    ///< it may carry any value, and share any label
    label,  ///< the value is given
    none,
  };

  Addition addition;
  std::size_t index = 0;  ///< among the additions of its site
  Freedom freedom = Freedom::any;
};

/// Something that is wrong with a plan. Every repair that extends the plan takes one of these options.
using Fault = std::vector<Option>;

/// A counterexample of the checker's as two routes, so that it can be held against other plans without the checker.
struct Witness {
  /// What the checker has proved beyond the routes: the last step of the first is a send that `role` cannot make
  /// after the second.
  struct BarredSend {
    /// The additions that this rests on. The others cannot undo it, unless one has the label of the send.
    Plan needs;
    /// Where a route ends in an addition: its place among `needs`, and which of its messages is meant.
    struct Cut {
      std::size_t need;
      std::pair<RoleId, RoleId> channel;
    };
    std::optional<Cut> send;
    std::optional<Cut> end;
    std::vector<const Passage*> ahead;  ///< of the second route, with no old step of the role between
  };

  RoleId role = no_role;
  Route first;
  Route second;
  std::optional<BarredSend> barred;
};

/// Adds the faults that the witness shows in the plan. False if the options of one are too many, and some are left
/// out.
bool add_faults(const Survey& survey, const Witness& witness, const Plan& plan, std::vector<Fault>& faults);

/// Whether no role from which a chain of messages leads to the witness's role can tell its routes apart. Then no
/// message on the existing channels helps.
bool is_out_of_reach(const Survey& survey, const Channels& channels, const Witness& witness);

}  // namespace parley::repairing
