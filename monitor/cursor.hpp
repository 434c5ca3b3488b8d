#pragma once

#include <cassert>

#include "base/random.hpp"
#include "monitor/matcher.hpp"

namespace parley {

/// Names a point of a search by 128 bits, where the point itself has a number for each role.
/// Two points of one search collide with a chance far below that of a hardware fault.
struct Fingerprint {
  std::uint64_t low = 0;
  std::uint64_t high = 0;

  /// Adding an item twice takes it out.
  void toggle(std::uint64_t kind, std::uint64_t item) {
    low ^= Random(Random(2 * kind).next() + item).next();
    high ^= Random(Random(2 * kind + 1).next() ^ item).next();
  }
  bool operator==(const Fingerprint&) const = default;
  friend std::size_t hash_value(const Fingerprint& print) { return print.low; }
};

/// How much of each role's backlog a search has explained.
class BacklogCursor {
 public:
  /// Which of a step's two roles it moved on.
  struct Advance {
    bool sender = false;
    bool receiver = false;
  };

  void reset(const Matcher& matcher) {
    lanes_ = &matcher.lanes();
    positions_.assign(lanes_->size(), 0);
    left_ = matcher.backlog();
    print_ = {};
  }

  [[nodiscard]] bool at_end() const { return left_ == 0; }
  /// Null if the role is free to do anything.
  [[nodiscard]] const Matcher::Entry* next_of(RoleId role) const {
    const Queue<Matcher::Entry>& ahead = (*lanes_)[role].ahead;
    return positions_[role] < ahead.size() ? &ahead[positions_[role]] : nullptr;
  }
  [[nodiscard]] bool allows(const Transition& step) const {
    const Matcher::Entry* send = next_of(step.sender);
    const Matcher::Entry* receive = next_of(step.receiver);
    return step.sender != step.receiver &&
           (send == nullptr ||
            (send->is(EventKind::send, step.receiver) && send->message.signature() == step.signature)) &&
           (receive == nullptr || receive->is(EventKind::receive, step.sender));
  }
  Advance advance(const Transition& step) {
    const Advance moved{next_of(step.sender) != nullptr, next_of(step.receiver) != nullptr};
    assert(allows(step));
    if (moved.sender) print_.toggle(step.sender, positions_[step.sender]++);
    if (moved.receiver) print_.toggle(step.receiver, positions_[step.receiver]++);
    left_ -= std::size_t{moved.sender} + std::size_t{moved.receiver};
    return moved;
  }
  void retreat(const Transition& step, Advance moved) {
    if (moved.sender) print_.toggle(step.sender, --positions_[step.sender]);
    if (moved.receiver) print_.toggle(step.receiver, --positions_[step.receiver]);
    left_ += std::size_t{moved.sender} + std::size_t{moved.receiver};
  }
  /// `detail` is whatever else belongs to the point.
  [[nodiscard]] Fingerprint at(StateId state, std::uint32_t detail = 0) const {
    Fingerprint print = print_;
    print.toggle(no_role, std::uint64_t{detail} << 32U | state);
    return print;
  }

 private:
  const std::vector<Matcher::Lane>* lanes_ = nullptr;
  std::vector<std::size_t> positions_;
  std::size_t left_ = 0;
  Fingerprint print_;
};

}  // namespace parley
