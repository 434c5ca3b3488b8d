#include "synth/data/frontier.hpp"

#include "base/sorted.hpp"
#include "protocol/guard/guard.hpp"
#include "synth/data/foresight.hpp"

#include <algorithm>
#include <cassert>
#include <utility>

// The subset construction at run time, over concrete states: the paper's canonical implementation, with a
// three-valued (may and must) abstraction of each subset. Two things hold throughout a run that conforms:
//
//     may   every concrete state that fits the role's history matches some candidate
//     must  a candidate that is `certain` matches at least one such state, if the instances around it are real
//
// `look_ahead` closes the candidates under unseen steps and collects the role's own steps from them. An event then
// keeps the successors that allow it (`follow`), and those are the base of the next closure (`commit`).
//
// Say p sends q any x, stored in r, and then q sends the role `yes` if r > 0 and `no` otherwise. The closure has a
// certain candidate before q's choice, with r unknown. Both receives are offered from it, and as they come from one
// sender, the role takes whichever arrives. Were they the role's own sends, the oracle would be asked about each.
namespace parley {

Frontier::Frontier(Viewpoint& viewpoint, BranchId branch)
    : view_(&viewpoint),
      branch_(branch),
      now_(viewpoint.facts.dead(), branch),
      after_(viewpoint.facts.dead(), branch) {}

void Frontier::restart(const Values& registers) {
  now_.clear();
  now_.scratch() = registers;
  now_[now_.keep(view_->protocol.branches[branch_].entry)].certain = true;
  base_size_ = 1;
  instance_count_ = begun_count_ = 0;
}

void Frontier::look_ahead() {
  unseen_.clear();
  possible_sends_.clear();
  sends_.clear();
  receives_.clear();
  ends_.clear();
  are_sends_settled_ = false;
  passage_left_ = view_->longest_passage;
  assert(base_size_ <= now_.size());
  instance_count_ = begun_count_;
  for (std::size_t i = 0; i < begun_count_; ++i) {
    Instance& instance = *instances_[i];
    instance.branches[instance.moved].look_ahead();
    for (Ending& ending : endings_of(instance)) {
      Candidate& joined = now_[keep_ending(instance, ending)];
      joined.certain = joined.certain || (ending.certain && instance.is_real);
    }
  }
  // `now_` is its own work list: `expand` appends to it.
  for (std::uint32_t index = 0; index < now_.size(); ++index) expand(index);
  assert(std::ranges::is_sorted(unseen_, {}, &UnseenMove::from));
  spread_certainty();
}

void Frontier::expand(std::uint32_t index) {
  const StateId state = now_[index].state;
  if (view_->protocol.states[state].final) return ends_.push_back(index);
  if (view_->facts.is_on_loop(state) && pass_loop(index)) return;
  const std::size_t first_unseen = unseen_.size();
  const std::size_t first_instance = instance_count_;
  std::size_t ways = 0;
  for (const Transition& transition : view_->protocol.leaving(state)) {
    const bool is_possible = transition.involves(view_->role)            ? note_own(index, transition)
                             : transition.kind == Transition::Kind::fork ? take_fork(index, transition)
                                                                         : take_unseen(index, transition);
    if (is_possible && !transition.times_out()) ++ways;
  }
  // A well-formed state that is not final has a step, so the only one left is taken whatever its guard reads.
  if (ways != 1) return;
  for (std::size_t i = first_unseen; i < unseen_.size(); ++i) unseen_[i].sure = unseen_[i].sure_once_begun;
  for (std::size_t i = first_instance; i < instance_count_; ++i) instances_[i]->is_real = true;
}

bool Frontier::pass_loop(std::uint32_t index) {
  StateId state = now_[index].state;
  Values& slots = now_.scratch();
  const Inference::Passage passage = view_->stepper.pass_loop(state, slots = now_[index].registers, passage_left_);
  if (passage == Inference::Passage::made) unseen_.push_back({.from = index, .to = now_.keep(state), .sure = true});
  return passage != Inference::Passage::none;
}

bool Frontier::note_own(std::uint32_t index, const Transition& transition) {
  const Protocol& protocol = view_->protocol;
  const EventKind kind = transition.kind_for(view_->role);
  if (kind == EventKind::receive) {
    receives_.push_back({.among = &now_, .transition = &transition, .candidate = index});
    return true;
  }
  const Chance chance = view_->stepper.can_send(transition, now_[index].registers);
  if (chance == Chance::no) return false;
  bool settled = chance == Chance::yes;
  // In a well-formed protocol one of the ways out of a state is open, and a time-out looks the same whichever it
  // is.
  const std::span<const Transition> leaving = protocol.leaving(transition.from);
  if (!settled && kind == EventKind::timeout)
    settled = std::ranges::all_of(
        leaving, [&](const Transition& way) { return way.receiver == view_->role && protocol.has_twin(way); });
  possible_sends_.push_back({.among = &now_, .transition = &transition, .candidate = index, .settled = settled});
  return true;
}

/// A stored value that can only be one of a few gives a candidate for each, rather than one that lacks it.
bool Frontier::take_unseen(std::uint32_t index, const Transition& transition) {
  const std::size_t before = unseen_.size();
  const auto take = [&](const Values* payload) {
    // `scratch` may move the candidates, so no reference to one is held across it.
    Values& registers = now_.scratch();
    const Chance chance = view_->stepper.step(transition, payload, registers = now_[index].registers);
    if (chance != Chance::no)
      unseen_.push_back({.from = index, .to = now_.keep(transition.to), .sure = chance == Chance::yes});
  };
  const Guard* guard = transition.guard.get();
  if (view_->tracks_unseen_values && guard != nullptr && guard->leaves_payload_open() && !guard->writes().empty() &&
      all_known(now_[index].registers, guard->tested()) &&
      view_->stepper.exact().list_payloads(transition, now_[index].registers, view_->payloads)) {
    for (const Values& payload : view_->payloads) take(&payload);
  } else {
    take(nullptr);
  }
  return unseen_.size() > before;
}

/// Certainty follows the sure moves. They are sorted by source, so only a move backwards calls for another pass.
void Frontier::spread_certainty() {
  for (bool changed = true; std::exchange(changed, false);) {
    for (const UnseenMove& unseen : unseen_) {
      if (!unseen.sure || !now_[unseen.from].certain || now_[unseen.to].certain) continue;
      now_[unseen.to].certain = true;
      changed = changed || unseen.to < unseen.from;
    }
  }
  for (std::size_t i = begun_count_; i < instance_count_; ++i)
    instances_[i]->is_real = instances_[i]->is_real && now_[instances_[i]->forked_from].certain;
}

/// The two allow the same events, by evaluation. False if in doubt.
bool Frontier::is_same_send(const Offer& a, const Offer& b) const {
  if (a.transition->action_for(view_->role) != b.transition->action_for(view_->role) || !a.settled || !b.settled)
    return false;
  return a.transition->sender != view_->role ||
         view_->stepper.allow_the_same(*a.transition, a.registers(), *b.transition, b.registers());
}

/// The role need not know which way the others went if all ways lead to the send. That must hold of
/// a certain candidate, or else of the whole base, of which one is real.
bool Frontier::is_inevitable(const Offer& send) const {
  assert(send.settled);
  UnseenGraph& graph = view_->graph;
  graph.nodes.resize(now_.size());
  bool has_loop = false;
  for (std::uint32_t index = 0; index < now_.size(); ++index) {
    UnseenGraph::Node& node = graph.nodes[index];
    node.next.clear();
    node.surely_next.clear();
    node.must_go_on = false;
    node.is_on_ending_loop = view_->facts.is_on_ending_loop(now_[index].state);
    has_loop = has_loop || node.is_on_ending_loop;
  }
  for (const UnseenMove& move : unseen_) {
    graph.nodes[move.from].next.push_back(move.to);
    graph.nodes[move.from].must_go_on = true;
    if (move.sure) graph.nodes[move.from].surely_next.push_back(move.to);
  }
  std::vector<bool> leads_there(now_.size());
  for (const Offer& other : receives_) graph.nodes[other.candidate].must_go_on = false;
  for (std::size_t i = begun_count_; i < instance_count_; ++i)
    graph.nodes[instances_[i]->forked_from].must_go_on = false;
  for (const Offer& other : possible_sends_) {
    graph.nodes[other.candidate].must_go_on = false;
    if (is_same_send(send, other)) leads_there[other.candidate] = true;
  }
  graph.spread_backwards(leads_there);
  bool is_so = begun_count_ == 0 && std::count(leads_there.begin(), leads_there.begin() + base_size_, false) == 0;
  for (std::uint32_t index = 0; index < now_.size(); ++index)
    is_so = is_so || (leads_there[index] && now_[index].certain);
  if (is_so && has_loop) ++view_->used.ending_loops;
  return is_so;
}

/// Keeps the possible sends that some state which fits the history really has. The evidence is, cheapest first:
/// a certain candidate, inevitability, the oracle. The first pass takes those of the first kind, so that their
/// duplicates need no other.
void Frontier::settle_sends(bool is_real) {
  sends_.clear();
  are_sends_settled_ = is_real;
  for (const bool cheap : {true, false}) {
    for (const Offer& send : possible_sends_) {
      if (cheap != (is_real && send.settled && now_[send.candidate].certain)) continue;
      if (std::ranges::any_of(sends_, [&](const Offer& other) { return is_same_send(send, other); })) continue;
      const bool is_evident = cheap || (is_real && send.settled && is_inevitable(send));
      are_sends_settled_ = are_sends_settled_ && is_evident;
      if (is_evident || view_->oracle.witness(*send.transition, send.registers(), nullptr) != nullptr)
        sends_.push_back(send);
    }
  }
}

void Frontier::add_prospects(bool is_real, Prospects& prospects) {
  if (!possible_sends_.empty() && !(are_sends_settled_ && is_real)) settle_sends(is_real);
  for (const Offer& send : sends_) {
    const RoleId sender = send.transition->sender;
    if (sender == view_->role)
      prospects.sends.push_back(send);
    else if (!contains(prospects.gives_up_on, sender))
      prospects.gives_up_on.push_back(sender);
  }
  for (const Offer& receive : receives_) {
    const RoleId sender = receive.transition->sender;
    if (std::exchange(prospects.marks[sender], prospects.turn) != prospects.turn)
      prospects.senders.push_back(sender);
  }
  for (std::size_t i = 0; i < instance_count_; ++i) {
    const bool is_real_too = is_real && instances_[i]->is_real;
    for (Frontier& branch : instances_[i]->branches) branch.add_prospects(is_real_too, prospects);
  }
}

void Frontier::add_offers(std::vector<Offer>& offers) const {
  offers.insert(offers.end(), receives_.begin(), receives_.end());
  offers.insert(offers.end(), possible_sends_.begin(), possible_sends_.end());
  for (std::size_t i = 0; i < instance_count_; ++i) {
    for (const Frontier& branch : instances_[i]->branches) branch.add_offers(offers);
  }
}

Chance Frontier::follow(ActionId action, const Values* payload) {
  Chance best = Chance::no;
  after_.clear();
  for (const std::vector<Offer>* offers : {&possible_sends_, &receives_}) {
    for (const Offer& offer : *offers) {
      if (offer.transition->action_for(view_->role) != action) continue;
      const Chance chance = view_->stepper.step(*offer.transition, payload, after_.scratch() = offer.registers());
      if (chance == Chance::no) continue;
      Candidate& next = after_[after_.keep(offer.transition->to)];
      next.certain = next.certain || (chance == Chance::yes && now_[offer.candidate].certain);
      best = std::max(best, next.certain ? Chance::yes : Chance::maybe);
    }
  }
  for (std::size_t i = 0; i < instance_count_; ++i) {
    Instance& instance = *instances_[i];
    const std::size_t place = place_of(instance, action);
    instance.fate =
        place == instance.branches.size() ? Chance::no : instance.branches[place].follow(action, payload);
    if (instance.fate == Chance::no) continue;
    if (!instance.is_real) instance.fate = Chance::maybe;
    instance.moved = place;
    best = std::max(best, instance.fate);
  }
  return best;
}

void Frontier::commit() {
  std::swap(now_, after_);
  base_size_ = now_.size();
  if (instance_count_ > 0) commit_instances();
  // Some state fits the history, and the candidates and instances cover all that do.
  if (base_size_ + begun_count_ != 1) return;
  (base_size_ == 1 ? now_[0].certain : instances_.front()->is_real) = true;
}

const Candidates* Frontier::exact_states() const {
  return begun_count_ == 0 && now_.are_exact(view_->unread, view_->protocol.registers.size()) ? &now_ : nullptr;
}

}  // namespace parley
