#pragma once

#include "monitor/matcher.hpp"
#include "protocol/unfolding/run_cursor.hpp"

#include <cassert>

namespace parley {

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

/// The same search as a `RunCursor`.
class SequentialCursor final : public RunCursor {
 public:
  void start_at(const Matcher& matcher) { matcher_ = &matcher; }

  void rewind() override {
    backlog_.reset(*matcher_);
    path_.clear();
  }
  [[nodiscard]] bool at_end() const override { return backlog_.at_end(); }
  void list_ways(std::vector<Way>& ways) const override {
    for (const Transition& step : matcher_->protocol().leaving(state())) {
      const Matcher::Entry* send = backlog_.next_of(step.sender);
      if (backlog_.allows(step)) ways.push_back({&step, send != nullptr ? &send->message.values() : nullptr});
    }
  }
  void advance(const Way& way) override { path_.emplace_back(way.step, backlog_.advance(*way.step)); }
  void retreat() override {
    backlog_.retreat(*path_.back().first, path_.back().second);
    path_.pop_back();
  }
  [[nodiscard]] Fingerprint print() const override { return backlog_.at(state()); }

 private:
  [[nodiscard]] StateId state() const { return path_.empty() ? matcher_->state() : path_.back().first->to; }

  const Matcher* matcher_ = nullptr;
  BacklogCursor backlog_;
  std::vector<std::pair<const Transition*, BacklogCursor::Advance>> path_;
};

}  // namespace parley
