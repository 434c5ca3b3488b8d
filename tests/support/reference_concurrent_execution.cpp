// The canonical machines of a listing, run together.
#include "tests/support/reference_concurrent.hpp"

#include <set>

namespace parley::test {

Listing::Runs Execution::common(Listing::Runs Listing::History::* runs) const {
  Listing::Runs shared = history_of(0).*runs;
  for (std::size_t role = 1; role < listing_->roles(); ++role) shared &= history_of(role).*runs;
  return shared;
}

bool Execution::channel_allows(const Act& act) const {
  const auto& [sent, taken] = channels_[act.from * most_roles + act.to];
  return act.kind != EventKind::receive || (taken < sent.size() && sent[taken] == act.label);
}

Acts Execution::enabled() const {
  Acts acts;
  for (std::size_t role = 0; role < listing_->roles(); ++role) {
    for (const auto& [act, next] : history_of(role).next) {
      if (channel_allows(act)) acts.push_back(act);
    }
  }
  return acts;
}

bool Execution::perform(const Act& act) {
  const std::map<Act, std::size_t>& moves = history_of(act.actor()).next;
  const auto move = moves.find(act);
  if (move == moves.end() || !channel_allows(act)) return false;
  at_[act.actor()] = move->second;
  Channel& channel = channels_[act.from * most_roles + act.to];
  if (act.kind == EventKind::send)
    channel.sent += act.label;
  else
    ++channel.taken;
  return true;
}

bool Execution::is_deadlocked() const {
  bool finished =
      std::ranges::all_of(channels_, [](const Channel& each) { return each.taken == each.sent.size(); });
  for (std::size_t role = 0; role < listing_->roles(); ++role)
    finished = finished && history_of(role).completes.any();
  return !finished && enabled().empty();
}

std::optional<Execution> after(const Listing& listing, const Acts& acts) {
  Execution execution(listing);
  for (const Act& act : acts) {
    if (!execution.perform(act)) return {};
  }
  return execution;
}

std::optional<std::size_t> first_bad_index(const Listing& listing, const Acts& acts) {
  Execution execution(listing);
  for (std::size_t i = 0; i < acts.size(); ++i) {
    if (!execution.perform(acts[i]) || !execution.conforms()) return i;
  }
  return {};
}

std::string reference_verdict(const Listing& listing) {
  bool deadlocks = false;
  std::set<Execution::Histories> seen;
  for (std::vector open{Execution(listing)}; !open.empty();) {
    const Execution from = std::move(open.back());
    open.pop_back();
    if (!from.conforms()) return "violation";
    deadlocks = deadlocks || from.is_deadlocked();
    for (const Act& act : from.enabled()) {
      Execution to = from;
      to.perform(act);
      if (seen.insert(to.histories()).second) open.push_back(std::move(to));
    }
  }
  return deadlocks ? "deadlock" : "implementable";
}

Acts random_walk(const Listing& listing, Random& random, Walk walk) {
  std::array<std::size_t, most_roles> weights{};
  for (std::size_t& weight : weights) weight = random.one_in(3) ? 1 : 16;
  Acts acts;
  for (Execution execution(listing);; execution.perform(acts.back())) {
    Acts lots;
    for (const Act& act : execution.enabled()) {
      Execution next = execution;
      next.perform(act);
      if (walk == Walk::unchecked || next.conforms()) lots.insert(lots.end(), weights[act.actor()], act);
    }
    if (lots.empty()) return acts;
    acts.push_back(lots[random.below(lots.size())]);
  }
}

}  // namespace parley::test
