#pragma once

#include "synth/data/frontier.hpp"
#include "synth/data/rivals.hpp"

#include <boost/unordered/unordered_flat_map.hpp>

#include <string>
#include <vector>

namespace parley {

/// A role's canonical machine with data or with blocks: the concrete states that fit its own history.
///
/// They are kept as candidates, which cover them all and are computed by evaluation alone. A move that a
/// certain candidate allows is right, and one that no candidate allows is wrong; only the rest goes to the
/// oracle. So the machine makes the moves of the canonical one in every run that conforms.
class Knowledge {
 public:
  using Send = Offer;

  Knowledge(const Protocol& protocol, RoleId role);
  Knowledge(const Knowledge&) = delete;
  Knowledge& operator=(const Knowledge&) = delete;

  void restart();
  static bool is_next_evident() { return false; }
  /// Works out the prospects. Call it after `restart` and after each event.
  void look_ahead();
  [[nodiscard]] const Prospects& prospects() const { return prospects_; }
  /// At least the steps that the role can take.
  [[nodiscard]] std::vector<Offer> offers() const;
  /// Those of them that are receives.
  [[nodiscard]] std::vector<TransitionId> expected() const;
  [[nodiscard]] const Shortcuts& shortcuts() const { return view_.used; }
  [[nodiscard]] bool may_have_ended() const { return frontier_.may_have_ended(); }
  /// Without data, two histories that have one key allow the same.
  [[nodiscard]] std::string key() const { return frontier_.key(); }

  Message draw(const Offer& send, std::uint64_t entropy, Palette* palette);
  /// One of the prospects that allows this message, or null.
  const Offer* send_that_allows(RoleId to, const Message& message);
  void sent(const Transition& send, const Message& message);
  void sent(const Offer& send, const Message& message) { sent(*send.transition, message); }
  /// False if the role leaves the message where it is.
  bool receive(RoleId from, const Message& message);
  /// `from` is among the prospects.
  void give_up(RoleId from);

 private:
  bool is_next(const Transition& receive, const Message& message);
  void commit(const Transition& step, const Message& message);

  Viewpoint view_;
  Rivals rivals_;
  Frontier frontier_;
  Prospects prospects_;
  std::vector<Offer> offers_;  // kept only for its storage
  /// By `peer_key`, a transition on which the role takes that message. A time-out has the foreign signature.
  boost::unordered_flat_map<std::uint64_t, const Transition*> takings_;
};

}  // namespace parley
