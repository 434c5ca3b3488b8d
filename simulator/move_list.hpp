#pragma once

#include "protocol/network.hpp"

#include <bit>
#include <cstring>

namespace parley {

/// The moves that are possible, in no order. Each step of a run takes one out and puts some in.
class MoveList {
 public:
  [[nodiscard]] bool empty() const { return size_ == 0; }
  [[nodiscard]] std::span<const Move> all() const { return {slots_.data(), size_}; }
  void clear() { size_ = 0; }

  [[gnu::always_inline]] void add(Move move) {
    if (size_ == capacity_) [[unlikely]]
      grow();
    store(slots_[size_++], move);
  }
  /// A move that is stored field by field stalls the processor when the next step loads it whole.
  [[gnu::always_inline]] static void store(Move& slot, Move move) {
    const auto word = std::bit_cast<std::uint64_t>(move);
    std::memcpy(static_cast<void*>(&slot), &word, sizeof word);
  }
  /// For a loop that edits the moves in place, and then calls `keep_first`.
  Move* room_for(std::size_t most) {
    if (capacity_ < most) slots_.resize(capacity_ = most);
    return slots_.data();
  }
  void keep_first(std::size_t count) {
    assert(count <= capacity_);
    size_ = count;
  }
  [[gnu::always_inline]] Move take(std::size_t index) {
    const Move move = slots_[index];
    slots_[index] = slots_[--size_];
    return move;
  }
  void remove_all_of(RoleId role) {
    const auto is_its = [role](const Move& move) { return move.role == role; };
    size_ -= std::ranges::remove_if(std::span(slots_).first(size_), is_its).size();
  }

 private:
  [[gnu::noinline]] void grow() { slots_.resize(capacity_ = 2 * capacity_ + 8); }

  std::vector<Move> slots_;
  std::size_t size_ = 0;
  std::size_t capacity_ = 0;
};

}  // namespace parley
