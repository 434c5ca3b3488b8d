#pragma once

#include "runtime/actor.hpp"
#include "simulator/exhaustive/independence.hpp"
#include "simulator/schedulers/scheduler.hpp"

namespace parley {

/// Walks the tree of all schedules and choices depth first, one run for each leaf, without copying actors.
///
/// It saves runs in two ways. A move that has been tried at a point sleeps below its siblings until a move that it
/// does not commute with is made (Godefroid's sleep sets). And if no other role can give some role a further move,
/// that role's moves are enough for the point (a persistent set). The second holds only for runs that end by
/// themselves, so it is given up at the first run that does not.
class Explorer final : public Scheduler, public Chooser {
 public:
  Explorer(const Protocol& protocol, const Cast& cast)
      : network_(protocol.network), independence_(protocol), cast_(cast) {}

  void begin(std::uint64_t seed) override;
  std::size_t pick(std::span<const Move> moves) override;
  std::size_t branch(RoleId role, std::size_t count) override;
  std::int64_t number(RoleId role, std::int64_t low, std::int64_t high) override;
  std::uint64_t entropy(RoleId role, PayloadUse use) override;

  /// Turns to the next run, given how the last one ended. False if there is none.
  bool advance(Ending last);
  [[nodiscard]] bool has_sampled() const { return sampled_; }
  /// The role that did not repeat itself when a run went down a known path, or `no_role`.
  [[nodiscard]] RoleId unsteady_role() const { return unsteady_; }

 private:
  /// A choice has no moves.
  struct ChoicePoint {
    std::size_t taken = 0;
    std::size_t count = 0;  // of options that have to be tried
    std::vector<Move> awake;
    std::vector<Move> asleep;
  };

  std::size_t choose(RoleId role, std::size_t count);
  [[nodiscard]] ChoicePoint open_point(std::span<const Move> moves) const;

  const Network& network_;
  Independence independence_;
  const Cast& cast_;
  std::vector<ChoicePoint> path_;
  std::size_t depth_ = 0;
  std::optional<std::size_t> last_pick_;  // its depth
  std::uint64_t seed_ = 0;
  bool redundant_ = false;  // the last run was ended because an equivalent one has been tried
  bool sampled_ = false;
  bool runs_end_ = true;
  RoleId unsteady_ = no_role;
};

}  // namespace parley
