#include "protocol/describe.hpp"

#include "base/text/unicode.hpp"
#include "base/text/wording.hpp"
#include "protocol/guard/guard.hpp"
#include "protocol/unfolding/plan.hpp"

#include <fmt/format.h>

namespace parley {
namespace {

std::string applied(const std::string& label, const std::vector<std::string>& arguments) {
  return printable(arguments.empty() && !label.empty() ? label : label + "(" + joined(arguments, ", ") + ")");
}

std::string described(const Protocol& protocol, const Transition& transition, const std::string& message) {
  if (transition.is_silent()) return (transition.kind == Transition::Kind::fork ? "par" : "end of par") + message;
  const std::string receiver = role_name(protocol, transition.receiver);
  return fmt::format("{} -> {}: {}{}", role_name(protocol, transition.sender), receiver, message,
                     transition.times_out() ? " (" + receiver + " gives up)" : "");
}

std::string shown(const Value& value) { return shortened(printable(value.to_json()), 60); }

}  // namespace

std::string role_name(const Protocol& protocol, RoleId role) {
  return shortened(printable(protocol.roles[role]), 200);
}

std::string describe(const Protocol& protocol, const Message& message) {
  const std::string& label = protocol.signature_of(message).label;
  std::vector<std::string> values;
  for (const Value& value : message.values()) values.push_back(shown(value));
  if (label.empty() && message.origin() != no_transition) {
    // Without a label, as in Sprout's format, the name of the value is all that a reader has to go by.
    const std::vector<std::string>& names = protocol.transitions[message.origin()].payload_names;
    for (std::size_t i = 0; i < values.size(); ++i) {
      if (!names[i].empty()) values[i] = names[i] + "=" + values[i];
    }
  }
  return shortened(applied(label, values), 300);
}

std::string describe(const Protocol& protocol, const Event& event) {
  return describe_event(protocol, event.kind, event.from, event.to, describe(protocol, event.message));
}

std::string describe_event(const Protocol& protocol, EventKind kind, RoleId from, RoleId to,
                           std::string_view what) {
  return fmt::format(
      fmt::runtime(for_kind(kind, "{0} sends {2} to {1}", "{1} receives {2} from {0}", "{1} gives up on {0}")),
      role_name(protocol, from), role_name(protocol, to), what);
}

std::string describe(const Protocol& protocol, const Step& step) {
  const Transition& transition = protocol.transitions[step.transition];
  return described(
      protocol, transition,
      transition.is_silent() ? "" : describe(protocol, protocol.event_of(EventKind::send, step).message));
}

std::string describe(const Protocol& protocol, const Path& path) {
  constexpr std::size_t most = 12;
  const std::size_t hidden = path.size() > most ? path.size() - most : 0;
  std::vector<std::string> steps;
  if (hidden > 0) steps.push_back(counted(hidden, "step"));
  for (std::size_t i = hidden; i < path.size(); ++i) steps.push_back(describe(protocol, path[i]));
  return joined(steps, "; ");
}

std::string describe_message(const Protocol& protocol, const Transition& transition) {
  const Signature& signature = protocol.signatures[transition.signature];
  std::vector<std::string> items = signature.types;
  for (std::size_t i = 0; i < items.size(); ++i) {
    if (!transition.payload_names[i].empty()) items[i] = transition.payload_names[i] + ": " + items[i];
  }
  return applied(signature.label, items);
}

std::string describe_guarded(const Protocol& protocol, const Transition& transition) {
  if (transition.is_silent()) return "";
  const std::string message = describe_message(protocol, transition);
  const std::string guard = transition.guard ? as_written(transition.guard->formula()) : "";
  return guard.empty() ? message : message + " {" + printable(guard) + "}";
}

std::string describe(const Protocol& protocol, const Transition& transition) {
  return described(protocol, transition, describe_guarded(protocol, transition));
}

std::string branch_name(const Protocol& protocol, BranchId branch) {
  if (branch == main_branch) return "";
  const std::string outer = branch_name(protocol, protocol.branch_around(branch));
  return shortened((outer.empty() ? "" : outer + ".") + printable(protocol.branches[branch].name), 60);
}

std::string branch_name(const Protocol& protocol, const Event& event) {
  if (protocol.blocks.empty()) return "";
  const UnfoldingPlan& plan = protocol.table<UnfoldingPlan>();
  const std::optional<std::uint32_t> queue = plan.queue_of(event);
  if (!queue) return "";
  const std::vector<BranchId>& branches = plan.branches_with[*queue / 2];
  const std::string name = branch_name(protocol, branches.front());
  return std::ranges::all_of(branches, [&](BranchId each) { return branch_name(protocol, each) == name; }) ? name
                                                                                                           : "";
}

std::string describe_parameters(const Protocol& protocol) {
  std::vector<std::string> items;
  items.reserve(protocol.parameters.size());
  for (const auto& [name, value] : protocol.parameters)
    items.push_back(fmt::format("{} = {}", printable(name), value));
  return joined(items, ", ");
}

std::string describe_network(const Protocol& protocol) {
  std::vector<std::string> seen;
  for (const RoleId role : protocol.sight.lacks_roles() ? protocol.seen_roles() : std::vector<RoleId>())
    seen.push_back(role_name(protocol, role));
  std::string sight = seen.empty() ? "" : " as seen by " + listed(seen);
  if (protocol.network.is_default()) return sight;
  return sight + (protocol.sight.sends_only   ? " judged by sends"
                  : protocol.network.arrivals ? " judged by arrivals"
                                              : " on the " + name_of(protocol.network.kind) + " network");
}

std::string advice_on_two_senders(const Protocol& protocol, RoleId chooser, RoleId other) {
  return fmt::format(
      "\n  What would help:"
      "\n    If only one of them is to send, let {0} decide: start that branch with a message from {0} to {1}."
      "\n    If {1} is to decide, let {0} ask first, and make {1}'s answer the choice."
      "\n    If both always send, write the two messages one after the other, or in any order with "
      "'par {{ ... }} and {{ ... }}'."
      "\n    If {1} sends because it has waited too long for {0}, write "
      "'try {{ reply() from {0} to {1}; }} timeout at {1} {{ cancel() from {1} to {0}; }}'.",
      role_name(protocol, chooser), role_name(protocol, other));
}

std::string describe_registers(const Protocol& protocol, const Values& values,
                               const std::vector<std::uint32_t>& slots) {
  std::vector<std::string> items;
  items.reserve(slots.size());
  for (const std::uint32_t slot : slots) {
    items.push_back(printable(protocol.registers[slot].name) + " = " + shown(values[slot]));
  }
  return joined(items, ", ");
}

}  // namespace parley
