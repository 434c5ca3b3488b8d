#include "synth/data/knowledge.hpp"

#include <algorithm>
#include <cassert>
#include <utility>

#include "protocol/unseen_steps.hpp"

// The subset construction at run time, over concrete states: the paper's canonical implementation, with a
// three-valued (may and must) abstraction of each subset. Two things hold throughout a run that conforms:
//
//     may   every concrete state that fits the role's history matches some candidate
//     must  a candidate that is `certain` matches at least one such state
//
// `look_ahead` closes the candidates under unseen steps and collects the role's own steps from them. An event then
// keeps the successors that allow it (`follow`), and those are the base of the next closure (`commit`).
//
// Say p sends q any x, stored in r, and then q sends the role `yes` if r > 0 and `no` otherwise. The closure has a
// certain candidate before q's choice, with r unknown. Both receives are offered from it, and as they come from one
// sender, the role takes whichever arrives. Were they the role's own sends, the oracle would be asked about each.

namespace parley {
namespace {

/// Through their own guards, or through those of unseen branches before them.
bool sends_depend_on_registers(const Protocol& protocol, RoleId role) {
  const auto tests = [](const Transition& each) { return each.guard && !each.guard->tested().empty(); };
  std::vector<StateId> branches;
  for (const Transition& each : protocol.transitions) {
    if (each.involves(role)) continue;
    if (tests(each) && protocol.leaving(each.from).size() > 1) branches.push_back(each.to);
  }
  const std::vector<bool> past_a_branch = UnseenSteps(protocol, role).after(std::move(branches));
  return std::any_of(protocol.transitions.begin(), protocol.transitions.end(), [&](const Transition& each) {
    return each.sender == role && (tests(each) || past_a_branch[each.from]);
  });
}

}  // namespace

Knowledge::Knowledge(const Protocol& protocol, RoleId role)
    : protocol_(protocol),
      role_(role),
      initial_registers_(protocol.initial_registers()),
      stepper_(protocol),
      oracle_(protocol, role),
      rivals_(protocol),
      now_(protocol.table<DeadRegisters>()),
      after_(protocol.table<DeadRegisters>()),
      tracks_unseen_values_(sends_depend_on_registers(protocol, role)) {}

void Knowledge::restart() {
  now_.clear();
  now_.scratch() = initial_registers_;
  now_[now_.keep(protocol_.initial)].certain = true;
  base_size_ = 1;
  oracle_.start_from(now_, base_size_);
}

void Knowledge::look_ahead() {
  unseen_.clear();
  possible_sends_.clear();
  receives_.clear();
  may_have_ended_ = false;
  assert(base_size_ <= now_.size());
  // `now_` is its own work list: `expand` appends to it.
  for (std::uint32_t index = 0; index < now_.size(); ++index) expand(index);
  assert(std::ranges::is_sorted(unseen_, {}, &UnseenMove::from));
  spread_certainty();
  settle_sends();
}

void Knowledge::expand(std::uint32_t index) {
  const StateId state = now_[index].state;
  if (protocol_.states[state].final) {
    may_have_ended_ = true;
    return;
  }
  const std::span<const Transition> leaving = protocol_.leaving(state);
  const std::size_t first_unseen = unseen_.size();
  std::size_t ways = 0;
  for (const Transition& transition : leaving) {
    const bool is_possible =
        transition.involves(role_) ? note_own(index, transition) : take_unseen(index, transition);
    if (is_possible) ++ways;
  }
  // A well-formed state that is not final has a step, so the only one left is taken whatever its guard reads.
  if (ways == 1 && unseen_.size() == first_unseen + 1) unseen_.back().sure = true;
}

bool Knowledge::note_own(std::uint32_t index, const Transition& transition) {
  switch (transition.kind_for(role_)) {
    case EventKind::receive: receives_.push_back({.candidate = index, .transition = &transition}); return true;
    case EventKind::send: break;
  }
  const Values& registers = now_[index].registers;
  const bool settled = !transition.guard || all_known(registers, transition.guard->tested());
  // In a well-formed protocol the only way out of a state is open.
  const bool is_only_way = protocol_.leaving(transition.from).size() == 1;
  if (settled && !is_only_way && !stepper_.exact().enabled(transition, registers)) return false;
  if (!settled && stepper_.step(transition, nullptr, trial_ = registers) == Chance::no) return false;
  possible_sends_.push_back({.candidate = index, .transition = &transition, .settled = settled});
  return true;
}

/// A stored value that can only be one of a few gives a candidate for each, rather than one that lacks it.
bool Knowledge::take_unseen(std::uint32_t index, const Transition& transition) {
  const std::size_t before = unseen_.size();
  const auto take = [&](const Values* payload) {
    // `scratch` may move the candidates, so no reference to one is held across it.
    Values& registers = now_.scratch();
    const Chance chance = stepper_.step(transition, payload, registers = now_[index].registers);
    if (chance != Chance::no)
      unseen_.push_back({.from = index, .to = now_.keep(transition.to), .sure = chance == Chance::yes});
  };
  const Guard* guard = transition.guard.get();
  if (tracks_unseen_values_ && guard != nullptr && guard->leaves_payload_open() && !guard->writes().empty() &&
      all_known(now_[index].registers, guard->tested()) &&
      stepper_.exact().list_payloads(transition, now_[index].registers, payloads_)) {
    for (const Values& payload : payloads_) take(&payload);
  } else {
    take(nullptr);
  }
  return unseen_.size() > before;
}

/// Certainty follows the sure moves. They are sorted by source, so only a move backwards calls for another pass.
void Knowledge::spread_certainty() {
  for (bool changed = true; std::exchange(changed, false);) {
    for (const UnseenMove& unseen : unseen_) {
      if (!unseen.sure || !now_[unseen.from].certain || now_[unseen.to].certain) continue;
      now_[unseen.to].certain = true;
      changed = changed || unseen.to < unseen.from;
    }
  }
}

/// The two allow the same messages, as their conditions and the registers that those test show. False if in doubt.
bool Knowledge::is_same_send(const Offer& a, const Offer& b) const {
  if (a.transition->action != b.transition->action || !a.settled || !b.settled) return false;
  const Guard* one = a.transition->guard.get();
  const Guard* other = b.transition->guard.get();
  if (one == nullptr || one->conditions().empty()) return other == nullptr || other->conditions().empty();
  return other != nullptr &&
         std::equal(one->conditions().begin(), one->conditions().end(), other->conditions().begin(),
                    other->conditions().end(), is_same) &&
         std::all_of(one->tested().begin(), one->tested().end(), [&](std::uint32_t slot) {
           return now_[a.candidate].registers[slot] == now_[b.candidate].registers[slot];
         });
}

/// The role need not know which way the others went if all ways lead to the send. This is the least fixed point
/// of "offers the send, or has unseen moves and all of them lead there" (AF in CTL), so an unseen loop never
/// counts. It must hold of a certain candidate, or else of the whole base, of which one is real.
bool Knowledge::is_inevitable(const Offer& send) const {
  assert(send.settled);
  enum class Fate : std::uint8_t { open, leads_there, may_not };
  std::vector<Fate> fates(now_.size(), Fate::open);
  for (const Offer& other : receives_) fates[other.candidate] = Fate::may_not;
  for (const Offer& other : possible_sends_) {
    if (fates[other.candidate] != Fate::leads_there)
      fates[other.candidate] = is_same_send(send, other) ? Fate::leads_there : Fate::may_not;
  }
  for (bool changed = true; std::exchange(changed, false);) {
    for (auto unseen = unseen_.rbegin(); unseen != unseen_.rend();) {
      const std::uint32_t from = unseen->from;
      bool all_lead_there = true;
      for (; unseen != unseen_.rend() && unseen->from == from; ++unseen)
        all_lead_there = all_lead_there && fates[unseen->to] == Fate::leads_there;
      if (!all_lead_there || fates[from] != Fate::open) continue;
      fates[from] = Fate::leads_there;
      changed = true;
    }
  }
  for (std::uint32_t index = 0; index < now_.size(); ++index) {
    if (fates[index] == Fate::leads_there && now_[index].certain) return true;
  }
  return std::all_of(fates.begin(), fates.begin() + base_size_,
                     [](Fate fate) { return fate == Fate::leads_there; });
}

/// Keeps the possible sends that some state which fits the history really has. The evidence is, cheapest first:
/// a certain candidate, inevitability, the oracle. The first pass takes those of the first kind, so that their
/// duplicates need no other.
void Knowledge::settle_sends() {
  sends_.clear();
  for (const bool cheap : {true, false}) {
    for (const Offer& send : possible_sends_) {
      if (cheap != (send.settled && now_[send.candidate].certain)) continue;
      if (std::any_of(sends_.begin(), sends_.end(), [&](const Offer& other) { return is_same_send(send, other); }))
        continue;
      if (cheap || (send.settled && is_inevitable(send)) ||
          oracle_.witness(*send.transition, now_[send.candidate].registers, nullptr) != nullptr) {
        sends_.push_back(send);
      }
    }
  }
}

Message Knowledge::draw(const Offer& send, std::uint64_t entropy, Palette* palette) {
  const Transition& transition = *send.transition;
  const Values* registers = &now_[send.candidate].registers;
  if (!send.settled) {
    // A role that cannot know a register guesses it, and its guesses should not all be alike.
    const int lean = entropy == 0 ? 0 : static_cast<int>(Random(entropy).between(-1, 1));
    const Values* guess = lean == 0 ? nullptr : oracle_.witness(transition, *registers, nullptr, lean);
    registers = guess != nullptr ? guess : oracle_.witness(transition, *registers, nullptr);
    assert(registers != nullptr && "`settle_sends` has had a witness for it");
  }
  return {transition.signature, transition.id, stepper_.exact().draw(transition, *registers, entropy, palette)};
}

const Knowledge::Offer* Knowledge::send_that_allows(RoleId to, const Message& message) {
  for (const Offer& send : sends_) {
    const Transition& transition = *send.transition;
    if (transition.receiver != to || transition.signature != message.signature()) continue;
    const Values& registers = now_[send.candidate].registers;
    const Chance chance = stepper_.step(transition, &message.values(), trial_ = registers);
    if (chance == Chance::no) continue;
    if ((send.settled && chance == Chance::yes) ||
        oracle_.witness(transition, registers, &message.values()) != nullptr)
      return &send;
  }
  return nullptr;
}

bool Knowledge::follow(const std::vector<Offer>& offers, ActionId action, const Values& payload) {
  bool allowed = false;
  after_.clear();
  for (const Offer& offer : offers) {
    if (offer.transition->action != action) continue;
    const Chance chance =
        stepper_.step(*offer.transition, &payload, after_.scratch() = now_[offer.candidate].registers);
    if (chance == Chance::no) continue;
    Candidate& next = after_[after_.keep(offer.transition->to)];
    next.certain = next.certain || (chance == Chance::yes && now_[offer.candidate].certain);
    allowed = allowed || next.certain;
  }
  return allowed;
}

void Knowledge::commit(ActionId action, const Message& message) {
  std::swap(now_, after_);
  base_size_ = now_.size();
  // Some state fits the history, and the candidates cover all that do.
  if (base_size_ == 1) now_[0].certain = true;
  if (now_.are_exact(base_size_))
    oracle_.start_from(now_, base_size_);
  else
    oracle_.note(action, message);
}

void Knowledge::sent(const Offer& send, const Message& message) {
  follow(possible_sends_, send.transition->action, message.values());
  commit(send.transition->action, message);
}

// A message that a certain candidate allows is taken, and one that no candidate allows is left. In between, it must
// be the role's next step unless a rival step could come first, and only then is the oracle asked.
bool Knowledge::receive(RoleId from, const Message& message) {
  const auto carries_it = [&](const Offer& offer) {
    return offer.transition->sender == from && offer.transition->signature == message.signature();
  };
  const auto first = std::find_if(receives_.begin(), receives_.end(), carries_it);
  if (first == receives_.end()) return false;
  const Transition& receive = *first->transition;
  const auto is_rival = [&](const Offer& other) { return rivals_.is_rival(*other.transition, receive); };
  const auto is_confirmed = [&](const Offer& offer) {
    const Values& registers = now_[offer.candidate].registers;
    return carries_it(offer) &&
           stepper_.step(*offer.transition, &message.values(), trial_ = registers) != Chance::no &&
           oracle_.witness(*offer.transition, registers, &message.values()) != nullptr;
  };
  if (!follow(receives_, receive.action, message.values())) {
    if (after_.size() == 0) return false;
    const bool contested = std::any_of(receives_.begin(), receives_.end(), is_rival) ||
                           std::any_of(possible_sends_.begin(), possible_sends_.end(), is_rival);
    if (contested && std::none_of(first, receives_.end(), is_confirmed)) return false;
  }
  commit(receive.action, message);
  return true;
}

}  // namespace parley
