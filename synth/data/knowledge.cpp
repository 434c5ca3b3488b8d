#include "synth/data/knowledge.hpp"

#include <utility>

#include "protocol/support/components.hpp"

namespace parley {
namespace {

/// Through their own guards, or through those of unseen branches before them.
bool sends_depend_on_registers(const Protocol& protocol, RoleId role) {
  const auto tests = [](const Transition& each) { return each.guard && !each.guard->tested().empty(); };
  Adjacency unseen(protocol.states.size());
  std::vector<StateId> branches;
  for (const Transition& each : protocol.transitions) {
    if (each.involves(role)) continue;
    unseen[each.from].push_back(each.to);
    if (tests(each) && protocol.leaving(each.from).size() > 1) branches.push_back(each.to);
  }
  const std::vector<bool> past_a_branch = reachable_from(unseen, std::move(branches));
  return std::any_of(protocol.transitions.begin(), protocol.transitions.end(), [&](const Transition& each) {
    return each.sender == role && (tests(each) || past_a_branch[each.from]);
  });
}

}  // namespace

Knowledge::Knowledge(const Protocol& protocol, RoleId role, std::shared_ptr<const DataTables> tables)
    : protocol_(protocol),
      role_(role),
      tables_(std::move(tables)),
      stepper_(protocol, tables_->values),
      oracle_(protocol, role),
      rivals_(protocol),
      now_(tables_->dead),
      after_(tables_->dead),
      tracks_unseen_values_(sends_depend_on_registers(protocol, role)) {}

void Knowledge::restart() {
  now_.clear();
  now_.scratch() = tables_->initial;
  now_[now_.keep(protocol_.initial)].certain = true;
  base_size_ = 1;
  oracle_.start_from(now_, base_size_);
}

void Knowledge::look_ahead() {
  links_.clear();
  possible_sends_.clear();
  receives_.clear();
  may_have_ended_ = false;
  for (std::uint32_t index = 0; index < now_.size(); ++index) expand(index);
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
  const std::size_t first_link = links_.size();
  std::size_t ways = 0;
  for (const Transition& transition : leaving) {
    if (transition.receiver == role_) {
      receives_.push_back({index, &transition, false});
    } else if (transition.sender == role_) {
      const bool settled = !transition.guard || all_known(now_[index].registers, transition.guard->tested());
      // In a well-formed protocol the only way out of a state is open.
      if (settled && leaving.size() > 1 && !stepper_.exact().enabled(transition, now_[index].registers)) continue;
      if (!settled && stepper_.step(transition, nullptr, trial_ = now_[index].registers) == Chance::no) continue;
      possible_sends_.push_back({index, &transition, settled});
    } else if (!take_unseen(index, transition)) {
      continue;
    }
    ++ways;
  }
  if (ways == 1 && links_.size() == first_link + 1) links_.back().sure = true;
}

/// A stored value that can only be one of a few gives a candidate for each, rather than one that lacks it.
bool Knowledge::take_unseen(std::uint32_t index, const Transition& transition) {
  const std::size_t before = links_.size();
  const auto take = [&](const Values* payload) {
    Values& registers = now_.scratch();
    const Chance chance = stepper_.step(transition, payload, registers = now_[index].registers);
    if (chance != Chance::no) links_.push_back({index, now_.keep(transition.to), chance == Chance::yes});
  };
  const Guard* guard = transition.guard.get();
  if (tracks_unseen_values_ && guard != nullptr && guard->leaves_payload_open() && !guard->writes().empty() &&
      all_known(now_[index].registers, guard->tested()) &&
      stepper_.exact().list_payloads(transition, now_[index].registers, payloads_)) {
    for (const Values& payload : payloads_) take(&payload);
  } else {
    take(nullptr);
  }
  return links_.size() > before;
}

void Knowledge::spread_certainty() {
  for (bool changed = true; std::exchange(changed, false);) {
    for (const Link& link : links_) {
      if (!link.sure || !now_[link.from].certain || now_[link.to].certain) continue;
      now_[link.to].certain = true;
      changed = changed || link.to < link.from;
    }
  }
}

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

/// The role need not know which way the others went if all ways lead to the send.
bool Knowledge::is_inevitable(const Offer& send) const {
  enum class Fate : std::uint8_t { open, leads_there, may_not };
  std::vector<Fate> fates(now_.size(), Fate::open);
  for (const Offer& other : receives_) fates[other.candidate] = Fate::may_not;
  for (const Offer& other : possible_sends_) {
    if (fates[other.candidate] != Fate::leads_there)
      fates[other.candidate] = is_same_send(send, other) ? Fate::leads_there : Fate::may_not;
  }
  for (bool changed = true; std::exchange(changed, false);) {
    for (auto link = links_.rbegin(); link != links_.rend();) {
      const std::uint32_t from = link->from;
      bool all_lead_there = true;
      for (; link != links_.rend() && link->from == from; ++link)
        all_lead_there = all_lead_there && fates[link->to] == Fate::leads_there;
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

Message Knowledge::draw(const Offer& send, std::uint64_t entropy) {
  const Transition& transition = *send.transition;
  const Values* registers = &now_[send.candidate].registers;
  if (!send.settled) {
    // A role that cannot know a register guesses it, and its guesses should not all be alike.
    const int lean = entropy == 0 ? 0 : static_cast<int>(Random(entropy).between(-1, 1));
    const Values* guess = lean == 0 ? nullptr : oracle_.witness(transition, *registers, nullptr, lean);
    registers = guess != nullptr ? guess : oracle_.witness(transition, *registers, nullptr);
  }
  return {transition.signature, transition.id, stepper_.exact().draw(transition, *registers, entropy)};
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
