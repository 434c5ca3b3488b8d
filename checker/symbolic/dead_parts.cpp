#include "checker/symbolic/dead_parts.hpp"

#include "base/process/isolate.hpp"
#include "base/random.hpp"
#include "checker/finite/paths.hpp"
#include "checker/symbolic/run_system.hpp"
#include "protocol/branches.hpp"
#include "protocol/outcome.hpp"
#include "protocol/packing.hpp"
#include "solver/accelerate.hpp"
#include "solver/backward.hpp"
#include "solver/reach.hpp"
#include "solver/stepper.hpp"

#include <algorithm>

namespace parley {
namespace {

/// By transition, how often some runs with concrete values took it. They prefer what was taken least, and so leave
/// the solver little to do.
std::vector<std::size_t> walk_about(const Protocol& protocol, std::size_t wanted) {
  constexpr std::uint64_t walks = 40;
  const std::size_t length = 100 + protocol.states.size();
  std::vector<std::size_t> times(protocol.transitions.size());
  Stepper stepper(protocol);
  Random random;
  for (std::uint64_t walk = 0; walk < walks && wanted > 0; ++walk) try {
      Values registers = protocol.initial_registers();
      StateId state = protocol.initial;
      for (std::size_t steps = 0; steps < length && wanted > 0; ++steps) {
        const Transition* next = nullptr;
        for (const Transition& step : protocol.leaving(state)) {
          if ((next == nullptr || times[step.id] < times[next->id] || (times[next->id] > 0 && random.one_in(3))) &&
              stepper.enabled(step, registers))
            next = &step;
        }
        if (next == nullptr) break;
        if (times[next->id]++ == 0) --wanted;
        stepper.apply(*next, stepper.draw(*next, registers, random.next()).values(), registers);
        state = next->to;
      }
    } catch (const RunStopped&) {
      continue;  // the next walk has other values
    }
  return times;
}

template <typename Item>
std::vector<Item> found_apart(const Deadline& deadline, const std::function<void(const PacketSink&)>& work) {
  std::vector<Item> items;
  for (Packet& packet : run_isolated(deadline, work).packets) items.push_back(packet.take<Item>());
  return items;
}

SmtContext& solver_for(const Protocol& protocol) {
  SmtContext& smt = SmtContext::for_this_process();
  prepare_for(smt, protocol);
  smt.set_effort(efforts.front());
  return smt;
}

}  // namespace

std::vector<TransitionId> barred_transitions(const Protocol& protocol, const Deadline& deadline) {
  if (std::ranges::none_of(protocol.transitions, &Transition::has_conditions)) return {};
  return found_apart<TransitionId>(deadline, [&](const PacketSink& send) {
    std::vector<TransitionId> open;
    for (const StateId state : reachable_states(protocol)) {
      for (const Transition& step : protocol.leaving(state)) open.push_back(step.id);
    }
    const std::vector<std::size_t> times = walk_about(protocol, open.size());
    std::erase_if(open, [&](TransitionId id) { return times[id] > 0; });
    if (open.empty()) return;
    SmtContext& smt = solver_for(protocol);
    const RunSystem runs(smt, protocol);
    for (const TransitionId id : open) {
      RunSystem to_step = runs;
      to_step.edges[id].to = runs.goal;
      if (reach(smt, to_step, runs.start, runs.goal, Reach::Wanted::answer).answer == Reach::Answer::no)
        send(Packet().put(id));
    }
  });
}

std::vector<Trap> traps_with_values(const Protocol& protocol, const std::vector<bool>& can_end,
                                    const Deadline& deadline) {
  std::vector<StateId> in_doubt = reachable_states(protocol);
  std::erase_if(in_doubt, [&](StateId state) { return protocol.table<Branches>().surely_can_end(state); });
  if (in_doubt.empty()) return {};
  return found_apart<Trap>(deadline, [&](const PacketSink& send) {
    SmtContext& smt = solver_for(protocol);
    RunSystem runs(smt, protocol);
    RunSystem to_end = runs;
    for (StateId state = 0; state < protocol.states.size(); ++state) {
      if (protocol.table<Branches>().surely_can_end(state))
        to_end.edges.push_back({.from = state, .to = runs.goal, .guard = smt.all({}), .next = runs.variables});
    }
    std::erase_if(to_end.edges, [&](const System::Edge& edge) {
      return edge.from == runs.start ||
             (edge.to != runs.goal && protocol.table<Branches>().surely_can_end(edge.from));
    });
    to_end.freeze_unread_variables();
    const BackwardClosure closure = backward_closure(smt, to_end, accelerate(smt, to_end), runs.goal);
    for (const StateId state : in_doubt) {
      if (closure.exact || !can_end[state])
        runs.edges.push_back(
            {.from = state, .to = runs.goal, .guard = !closure.can_reach[state], .next = runs.variables});
    }
    const Reach found = reach(smt, runs, runs.start, runs.goal);
    if (found.answer != Reach::Answer::yes) return;
    const System::Edge& last = runs.edges[found.path.back().edge];
    Trap trap{.state = last.from, .registers = register_values(smt, protocol, found.path.back().before)};
    for (std::uint32_t slot = 0; slot < runs.variables.size(); ++slot) {
      if (mentions(last.guard, runs.variables[slot])) trap.tested.push_back(slot);
    }
    send(Packet().put(trap));
  });
}

}  // namespace parley
