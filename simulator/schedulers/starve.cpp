#include "base/random.hpp"
#include "simulator/schedulers/scheduler.hpp"

namespace parley {
namespace {

/// Holds back one role, or one channel, while anything else can move. In half of the runs the victim is
/// set free after a while, so that it meets the backlog that has built up.
class StarvingScheduler final : public Scheduler {
 public:
  StarvingScheduler(std::size_t roles, std::uint64_t max_steps) : roles_(roles), max_steps_(max_steps) {}

  void begin(std::uint64_t seed) override {
    random_ = Random(seed);
    victim_ = Move::send(static_cast<RoleId>(random_.below(roles_)));
    whole_role_ = random_.one_in(2);
    freed_at_ = random_.one_in(2) ? max_steps_ : random_.magnitude_up_to(max_steps_);
    picks_ = 0;
    indifferent_until_ = whole_role_ ? UINT64_MAX : 0;
  }

  std::size_t pick(std::span<const Move> moves) override {
    const std::size_t first = moves.size() == 1 ? 0 : random_.below(moves.size());
    if (picks_++ >= freed_at_) {
      indifferent_until_ = UINT64_MAX;
      return first;
    }
    // The channel is one that the victim turns out to use.
    if (!whole_role_ && victim_.kind == EventKind::send && moves[first].role == victim_.role && random_.one_in(2))
      victim_ = moves[first];
    if (victim_.kind != EventKind::send) indifferent_until_ = UINT64_MAX;
    if (moves.size() == 1 || !is_starved(moves[first])) return first;
    std::size_t other = first;
    for (std::size_t i = 0, candidates = 0; i < moves.size(); ++i) {
      if (!is_starved(moves[i]) && (++candidates == 1 || random_.one_in(candidates))) other = i;
    }
    return other;
  }

 private:
  [[nodiscard]] bool is_starved(const Move& move) const {
    return whole_role_ ? move.role == victim_.role : move.kind != EventKind::send && move == victim_;
  }

  std::size_t roles_;
  std::uint64_t max_steps_;
  Move victim_;
  bool whole_role_ = false;
  std::uint64_t freed_at_ = 0;
  Random random_;
};

}  // namespace

std::unique_ptr<Scheduler> make_starving_scheduler(std::size_t roles, std::uint64_t max_steps) {
  return std::make_unique<StarvingScheduler>(roles, max_steps);
}

}  // namespace parley
