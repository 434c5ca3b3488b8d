#include "monitor/search.hpp"

#include "base/limits.hpp"
#include "base/sorted.hpp"
#include "monitor/cursor.hpp"
#include "monitor/data_search.hpp"
#include "monitor/end_search.hpp"
#include "protocol/outcome.hpp"

#include <boost/unordered/unordered_flat_set.hpp>

#include <algorithm>
#include <cassert>

namespace parley {

namespace {

/// Counts the points of a search. A long backlog may need a long run even where nothing is hard, so the limit grows
/// with it.
class Budget {
 public:
  explicit Budget(std::size_t backlog)
      : backlog_(backlog), left_(limits::monitor_search + points_per_event * backlog) {}

  [[nodiscard]] std::size_t left() const { return left_; }
  void spend() {
    if (left_-- == 0) give_up();
  }
  [[noreturn]] void give_up() const {
    throw Undecided({.kind = Cause::Kind::backlog_search_limit, .count = backlog_});
  }

 private:
  static constexpr std::size_t points_per_event = 32;
  std::size_t backlog_;
  std::size_t left_;
};

}  // namespace

/// A depth-first search over points (state, position in each role's backlog). It ignores guards, and keeps its
/// memory between uses.
///
/// A role whose backlog is used up is free, and may take any step. The others must take their next event. For
/// `p->q:a . r->s:b` and the backlog "r sends b", the free roles p and q take the first step, the second explains
/// r's event, and the search ends, since all backlogs are used up.
class BacklogSearch::Walk {
 public:
  /// Without `asked`, stops at the first run. With it, finds every next step of that role.
  std::vector<TransitionId> run(const Matcher& matcher, RoleId asked) {
    const Protocol& protocol = matcher.protocol();
    cursor_.reset(matcher);
    if (seen_.bucket_count() > most_buckets_to_clear) seen_ = Seen();
    seen_.clear();
    path_.assign(1, {.next = protocol.first_leaving[matcher.state()]});
    std::vector<TransitionId> found;
    Budget budget(matcher.backlog());
    while (!path_.empty()) {
      Visit& visit = path_.back();
      const StateId state = visit.via == no_transition ? matcher.state() : protocol.transitions[visit.via].to;
      if (visit.next == protocol.first_leaving[state + 1] ||
          (visit.answer != no_transition && contains(found, visit.answer))) {
        if (visit.via != no_transition) cursor_.retreat(protocol.transitions[visit.via], visit.moved);
        path_.pop_back();
        continue;
      }
      const Transition& step = protocol.transitions[visit.next++];
      if (!cursor_.allows(step)) continue;
      const bool answers =
          visit.answer == no_transition && step.involves(asked) && cursor_.next_of(asked) == nullptr;
      const Visit next{.via = step.id,
                       .next = protocol.first_leaving[step.to],
                       .answer = answers ? step.id : visit.answer,
                       .moved = cursor_.advance(step)};
      if (cursor_.at_end() && (asked == no_role || next.answer != no_transition)) {
        found.push_back(next.answer);
        if (asked == no_role || found.size() == most_answers) break;
      } else if (is_new(protocol, step, next)) {
        budget.spend();
        path_.push_back(next);
        continue;
      }
      cursor_.retreat(step, next.moved);
    }
    return found;
  }

 private:
  using Seen = boost::unordered_flat_set<Fingerprint>;
  /// More than any report lists.
  static constexpr std::size_t most_answers = 64;

  /// Clearing a table costs its size, so one large search must not tax all the small ones after it.
  static constexpr std::size_t most_buckets_to_clear = 1024;
  struct Visit {
    TransitionId via = no_transition;
    TransitionId next = 0;                // the first step from here that is still to be tried
    TransitionId answer = no_transition;  // the asked role's first step past its backlog
    BacklogCursor::Advance moved;
  };

  /// A cycle has a free step, and a search branches only at a free sender, so other points need no record.
  bool is_new(const Protocol& protocol, const Transition& step, const Visit& visit) {
    const std::span<const Transition> leaving = protocol.leaving(step.to);
    if (leaving.empty()) return false;
    const bool forced =
        leaving.size() == 1 || (!protocol.has_data && cursor_.next_of(leaving.front().sender) != nullptr);
    return (visit.moved.sender && forced) || seen_.insert(cursor_.at(step.to, visit.answer)).second;
  }

  BacklogCursor cursor_;
  Seen seen_;
  std::vector<Visit> path_;
};

BacklogSearch::BacklogSearch() : walk_(std::make_unique<Walk>()), cursor_(std::make_unique<SequentialCursor>()) {}
BacklogSearch::~BacklogSearch() = default;

bool BacklogSearch::fits(const Matcher& matcher) {
  if (matcher.backlog() == 0) return true;
  if (walk_->run(matcher, no_role).empty()) return false;
  if (!matcher.protocol().has_data) return true;
  cursor_->start_at(matcher);
  return with_data(matcher.protocol()).fits(*cursor_, matcher.registers(), matcher.backlog());
}

DataSearch& BacklogSearch::with_data(const Protocol& protocol) {
  if (!data_) data_ = std::make_unique<DataSearch>(protocol);
  return *data_;
}

bool reaches_end(RunCursor& cursor, std::size_t backlog) {
  const Budget budget(backlog);
  cursor.rewind();
  const std::optional<bool> answer = EndSearch().can_end(cursor, budget.left());
  if (!answer) budget.give_up();
  return *answer;
}

std::vector<TransitionId> BacklogSearch::next_of(const Matcher& matcher, RoleId role) {
  assert(matcher.lanes()[role].owed.empty());
  return walk_->run(matcher, role);
}

}  // namespace parley
