#include "base/random.hpp"
#include "simulator/schedulers/scheduler.hpp"

namespace parley {
namespace {

class UniformScheduler final : public Scheduler {
 public:
  void begin(std::uint64_t seed) override {
    random_ = Random(seed);
    indifferent_until_ = UINT64_MAX;
  }
  std::size_t pick(std::span<const Move> moves) override {
    return moves.size() == 1 ? 0 : random_.below(moves.size());
  }

 private:
  Random random_;
};

}  // namespace

std::unique_ptr<Scheduler> make_uniform_scheduler() { return std::make_unique<UniformScheduler>(); }

}  // namespace parley
