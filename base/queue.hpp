#pragma once

#include <cassert>
#include <cstddef>
#include <deque>
#include <utility>
#include <vector>

namespace parley {

/// A growing ring. Unlike `std::deque` it is free when empty and never allocates in a steady state,
/// which matters with one queue per channel and a push per event.
template <typename Item>
class Queue {
 public:
  [[nodiscard]] bool empty() const { return head_ == tail_; }
  [[nodiscard]] std::size_t size() const { return tail_ - head_; }
  [[nodiscard]] const Item& operator[](std::size_t index) const { return slots_[(head_ + index) & mask_]; }
  [[nodiscard]] Item& operator[](std::size_t index) { return slots_[(head_ + index) & mask_]; }
  [[nodiscard]] const Item& front() const { return slots_[head_ & mask_]; }
  [[nodiscard]] Item& front() { return slots_[head_ & mask_]; }

  /// The new last slot. It still holds an old item, which the caller overwrites.
  Item& extend() {
    if (size() == mask_ + 1) grow();
    return slots_[tail_++ & mask_];
  }
  void push(const Item& item) { extend() = item; }
  void push(Item&& item) { extend() = std::move(item); }
  void pop() {
    assert(!empty());
    ++head_;
  }
  /// It takes time in proportion to `index`.
  void erase(std::size_t index) {
    for (; index > 0; --index) (*this)[index] = std::move((*this)[index - 1]);
    pop();
  }
  void clear() { head_ = tail_ = 0; }

 private:
  [[gnu::noinline]] void grow() {
    std::vector<Item> larger(slots_.empty() ? 4 : 2 * slots_.size());
    for (std::size_t i = 0; i < size(); ++i) larger[i] = std::move(slots_[(head_ + i) & mask_]);
    tail_ = size();
    head_ = 0;
    slots_ = std::move(larger);
    mask_ = slots_.size() - 1;
  }

  std::vector<Item> slots_;
  std::size_t mask_ = static_cast<std::size_t>(-1);  // capacity - 1
  std::size_t head_ = 0;
  std::size_t tail_ = 0;
};

}  // namespace parley
