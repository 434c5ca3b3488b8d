#pragma once

#include "synth/data/oracle.hpp"
#include "synth/data/rivals.hpp"

namespace parley {

/// A role's canonical machine with data: the concrete states that fit its own history.
///
/// They are kept as candidates, which cover them all and are computed by evaluation alone. A move that a
/// certain candidate allows is right, and one that no candidate allows is wrong; only the rest goes to the
/// oracle. So the machine makes the moves of the canonical one in every run that conforms.
class Knowledge {
 public:
  /// One of the role's transitions, from one candidate.
  struct Offer {
    std::uint32_t candidate;
    const Transition* transition;
    bool settled;  ///< a send whose guard holds for some payload, whatever the unknown registers hold
  };

  Knowledge(const Protocol& protocol, RoleId role);

  void restart();
  /// Works out `sends` and `receives`. Call it after `restart` and after each event.
  void look_ahead();

  /// Exactly the sends that the role can make, up to their values.
  [[nodiscard]] const std::vector<Offer>& sends() const { return sends_; }
  /// At least the receives that it can make.
  [[nodiscard]] const std::vector<Offer>& receives() const { return receives_; }
  [[nodiscard]] bool may_have_ended() const { return may_have_ended_; }

  Message draw(const Offer& send, std::uint64_t entropy, Palette* palette);
  /// One of `sends` that allows this message, or null.
  const Offer* send_that_allows(RoleId to, const Message& message);
  void sent(const Offer& send, const Message& message);
  /// False if the role leaves the message where it is.
  bool receive(RoleId from, const Message& message);

 private:
  struct UnseenMove {
    std::uint32_t from;
    std::uint32_t to;
    bool sure;  // every concrete state that matches `from` can take it
  };

  void expand(std::uint32_t index);
  /// Each of these two is false if the step is impossible.
  bool note_own(std::uint32_t index, const Transition& transition);
  bool take_unseen(std::uint32_t index, const Transition& transition);
  void spread_certainty();
  void settle_sends();
  [[nodiscard]] bool is_same_send(const Offer& a, const Offer& b) const;
  [[nodiscard]] bool is_inevitable(const Offer& send) const;
  /// Puts into `after_` what follows the event. True if a certain candidate allows it.
  bool follow(const std::vector<Offer>& offers, ActionId action, const Values& payload);
  void commit(ActionId action, const Message& message);

  const Protocol& protocol_;
  RoleId role_;
  Values initial_registers_;
  PartialStepper stepper_;
  Oracle oracle_;
  Rivals rivals_;
  Candidates now_;  // those right after the last event come first
  Candidates after_;
  bool tracks_unseen_values_;          // which costs candidates, and pays only if it saves asking the oracle
  std::uint32_t base_size_ = 0;        // how many of `now_` are those right after the last event
  std::vector<UnseenMove> unseen_;     // between candidates, sorted by `from`
  std::vector<Offer> possible_sends_;  // all that evaluation does not rule out
  std::vector<Offer> sends_;
  std::vector<Offer> receives_;
  bool may_have_ended_ = false;
  Values trial_;  // registers for a step whose outcome is thrown away
  std::vector<Values> payloads_;
};

}  // namespace parley
