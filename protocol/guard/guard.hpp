#pragma once

#include "protocol/guard/evaluate.hpp"

namespace parley {

/// A transition's formula, split into what it tests and what it assigns, so that it runs without a solver.
class Guard {
 public:
  struct Update {
    std::uint32_t slot;
    ExprPtr value;  ///< over the payload and the current registers
  };

  explicit Guard(ExprPtr formula);

  /// As written.
  [[nodiscard]] const ExprPtr& formula() const { return formula_; }
  /// The conjuncts that are not updates. Of the next registers they mention only the implicit ones.
  [[nodiscard]] const std::vector<ExprPtr>& conditions() const { return conditions_; }
  [[nodiscard]] const std::vector<Update>& updates() const { return updates_; }
  /// Registers that are primed, but by no conjunct of the form `r' == value`.
  [[nodiscard]] const std::vector<std::uint32_t>& implicit() const { return implicit_; }
  /// Sorted registers: those that decide whether the guard holds, all that it reads, and all that it primes.
  [[nodiscard]] const std::vector<std::uint32_t>& tested() const { return tested_; }
  [[nodiscard]] const std::vector<std::uint32_t>& reads() const { return reads_; }
  [[nodiscard]] const std::vector<std::uint32_t>& writes() const { return writes_; }
  [[nodiscard]] bool has_registers() const { return !reads_.empty() || !writes_.empty(); }
  /// Sorted items of the payload that it reads.
  [[nodiscard]] const std::vector<std::uint32_t>& payload_read() const { return payload_read_; }

  /// For each item that a conjunct `item == value` fixes, that value. It is over the current registers.
  [[nodiscard]] const std::vector<Update>& fixed_items() const { return fixed_items_; }
  /// It reads an item of the payload that no conjunct `item == value` fixes.
  [[nodiscard]] bool leaves_payload_open() const { return fixed_items_.size() < payload_read_.size(); }

 private:
  ExprPtr formula_;
  std::vector<ExprPtr> conditions_;
  std::vector<Update> updates_;
  std::vector<std::uint32_t> implicit_;
  std::vector<std::uint32_t> tested_;
  std::vector<std::uint32_t> reads_;
  std::vector<std::uint32_t> writes_;
  std::vector<std::uint32_t> payload_read_;
  std::vector<Update> fixed_items_;
};

}  // namespace parley
