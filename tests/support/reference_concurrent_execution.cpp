// The canonical machines of a listing, run together.
#include "tests/support/reference_concurrent.hpp"

#include <functional>
#include <set>

namespace parley::test {

namespace {

/// The two letters stand for one label.
bool are_alike(char a, char b) {
  const auto both_in = [&](std::string_view letters) {
    return letters.find(a) != std::string_view::npos && letters.find(b) != std::string_view::npos;
  };
  return a == b || both_in(int_letters) || both_in(bool_letters);
}

}  // namespace

Listing::Runs Execution::common(Listing::Runs Listing::History::* runs) const {
  Listing::Runs shared = history_of(0).*runs;
  for (std::size_t role = 1; role < listing_->roles(); ++role) shared &= history_of(role).*runs;
  return shared;
}

Listing::Runs Execution::runs_taking(std::size_t role, std::size_t history, Acts queued) const {
  const Listing::History& here = listing_->histories(role)[history];
  if (queued.empty()) return here.begins;
  Listing::Runs runs;
  for (const auto& [act, next] : here.next) {
    Acts rest = queued;
    if (act.kind != EventKind::send && target_of(act, rest) != rest.end())
      rest.erase(target_of(act, rest));
    else if (act.kind == EventKind::receive)
      continue;
    runs |= runs_taking(role, next, rest);
  }
  return runs;
}

bool Execution::conforms() const {
  Listing::Runs runs = common(&Listing::History::begins);
  for (std::size_t role = 0; network_ == Network::Kind::mailbox && role < listing_->roles(); ++role)
    runs &= runs_taking(role, at_[role], inboxes_[role]);
  return runs.any();
}

Acts::const_iterator Execution::target_of(const Act& act, const Acts& inbox) const {
  const auto oldest = std::ranges::find(inbox, act.from, &Act::from);
  if (act.kind == EventKind::timeout) return oldest;
  const auto same = std::ranges::find(inbox, Act{EventKind::send, act.from, act.to, act.label});
  return network_ == Network::Kind::unordered || same == (network_ == Network::Kind::fifo ? oldest : inbox.begin())
             ? same
             : inbox.end();
}

bool Execution::channel_allows(const Act& act) const {
  return act.kind != EventKind::receive || target_of(act, inboxes_[act.to]) != inboxes_[act.to].end();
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
  Acts& inbox = inboxes_[act.to];
  std::size_t& given_up = given_up_[act.from * most_roles + act.to];
  if (act.kind == EventKind::send && given_up > 0)
    --given_up;
  else if (act.kind == EventKind::send)
    inbox.push_back(act);
  else if (target_of(act, inbox) != inbox.end())
    inbox.erase(target_of(act, inbox));
  else
    ++given_up;
  if (network_ != Network::Kind::mailbox) std::ranges::stable_sort(inbox, {}, &Act::from);
  return true;
}

bool Execution::is_deadlocked() const {
  bool finished = std::ranges::all_of(inboxes_, &Acts::empty) && std::ranges::max(given_up_) == 0;
  for (std::size_t role = 0; role < listing_->roles(); ++role)
    finished = finished && history_of(role).completes.any();
  return !finished && enabled().empty();
}

std::optional<Execution> after(const Listing& listing, const Acts& acts, Network::Kind network) {
  Execution execution(listing, network);
  for (const Act& act : acts) {
    if (!execution.perform(act)) return {};
  }
  return execution;
}

std::optional<std::size_t> first_bad_index(const Listing& listing, const Acts& acts, Network::Kind network) {
  Execution execution(listing, network);
  for (std::size_t i = 0; i < acts.size(); ++i) {
    if (!execution.perform(acts[i]) || !execution.conforms()) return i;
  }
  return {};
}

Listing::Runs runs_by_arrivals(const Listing& listing, const Acts& acts, RoleId role, bool complete) {
  Acts own;
  std::ranges::copy_if(acts, std::back_inserter(own),
                       [&](const Act& act) { return act.actor() == role && act.kind != EventKind::timeout; });
  // A message is taken or given up on once. One that is given up on before it is there is dropped when it comes.
  const std::function<Listing::Runs(std::size_t, std::size_t, Acts, Acts)> from =
      [&](std::size_t history, std::size_t next, Acts arrived, Acts dropped) {
        for (; next < own.size() && own[next].kind == EventKind::receive; ++next) {
          const auto late = std::ranges::find(dropped, own[next].from, &Act::from);
          if (late != dropped.end())
            dropped.erase(late);
          else
            arrived.push_back(own[next]);
        }
        const Listing::History& here = listing.histories(role)[history];
        if (next == own.size() && !complete) return here.begins;
        Listing::Runs runs = next == own.size() ? here.completes : Listing::Runs();
        for (const auto& [act, after] : here.next) {
          Acts rest = arrived;
          Acts lost = dropped;
          const auto target = act.kind == EventKind::timeout
                                  ? std::ranges::find(rest, act.from, &Act::from)
                                  : std::ranges::find_if(rest, [&, wanted = act](const Act& each) {
                                      return each.from == wanted.from && are_alike(each.label, wanted.label);
                                    });
          if (act.kind == EventKind::send) {
            if (next < own.size() && act == own[next]) runs |= from(after, next + 1, rest, lost);
            continue;
          }
          if (act.kind == EventKind::receive && (target == rest.end() || *target != act)) continue;
          if (target != rest.end())
            rest.erase(target);
          else
            lost.push_back(act);
          runs |= from(after, next, rest, lost);
        }
        return runs;
      };
  return from(0, 0, {}, {});
}

std::string reference_verdict(const Listing& listing, Network::Kind network) {
  bool deadlocks = false;
  std::set<decltype(Execution(listing).key())> seen;
  for (std::vector open{Execution(listing, network)}; !open.empty();) {
    const Execution from = std::move(open.back());
    open.pop_back();
    if (!from.conforms()) return "violation";
    deadlocks = deadlocks || from.is_deadlocked();
    for (const Act& act : from.enabled()) {
      Execution to = from;
      to.perform(act);
      if (seen.insert(to.key()).second) open.push_back(std::move(to));
    }
  }
  return deadlocks ? "deadlock" : "implementable";
}

Acts random_walk(const Listing& listing, Random& random, Walk walk, Network::Kind network) {
  std::array<std::size_t, most_roles> weights{};
  for (std::size_t& weight : weights) weight = random.one_in(3) ? 1 : 16;
  Acts acts;
  for (Execution execution(listing, network);; execution.perform(acts.back())) {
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
