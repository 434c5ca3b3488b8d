#pragma once

#include "protocol/protocol.hpp"

#include <memory>

namespace parley {

class DataSearch;
class Matcher;
class RunCursor;
class SequentialCursor;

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

  DataSearch& with_data(const Protocol& protocol);

 private:
  class Walk;
  std::unique_ptr<Walk> walk_;
  std::unique_ptr<DataSearch> data_;
  std::unique_ptr<SequentialCursor> cursor_;
};

/// The same search for any cursor, without guards. Throws `Undecided`.
bool reaches_end(RunCursor& cursor, std::size_t backlog);

}  // namespace parley
