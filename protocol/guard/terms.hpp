#pragma once

#include "protocol/protocol.hpp"

#include <vector>

namespace parley {

/// The expressions over registers alone that some guards are built from, each once and in the normal form of
/// `LinearForm` and `Cut`: in `x == a + v / 2 && sum > 1000` they are `a + v / 2`, `v / 2` and `sum <= 1000`. They
/// are what a role may know of registers that it does not know, and what an invariant may speak of.
///
/// After those of the guards come the ones that updates make them from, as `a - b + x` for `a - b` under
/// `a' == a + x`. The terms of `further` conditions count as those of guards. A lone register is not listed, and
/// neither is anything past the first `most`. A cut that stands in a guard is named as it is written there.
std::vector<ExprPtr> terms_of_guards(const Protocol& protocol, const std::vector<const Transition*>& steps,
                                     const std::vector<ExprPtr>& further, std::size_t most);
/// Those of the role's own steps, and the sums that its unseen steps conserve.
std::vector<ExprPtr> terms_of_role(const Protocol& protocol, RoleId role, std::size_t most);

ExprPtr register_variable(const Protocol& protocol, std::uint32_t slot);
/// What `term` is after the step, over the payload and the registers before it. An implicit register stays primed.
ExprPtr after_step(const ExprPtr& term, const Guard& guard);
/// With each item of the payload that the guard fixes replaced by its value. The guard may be null.
ExprPtr with_items_fixed(const ExprPtr& expr, const Guard* guard);

/// A larger expression is not put in normal form, which takes time quadratic in its size.
inline constexpr std::uint32_t largest_term = 200;

}  // namespace parley
