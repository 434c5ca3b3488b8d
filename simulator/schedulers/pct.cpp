#include <algorithm>

#include "base/random.hpp"
#include "simulator/schedulers/scheduler.hpp"

namespace parley {
namespace {

/// Probabilistic concurrency testing (Burckhardt et al., 2010): the role with the highest priority moves, and
/// at a few random steps the moving role drops below all others. The paper takes the length of a run as known;
/// here each run guesses its magnitude, so that no run depends on another.
class PctScheduler final : public Scheduler {
 public:
  PctScheduler(std::size_t roles, std::uint64_t max_steps) : priorities_(roles), max_steps_(max_steps) {}

  void begin(std::uint64_t seed) override {
    constexpr std::size_t most_changes = 4;
    random_ = Random(seed);
    for (std::uint64_t& priority : priorities_) priority = most_changes + (random_.next() >> 1U);
    const std::uint64_t length = random_.magnitude_up_to(max_steps_);
    changes_.resize(random_.below(most_changes + 1));
    for (std::uint64_t& step : changes_) step = random_.below(length);
    std::sort(changes_.rbegin(), changes_.rend());
    picks_ = 0;
    indifferent_until_ = changes_.empty() ? UINT64_MAX : changes_.back();
  }

  std::size_t pick(std::span<const Move> moves) override {
    std::size_t best = 0;
    for (std::size_t i = 1, ties = 1; i < moves.size(); ++i) {
      if (priorities_[moves[i].role] > priorities_[moves[best].role]) {
        best = i;
        ties = 1;
      } else if (moves[i].role == moves[best].role && random_.one_in(++ties)) {
        best = i;
      }
    }
    if (picks_++ >= indifferent_until_) {
      changes_.pop_back();
      indifferent_until_ = changes_.empty() ? UINT64_MAX : changes_.back();
      priorities_[moves[best].role] = changes_.size();
    }
    return best;
  }

 private:
  std::vector<std::uint64_t> priorities_;
  std::vector<std::uint64_t> changes_;  // the next is last
  std::uint64_t max_steps_;
  Random random_;
};

}  // namespace

std::unique_ptr<Scheduler> make_pct_scheduler(std::size_t roles, std::uint64_t max_steps) {
  return std::make_unique<PctScheduler>(roles, max_steps);
}

}  // namespace parley
