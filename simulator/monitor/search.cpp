#include "simulator/monitor/search.hpp"

#include <boost/unordered/unordered_flat_set.hpp>

#include "protocol/cut.hpp"
#include "protocol/limits.hpp"
#include "protocol/support/sorted.hpp"
#include "protocol/text/wording.hpp"
#include "simulator/monitor/cursor.hpp"
#include "simulator/monitor/data_search.hpp"

namespace parley {

/// A depth-first search that ignores guards, and keeps its memory between uses.
class BacklogSearch::Walk {
 public:
  /// Without `asked`, stops at the first run. With it, finds every next step of that role.
  std::vector<TransitionId> run(const Matcher& matcher, RoleId asked) {
    const Protocol& protocol = matcher.protocol();
    cursor_.reset(matcher);
    if (seen_.bucket_count() > 1024) seen_ = Seen();
    seen_.clear();
    path_.assign(1, {no_transition, protocol.first_leaving[matcher.state()], no_transition, {}});
    std::vector<TransitionId> found;
    std::size_t budget = limits::monitor_search + 32 * matcher.backlog();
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
      const Visit next{step.id, protocol.first_leaving[step.to], answers ? step.id : visit.answer,
                       cursor_.advance(step)};
      if (cursor_.at_end() && (asked == no_role || next.answer != no_transition)) {
        found.push_back(next.answer);
        if (asked == no_role || found.size() == most_answers) break;
      } else if (is_new(protocol, step, next)) {
        if (budget-- == 0) {
          throw Undecided("the monitor's search for a run that explains " + counted(matcher.backlog(), "event") +
                          " of roles that ran ahead reached its limit");
        }
        path_.push_back(next);
        continue;
      }
      cursor_.retreat(step, next.moved);
    }
    return found;
  }

 private:
  using Seen = boost::unordered_flat_set<Fingerprint>;
  static constexpr std::size_t most_answers = 64;
  struct Visit {
    TransitionId via;
    TransitionId next;
    TransitionId answer;  // the asked role's first step past its backlog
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

BacklogSearch::BacklogSearch() : walk_(std::make_unique<Walk>()) {}
BacklogSearch::~BacklogSearch() = default;

bool BacklogSearch::fits(const Matcher& matcher) {
  if (matcher.backlog() == 0) return true;
  if (walk_->run(matcher, no_role).empty()) return false;
  if (!matcher.protocol().has_data) return true;
  if (!data_) data_ = std::make_unique<DataSearch>(matcher.protocol());
  return data_->fits(matcher);
}

std::vector<TransitionId> BacklogSearch::next_of(const Matcher& matcher, RoleId role) {
  return walk_->run(matcher, role);
}

}  // namespace parley
