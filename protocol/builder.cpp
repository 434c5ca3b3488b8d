#include "protocol/builder.hpp"

#include "base/components.hpp"
#include "base/limits.hpp"
#include "base/text/wording.hpp"
#include "protocol/branches.hpp"
#include "protocol/gate.hpp"
#include "protocol/guard/guard.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>
#include <set>

namespace parley {
namespace {

constexpr std::size_t most_warnings = 20;

void require_room(std::size_t used, std::size_t limit, std::string_view noun, Place place) {
  if (used >= limit) {
    throw PlacedError(Error::Kind::unsupported, place,
                      "the protocol has more than the limit of " + counted(limit, noun));
  }
}

}  // namespace

RoleId ProtocolBuilder::add_role(const std::string& name, Place place) {
  require_room(protocol_.roles.size(), limits::roles, "role", place);
  if (name.empty()) throw PlacedError(Error::Kind::ill_formed, place, "a role needs a name");
  const auto id = static_cast<RoleId>(protocol_.roles.size());
  if (!role_ids_.emplace(name, id).second) {
    throw PlacedError(Error::Kind::ill_formed, place, "the role " + in_quotes(name) + " is declared twice");
  }
  protocol_.roles.push_back(name);
  return id;
}

std::optional<RoleId> ProtocolBuilder::find_role(const std::string& name) const {
  const auto found = role_ids_.find(name);
  return found == role_ids_.end() ? std::nullopt : std::optional(found->second);
}

std::uint32_t ProtocolBuilder::add_register(const std::string& name, Value initial, Place place) {
  require_room(protocol_.registers.size(), limits::registers, "register", place);
  const auto id = static_cast<std::uint32_t>(protocol_.registers.size());
  if (!register_ids_.emplace(name, id).second) {
    throw PlacedError(Error::Kind::ill_formed, place, "the register " + in_quotes(name) + " is declared twice");
  }
  protocol_.registers.push_back({name, std::move(initial)});
  return id;
}

StateId ProtocolBuilder::state(const std::string& name, Place place) {
  const auto [entry, is_new] = state_ids_.try_emplace(name, static_cast<StateId>(protocol_.states.size()));
  if (is_new) {
    require_room(protocol_.states.size(), limits::states, "state", place);
    protocol_.states.push_back({name, false, place});
  }
  return entry->second;
}

BlockId ProtocolBuilder::add_block(StateId inside) {
  protocol_.blocks.push_back({.inside = inside});
  return static_cast<BlockId>(protocol_.blocks.size() - 1);
}

BranchId ProtocolBuilder::add_branch(BlockId block, std::string name) {
  protocol_.branches.push_back({.name = std::move(name), .block = block});
  return protocol_.blocks[block].branches.emplace_back(protocol_.branches.size() - 1);
}

SignatureId ProtocolBuilder::signature(Signature signature) {
  const auto [entry, is_new] =
      signature_ids_.try_emplace(signature, static_cast<SignatureId>(protocol_.signatures.size()));
  if (is_new) protocol_.signatures.push_back(std::move(signature));
  return entry->second;
}

void ProtocolBuilder::add_transition(Transition transition, const ExprPtr& formula) {
  require_room(protocol_.transitions.size(), 2 * limits::states, "transition", transition.place);
  if (transition.is_silent()) {
    transition.sender = transition.receiver = no_role;
    transition.signature = signature({});
  }
  transition.payload_names.resize(protocol_.signatures[transition.signature].types.size());
  if (!conjuncts_of(formula).empty()) transition.guard = std::make_shared<const Guard>(formula);
  protocol_.has_data =
      protocol_.has_data || transition.guard || transition.invariant || !transition.assertions.empty();
  protocol_.has_timeouts = protocol_.has_timeouts || transition.times_out();
  protocol_.has_assertions = protocol_.has_assertions || !transition.assertions.empty();
  protocol_.transitions.push_back(std::move(transition));
}

ExprPtr ProtocolBuilder::bind_guard(const ExprPtr& parsed, const Transition& transition) const {
  const std::vector<std::string>& payload = transition.payload_names;
  ExprPtr bound = substitute(parsed, [&](const Expr& variable) {
    const bool primed = variable.name.ends_with('\'');
    const std::string name = variable.name.substr(0, variable.name.size() - (primed ? 1 : 0));
    const auto item = std::find(payload.begin(), payload.end(), name);
    const auto stored = register_ids_.find(name);
    if (item != payload.end() && stored != register_ids_.end() && !primed) {
      throw PlacedError(Error::Kind::ill_formed, variable.place,
                        in_quotes(name) + " names both a register and a payload item; rename one");
    }
    if (stored != register_ids_.end()) {
      return make_variable(primed ? Op::next : Op::current, stored->second,
                           protocol_.registers[stored->second].initial.type(), name, variable.place);
    }
    if (item != payload.end() && !primed) {
      const auto slot = static_cast<std::uint32_t>(item - payload.begin());
      return make_variable(Op::payload, slot, protocol_.payload_type(transition, slot), name, variable.place);
    }
    std::vector<std::string> known = primed ? std::vector<std::string>() : payload;
    for (const Register& each : protocol_.registers) known.push_back(each.name);
    throw PlacedError(Error::Kind::ill_formed, variable.place,
                      fmt::format("{} is not a register{}{}", in_quotes(name),
                                  primed ? ", so it cannot be primed" : " or a payload item of this message",
                                  suggestion(name, known)));
  });
  check_type(bound, Type::boolean);
  return bound;
}

void ProtocolBuilder::number_transitions() {
  std::vector<Transition> all = std::move(protocol_.transitions);
  const auto by_source = [](const Transition& a, const Transition& b) { return a.from < b.from; };
  if (!std::is_sorted(all.begin(), all.end(), by_source)) std::stable_sort(all.begin(), all.end(), by_source);
  protocol_.transitions.clear();
  protocol_.transitions.reserve(all.size());
  protocol_.first_leaving.assign(protocol_.states.size() + 1, 0);
  std::unordered_map<std::uint64_t, ActionId> actions;
  std::set<std::tuple<ActionId, Transition::Kind, StateId>> unguarded_here;
  for (Transition& transition : all) {
    const auto action_of = [&](SignatureId signature) {
      const std::uint64_t key = channel_key(transition.sender, transition.receiver, signature);
      return actions.try_emplace(key, static_cast<ActionId>(actions.size())).first->second;
    };
    transition.action = action_of(transition.signature);
    transition.receivers_action = transition.times_out() ? action_of(foreign_signature) : transition.action;
    if (protocol_.first_leaving[transition.from + 1] == 0) unguarded_here.clear();
    if (!transition.guard && !transition.invariant && transition.assertions.empty() &&
        !unguarded_here.emplace(transition.action, transition.kind, transition.to).second) {
      warn(transition.place, "this transition repeats an earlier one");
      continue;
    }
    transition.id = static_cast<TransitionId>(protocol_.transitions.size());
    ++protocol_.first_leaving[transition.from + 1];
    protocol_.transitions.push_back(std::move(transition));
  }
  std::partial_sum(protocol_.first_leaving.begin(), protocol_.first_leaving.end(), protocol_.first_leaving.begin());
}

/// The sender cannot know whether its message will be taken, so the two must be possible for the same values.
void ProtocolBuilder::check_timeouts() const {
  for (const Transition& twin : protocol_.transitions) {
    if (!twin.times_out() || protocol_.has_twin(twin)) continue;
    throw PlacedError(
        Error::Kind::ill_formed, twin.place,
        "a time-out needs a transition beside it on which the same message is received, under the same "
        "conditions; a division in what follows is such a condition");
  }
}

void ProtocolBuilder::add_gates() {
  std::vector<std::pair<Transition*, Gate>> gates;
  for (Transition& step : protocol_.transitions) {
    if (Gate gate(protocol_, step); gate.condition) gates.emplace_back(&step, std::move(gate));
  }
  for (auto& [fork, gate] : gates) {
    fork->payload_names.resize(gate.types.size());
    fork->signature = signature({"", std::move(gate.types)});
    fork->guard =
        std::make_shared<const Guard>(conjoin(gate.condition, fork->guard ? fork->guard->formula() : nullptr));
  }
}

void ProtocolBuilder::warn_of_unreachable() {
  Adjacency successors = protocol_.successors();
  // A block that never ends has its state all the same.
  for (const Transition& step : protocol_.transitions) {
    if (step.kind == Transition::Kind::fork) successors[step.from].push_back(step.to);
  }
  const std::vector<bool> reached = reachable_from(successors, {protocol_.initial});
  std::vector<std::string> names;
  for (StateId state = 0; state < reached.size(); ++state) {
    if (reached[state]) names.push_back(protocol_.states[state].name);
  }
  for (StateId state = 0; state < reached.size(); ++state) {
    if (reached[state]) continue;
    const std::string& name = protocol_.states[state].name;
    warn(protocol_.states[state].place, "nothing reaches the state " + in_quotes(name) +
                                            (warnings_.size() < most_warnings ? suggestion(name, names) : ""));
  }
}

Protocol ProtocolBuilder::finish(Sources& sources) && {
  number_transitions();
  check_timeouts();
  if (!protocol_.blocks.empty()) {
    std::ignore = Branches(protocol_);
    add_gates();
  }
  warn_of_unreachable();
  protocol_.sources = std::move(sources);
  for (const auto& [place, text] : warnings_) {
    if (protocol_.warnings.size() == most_warnings) {
      protocol_.warnings.push_back(counted(warnings_.size() - most_warnings, "more warning"));
      break;
    }
    protocol_.warnings.push_back(protocol_.sources.where(place) + ": " + text);
  }
  return std::move(protocol_);
}

}  // namespace parley
