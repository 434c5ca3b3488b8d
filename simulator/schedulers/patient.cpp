#include "base/random.hpp"
#include "simulator/schedulers/scheduler.hpp"

#include <algorithm>
#include <array>
#include <vector>

namespace parley {
namespace {

/// A time-out is possible long before its message arrives, so a scheduler that treats all moves alike would hardly
/// ever see several replies in time.
class PatientScheduler final : public Scheduler {
 public:
  explicit PatientScheduler(std::unique_ptr<Scheduler> inner) : inner_(std::move(inner)) {}

  void begin(std::uint64_t seed) override {
    constexpr std::array<std::size_t, 4> rarities{1, 4, 16, 256};
    inner_->begin(seed);
    random_ = Random(~seed);
    rarity_ = rarities[random_.below(rarities.size())];
  }

  std::size_t pick(std::span<const Move> moves) override {
    const std::size_t first = inner_->pick(moves);
    if (moves[first].kind != EventKind::timeout || random_.one_in(rarity_)) return first;
    others_.clear();
    std::ranges::copy_if(moves, std::back_inserter(others_),
                         [](const Move& move) { return move.kind != EventKind::timeout; });
    if (others_.empty()) return first;
    return static_cast<std::size_t>(std::ranges::find(moves, others_[inner_->pick(others_)]) - moves.begin());
  }

 private:
  std::unique_ptr<Scheduler> inner_;
  Random random_;
  std::size_t rarity_ = 1;
  std::vector<Move> others_;
};

}  // namespace

std::unique_ptr<Scheduler> make_patient_scheduler(std::unique_ptr<Scheduler> inner) {
  return std::make_unique<PatientScheduler>(std::move(inner));
}

}  // namespace parley
