#pragma once

#include "synth/data/candidates.hpp"
#include "synth/data/viewpoint.hpp"

#include <memory>
#include <string>
#include <vector>

namespace parley {

/// One of the role's transitions, from one candidate.
struct Offer {
  const Candidates* among;
  const Transition* transition;
  std::uint32_t candidate;
  bool settled;  ///< a send or time-out whose guard holds for some payload, whatever the unknown registers hold

  [[nodiscard]] const Values& registers() const { return (*among)[candidate].registers; }
};

/// What a role can do next.
struct Prospects {
  std::vector<Offer> sends;          ///< exactly, up to their values
  std::vector<RoleId> gives_up_on;   ///< exactly
  std::vector<RoleId> senders;       ///< at least those from whom it can receive
  std::vector<std::uint64_t> marks;  ///< by role: `turn` if it is among `senders`
  std::uint64_t turn = 0;
};

/// Where one branch may stand, by the role's own events in it: at a candidate, or inside a block. An instance of a
/// block has a frontier for each of the role's branches, so their product is never written out.
class Frontier {
 public:
  Frontier(Viewpoint& viewpoint, BranchId branch);

  void restart(const Values& registers);
  /// Goes on by the steps that the role does not see. Call it after `restart` and after `commit`.
  void look_ahead();
  /// `is_real` says that every instance around this frontier is known to fit the history.
  void add_prospects(bool is_real, Prospects& prospects);
  /// Every step of the role that evaluation does not rule out.
  void add_offers(std::vector<Offer>& offers) const;
  [[nodiscard]] bool may_have_ended() const { return !ends_.empty(); }

  /// Prepares for an event. `yes` means that a certain candidate allows it. A time-out has a null payload.
  Chance follow(ActionId action, const Values* payload);
  /// The event that `follow` allowed has happened.
  void commit();
  /// The innermost frontier in which the event must lie, if it is the role's at all.
  [[nodiscard]] const Frontier& narrowed_to(ActionId action) const;

  /// Right after `commit`: the concrete states themselves, or null if they are not known exactly.
  [[nodiscard]] const Candidates* exact_states() const;
  /// Equal for two frontiers that will allow the same.
  [[nodiscard]] std::string key() const;

 private:
  struct UnseenMove {
    std::uint32_t from;
    std::uint32_t to;
    bool sure;                    // every concrete state that matches `from` can take it
    bool sure_once_begun = true;  // it passes no block that might not end
  };
  struct Instance {
    BlockId block = no_block;
    Values entry;
    std::vector<Frontier> branches;  // as in `BlockView::own`
    bool is_real = false;            // a state that fits the history is inside it
    std::uint32_t forked_from = 0;   // the candidate, while no event has been in it
    Chance fate = Chance::no;        // under the last `follow`
    std::size_t moved = 0;           // the branch of that event
  };
  /// Registers with which a block may end.
  struct Ending {
    Values registers;
    bool certain;
  };

  void expand(std::uint32_t index);
  /// False if the candidate is not on an unseen loop that goes only one way.
  bool pass_loop(std::uint32_t index);
  /// Each of these three is false if the step is impossible.
  bool note_own(std::uint32_t index, const Transition& transition);
  bool take_unseen(std::uint32_t index, const Transition& transition);
  bool take_fork(std::uint32_t index, const Transition& fork);
  void spread_certainty();
  void settle_sends(bool is_real);
  [[nodiscard]] bool is_same_send(const Offer& a, const Offer& b) const;
  [[nodiscard]] bool is_inevitable(const Offer& send) const;

  // These are in frontier_blocks.cpp.
  Instance& add_instance(BlockId block);
  [[nodiscard]] std::vector<Ending> endings_of(const Instance& instance) const;
  [[nodiscard]] std::vector<Ending> own_endings(std::size_t most) const;
  bool add_to(Values& joint, const Values& own, const Viewpoint::BlockView& block) const;
  std::uint32_t keep_ending(const Instance& instance, Ending& ending);
  [[nodiscard]] std::size_t place_of(const Instance& instance, ActionId action) const;
  void commit_instances();
  void merge_equal_instances();
  static std::string key_of(const Instance& instance);

  Viewpoint* view_;
  BranchId branch_;
  bool are_sends_settled_ = false;     // by evaluation alone, so no event in another branch changes them
  std::vector<Offer> possible_sends_;  // with the time-outs; all that evaluation does not rule out
  std::vector<Offer> sends_;
  std::vector<Offer> receives_;
  std::vector<std::uint32_t> ends_;  // the candidates at a final state
  std::size_t instance_count_ = 0;   // the rest of `instances_` are kept for their storage
  std::size_t begun_count_ = 0;      // the first so many have had an event
  std::vector<std::unique_ptr<Instance>> instances_;
  Candidates now_;  // those right after the last event come first
  Candidates after_;
  std::uint32_t base_size_ = 0;     // how many of `now_` are those right after the last event
  std::size_t passage_left_ = 0;    // of `Viewpoint::longest_passage`
  std::vector<UnseenMove> unseen_;  // between candidates, sorted by `from`
};

}  // namespace parley
