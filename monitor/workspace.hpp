#pragma once

#include "monitor/exit_table.hpp"
#include "monitor/search.hpp"
#include "solver/stepper.hpp"

namespace parley {

/// The transitions that were ever taken, and those of the current run.
class Coverage {
 public:
  /// So much of a run's path is kept, which is all of it under the usual limit on steps.
  static constexpr std::size_t longest_opening = 1'024;

  explicit Coverage(std::size_t transitions) : was_ever_taken_(transitions), times_(transitions) {}

  void start_run() {
    for (const TransitionId id : taken_) times_[id] = 0;
    taken_.clear();
    opening_size_ = 0;
  }
  [[gnu::always_inline]] void add(TransitionId id) {
    if (opening_size_ < longest_opening) opening_[opening_size_++] = id;
    if (times_[id]++ == 0) [[unlikely]]
      add_first(id);
  }

  [[nodiscard]] const std::vector<bool>& by_transition() const { return was_ever_taken_; }
  /// These three are of the current run. `taken` has each transition once.
  [[nodiscard]] const std::vector<TransitionId>& taken() const { return taken_; }
  [[nodiscard]] std::uint64_t times(TransitionId id) const { return times_[id]; }
  [[nodiscard]] std::span<const TransitionId> opening() const { return std::span(opening_).first(opening_size_); }

 private:
  void add_first(TransitionId id) {
    if (!was_ever_taken_[id]) was_ever_taken_[id] = true;
    taken_.push_back(id);
  }

  std::vector<bool> was_ever_taken_;
  std::vector<std::uint64_t> times_;
  std::vector<TransitionId> taken_;
  std::vector<TransitionId> opening_ = std::vector<TransitionId>(longest_opening);
  std::size_t opening_size_ = 0;
};

/// A point of a run at which every event so far is accounted for, and nothing is on its way. All that follows can
/// be judged from it alone.
struct Milestone {
  StateId state = 0;
  Values registers;
};

/// What all the monitors of one protocol on one thread have in common: scratch memory, the solver's remembered
/// answers, and the coverage. Each monitor is then only the state of its own run.
struct MonitorWorkspace {
  explicit MonitorWorkspace(const Protocol& of)
      : protocol(of),
        exits(of.table<ExitTable>()),
        stepper(of.has_data ? std::make_unique<Stepper>(of) : nullptr),
        coverage(of.transitions.size()),
        known_order(of.network.has_mailboxes() ? of.roles.size() : 0, UINT64_MAX) {}

  const Protocol& protocol;
  const ExitTable& exits;
  std::unique_ptr<Stepper> stepper;  ///< only with data
  BacklogSearch search;
  Coverage coverage;
  /// By mailbox, of how many messages the trace tells the order. Only merged logs leave it open.
  std::vector<std::uint64_t> known_order;
};

}  // namespace parley
