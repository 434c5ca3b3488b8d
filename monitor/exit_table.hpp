#pragma once

#include "protocol/protocol.hpp"

namespace parley {

/// A way out of a state, with all that the monitor needs after it, so that a step is one look-up.
struct Exit {
  std::uint64_t key;  ///< receiver and signature
  TransitionId transition;
  StateId to;
  RoleId next_sender;
  bool has_data = false;  ///< its transition has a guard or an assertion
  std::span<const Exit> next_exits;
};

/// A shared table: the exits of each state, sorted by key. With data, several may have one key.
class ExitTable {
 public:
  explicit ExitTable(const Protocol& protocol);
  ExitTable(const ExitTable&) = delete;
  ExitTable& operator=(const ExitTable&) = delete;

  /// One that leads to `state`, and has no transition.
  [[nodiscard]] Exit way_into(StateId state) const;
  [[nodiscard]] const Values& initial_registers() const { return initial_registers_; }

 private:
  const Protocol& protocol_;
  std::vector<Exit> exits_;
  Values initial_registers_;
};

}  // namespace parley
