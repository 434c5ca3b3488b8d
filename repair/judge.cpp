#include "repair/judge.hpp"

#include <boost/container_hash/hash.hpp>
#include <ranges>
#include "base/sorted.hpp"
#include "simulator/verify.hpp"

namespace parley::repairing {
namespace {

Path joined(Path path, const std::optional<Step>& step, const Path& rest = {}) {
  if (step) path.push_back(*step);
  path.insert(path.end(), rest.begin(), rest.end());
  return path;
}

std::size_t hash_of(const Fault& fault) {
  std::size_t hash = 0;
  for (const Option& option : fault)
    boost::hash_combine(hash,
                        std::tuple_cat(option.addition.route(), std::tuple(option.index, option.addition.value)));
  return hash;
}

/// Calls `visit` on each transition that leaves a state which `start` reaches through those for which it is true.
void walk(const Protocol& protocol, StateId start, const std::function<bool(const Transition&)>& visit) {
  std::set<StateId> seen{start};
  for (std::vector<StateId> open{start}; !open.empty();) {
    const StateId state = open.back();
    open.pop_back();
    for (const Transition& step : protocol.leaving(state)) {
      if (visit(step) && seen.insert(step.to).second) open.push_back(step.to);
    }
  }
}

Witness::BarredSend barred_send(const Plan& plan, const Variant& variant,
                                const std::vector<std::size_t>& addition_of, const Violation& violation) {
  const Protocol& protocol = variant.protocol;
  const std::size_t old = plan.size();
  const auto place_of = [&](const Transition& step) {
    const std::optional<std::size_t> message = variant.message_of(step);
    return message ? addition_of[*message] : old;
  };
  const Transition* last =
      violation.actual.empty() ? nullptr : &protocol.transitions[violation.actual.back().transition];
  const std::size_t send = place_of(protocol.transitions[violation.act.transition]);
  const std::size_t end = last != nullptr ? place_of(*last) : old;
  std::set<decltype(Addition().route())> needed;
  if (end != old) needed.insert(plan[end].route());
  for (const Addition& each : plan) {
    if (send != old && each.label == plan[send].label) needed.insert(each.route());
  }
  // New messages of the role matter only if the send lies behind them.
  const ActionId action = protocol.transitions[violation.act.transition].action_for(violation.role);
  bool is_send_ahead = false;
  std::vector<std::size_t> in_the_way;
  walk(protocol, last != nullptr ? last->to : protocol.initial, [&](const Transition& step) {
    if (!step.involves(violation.role)) return true;
    is_send_ahead = is_send_ahead || step.action_for(violation.role) == action;
    if (place_of(step) != old) in_the_way.push_back(place_of(step));
    return place_of(step) != old;
  });
  for (const std::size_t place : is_send_ahead ? in_the_way : std::vector<std::size_t>())
    needed.insert(plan[place].route());
  Witness::BarredSend barred;
  for (std::size_t place = 0; place < plan.size(); ++place) {
    if (!needed.contains(plan[place].route())) continue;
    const auto cut_at = [&](const Transition& step) {
      return Witness::BarredSend::Cut{barred.needs.size(),
                                      {variant.original_role(step.sender), variant.original_role(step.receiver)}};
    };
    if (place == send) barred.send = cut_at(protocol.transitions[violation.act.transition]);
    if (place == end && last != nullptr) barred.end = cut_at(*last);
    barred.needs.push_back(plan[place]);
  }
  return barred;
}

std::vector<const Passage*> passages_ahead(const Survey& survey, const Route& route, RoleId role) {
  const Variant& marked = survey.marked();
  std::vector<const Passage*> ahead;
  if (!route.empty() && route.back().passage != nullptr) ahead.push_back(route.back().passage);
  walk(marked.protocol, end_of(survey, route), [&](const Transition& step) {
    if (const Passage* passage = survey.passage_at(step)) ahead.push_back(passage);
    return marked.message_of(step) ||
           (marked.original_role(step.sender) != role && marked.original_role(step.receiver) != role);
  });
  return ahead;
}

}  // namespace

Judge::Judge(const Survey& survey, const Verdict& verdict, bool only_existing_channels)
    : labeller(survey), channels(survey), only_existing(only_existing_channels), survey_(survey), routes_(survey) {
  memories_[key_of({})] = learn({}, Variant(survey.original, *survey.editor, {}), verdict);
}

std::unique_ptr<Judge::Checked> Judge::check(const Plan& plan, const Deadline& deadline) const try {
  auto checked =
      std::make_unique<Checked>(Variant(survey_.original, *survey_.editor, labeller.write(plan).messages));
  if (checked->variant.first_difference()) return nullptr;
  checked->verdict = verify(checked->variant.protocol, deadline.seconds_left());
  return checked;
} catch (const Error& error) {
  if (error.kind() == Error::Kind::limit) throw;
  return nullptr;
}

Judge::Ruling Judge::rule_on(const Plan& plan, const Deadline& deadline) {
  Ruling ruling{.faults = known_faults(plan)};
  auto memory = memories_.find(key_of(plan));
  if (memory == memories_.end()) {
    if (!ruling.faults.empty()) return ruling;
    Memory learnt{Ruling::Kind::changes_runs};
    try {
      if (const std::unique_ptr<Checked> checked = check(plan, deadline))
        learnt = learn(plan, checked->variant, checked->verdict);
    } catch (const Error&) {
      learnt.kind = Ruling::Kind::unknown;
    } catch (const RunStopped&) {
      learnt.kind = Ruling::Kind::unknown;
    }
    if (learnt.kind == Ruling::Kind::unknown && deadline.passed()) return {.kind = learnt.kind};
    memory = memories_.emplace(key_of(plan), std::move(learnt)).first;
    if (memory->second.kind == Ruling::Kind::fails) ruling.faults = known_faults(plan);
  }
  ruling.kind = memory->second.kind;
  for (const Hint& hint : memory->second.hints) ruling.hints.push_back(options_for(hint, plan));
  return ruling;
}

Judge::Memory Judge::learn(const Plan& plan, const Variant& variant, const Verdict& verdict) {
  if (verdict.flaw || verdict.failure) return {Ruling::Kind::changes_runs};
  if (verdict.violations.empty()) return {verdict.open ? Ruling::Kind::unknown : Ruling::Kind::repairs};
  Memory memory;
  for (const Violation& violation : verdict.violations) {
    std::optional<Witness> witness = witness_of(plan, variant, violation);
    std::vector<Fault> faults;
    if (witness) add_faults(survey_, *witness, plan, faults);
    if (faults.empty()) {
      memory.hints.push_back(hint_of(variant, violation));
      continue;
    }
    if (only_existing && is_out_of_reach(survey_, channels, *witness)) out_of_reach_ = witness->role;
    witnesses_.push_back(std::move(*witness));
  }
  return memory;
}

std::optional<Witness> Judge::witness_of(const Plan& plan, const Variant& variant, const Violation& violation) {
  const Protocol& protocol = variant.protocol;
  // Elsewhere the conditions do not decide.
  if (!protocol.blocks.empty() || (protocol.has_timeouts && protocol.network.kind != Network::Kind::fifo))
    return {};
  const std::vector<std::size_t> addition_of = labeller.write(plan).addition_of;
  std::vector<SiteId> site_of;
  site_of.reserve(addition_of.size());
  for (const std::size_t place : addition_of) site_of.push_back(plan[place].site);
  Step act = violation.act;
  if (violation.condition == Condition::receive_coherence) act.values = violation.walk.back().values;
  std::optional<Route> first =
      routes_.route_of(variant, site_of, violation.has_situations() ? joined(violation.assumed, act) : Path());
  std::optional<Route> second =
      routes_.route_of(variant, site_of, joined(violation.actual, violation.due, violation.walk));
  if (!first || !second) return {};
  Witness witness{variant.original_role(violation.role), std::move(*first), std::move(*second), {}};
  if (violation.condition != Condition::send_coherence) return witness;
  witness.barred = barred_send(plan, variant, addition_of, violation);
  witness.barred->ahead = passages_ahead(survey_, witness.second, witness.role);
  return witness;
}

Judge::Hint Judge::hint_of(const Variant& variant, const Violation& violation) const {
  std::vector<TransitionId> steps;
  for (const Path& path : {violation.assumed, joined(violation.actual, violation.due, violation.walk)}) {
    for (const Step& step : path) steps.push_back(step.transition);
  }
  if (violation.has_situations()) steps.push_back(violation.act.transition);
  std::set<std::uint64_t> sent;
  for (const Event& event : violation.trace)
    sent.insert(channel_key(event.from, event.to, event.message.signature()));
  for (const Transition& step : variant.protocol.transitions) {
    if (step.is_silent() || sent.contains(channel_key(step.sender, step.receiver, step.signature)))
      steps.push_back(step.id);
  }
  sort_unique(steps);
  Hint hint{variant.original_role(violation.role), {}};
  for (const TransitionId id : steps)
    std::ranges::copy(survey_.passages_beside(variant.identity_of(variant.protocol.transitions[id])),
                      std::back_inserter(hint.near));
  sort_unique(hint.near);
  return hint;
}

void Judge::add_pairs(SiteId site, std::size_t index, Fault& fault) const {
  const NameId names = survey_.sites[site].name_count();
  for (NameId sender = 0; sender < names; ++sender) {
    for (NameId receiver = 0; receiver < names; ++receiver) fault.push_back({{site, sender, receiver}, index});
  }
}

void Judge::keep_allowed(Fault& fault) const {
  std::erase_if(fault, [&](const Option& option) { return !channels.allows(option.addition, only_existing); });
}

std::optional<Fault> Judge::everything(const Plan& plan) const {
  constexpr std::size_t most_options = 200'000;
  Fault fault;
  for (SiteId site = 0; site < survey_.sites.size(); ++site) {
    if (fault.size() + std::size_t{survey_.sites[site].name_count()} * survey_.sites[site].name_count() >
        most_options)
      return {};
    for (std::size_t index = 0; index <= additions_at(plan, site).size(); ++index) add_pairs(site, index, fault);
  }
  keep_allowed(fault);
  return fault;
}

Fault Judge::options_for(const Hint& hint, const Plan& plan) const {
  constexpr std::ptrdiff_t most_passages = 200;
  Fault fault;
  for (const Passage* passage : hint.near | std::views::take(most_passages)) {
    const std::size_t index = additions_at(plan, passage->site).size();
    for (NameId own = 0; own < passage->name_count(); ++own) {
      if (hint.role != no_role && !contains(passage->members(own), hint.role)) continue;
      for (NameId other = 0; other < passage->name_count(); ++other) {
        fault.push_back({{.site = passage->site, .sender = other, .receiver = own}, index});
        fault.push_back({{.site = passage->site, .sender = own, .receiver = other, .makes_wait = true}, index});
      }
    }
  }
  keep_allowed(fault);
  return fault;
}

std::vector<Fault> Judge::known_faults(const Plan& plan) {
  constexpr std::size_t enough = 256;
  std::vector<Fault> faults;
  for (const Addition& each : plan) {
    const Site& site = survey_.sites[each.site];
    if (!site.opens_a_branch || &each != additions_at(plan, each.site).data()) continue;
    const auto is_choosers = [&](const Addition& first) {
      return std::ranges::all_of(site.passages, [&](const Passage* passage) {
        return first.sender < passage->roles.size() &&
               passage->roles[first.sender] == passage->roles[site.spot.opener];
      });
    };
    if (is_choosers(each)) continue;
    add_pairs(each.site, 0, faults.emplace_back());
    std::erase_if(faults.back(), [&](const Option& option) { return !is_choosers(option.addition); });
  }
  // Many routes pass the same fault. To take two for one only weakens the bound.
  std::set<std::size_t> seen;
  for (auto witness = witnesses_.begin(); witness != witnesses_.end() && faults.size() < enough; ++witness) {
    std::vector<Fault> more;
    if (!add_faults(survey_, *witness, plan, more)) has_left_options_out_ = true;
    for (Fault& fault : more) {
      if (seen.insert(hash_of(fault)).second) faults.push_back(std::move(fault));
    }
  }
  for (Fault& fault : faults) keep_allowed(fault);
  std::ranges::stable_sort(faults, {}, [](const Fault& fault) { return fault.size(); });
  return faults;
}

}  // namespace parley::repairing
