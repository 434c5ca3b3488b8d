#pragma once

#include "monitor/exit_table.hpp"
#include "monitor/search.hpp"
#include "solver/stepper.hpp"

namespace parley {

/// The transitions that were ever taken.
class Coverage {
 public:
  explicit Coverage(std::size_t transitions) : is_taken_(transitions) {}

  void add(TransitionId id) {
    if (is_taken_[id] != 0) return;
    is_taken_[id] = 1;
    in_order_.push_back(id);
  }

  /// In the order of their first use.
  [[nodiscard]] const std::vector<TransitionId>& in_order() const { return in_order_; }
  [[nodiscard]] std::vector<bool> by_transition() const { return {is_taken_.begin(), is_taken_.end()}; }

 private:
  std::vector<std::uint8_t> is_taken_;
  std::vector<TransitionId> in_order_;
};

/// What all the monitors of one protocol on one thread have in common: scratch memory, the solver's remembered
/// answers, and the coverage. Each monitor is then only the state of its own run.
struct MonitorWorkspace {
  explicit MonitorWorkspace(const Protocol& of)
      : protocol(of),
        exits(of.table<ExitTable>()),
        stepper(of.has_data ? std::make_unique<Stepper>(of) : nullptr),
        coverage(of.transitions.size()) {}

  const Protocol& protocol;
  const ExitTable& exits;
  std::unique_ptr<Stepper> stepper;  ///< only with data
  BacklogSearch search;
  Coverage coverage;
};

}  // namespace parley
