#pragma once

#include <memory>

#include "protocol/protocol.hpp"

namespace parley {

class DataSearch;
class Matcher;

/// Looks for a run that goes on from a matcher's state and has its backlog. A role with nothing left in the
/// backlog may do anything. Throws `Undecided` at the limit on the search. It is for one protocol.
class BacklogSearch {
 public:
  BacklogSearch();
  BacklogSearch(const BacklogSearch&) = delete;
  BacklogSearch& operator=(const BacklogSearch&) = delete;
  ~BacklogSearch();

  bool fits(const Matcher& matcher);
  /// The transitions that `role`, which owes nothing, can take next in some such run. Guards are not looked at.
  std::vector<TransitionId> next_of(const Matcher& matcher, RoleId role);

 private:
  class Walk;
  std::unique_ptr<Walk> walk_;
  std::unique_ptr<DataSearch> data_;
};

}  // namespace parley
