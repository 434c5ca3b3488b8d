#pragma once

#include "base/random.hpp"
#include "protocol/protocol.hpp"
#include "protocol/unfolding/unfolding.hpp"

#include <vector>

namespace parley {

class PartialStepper;

/// Steps to a point that every run with an unfolding's events passes, with the same registers as far as they still
/// matter. Which steps a run took to get there will never matter again, so these may stand for all.
struct CommonCourse {
  std::vector<const Transition*> steps;
  Values registers;
  bool is_sure = true;  ///< otherwise guards or assertions may keep every run from that point
};

/// A guard may count the time-outs, so each walk that guesses them has a rate of its own. Walk 0 does not guess.
bool guesses_a_loss(std::uint64_t attempt, Random& random);

/// For an unfolding under arrivals. It goes as far as it can, and with a `focus` other than the main branch no
/// further than that branch's end. `stepper` is null without data.
CommonCourse find_common_course(const Protocol& protocol, Unfolding& unfolding, BranchId focus,
                                const Values& registers, PartialStepper* stepper);

}  // namespace parley
