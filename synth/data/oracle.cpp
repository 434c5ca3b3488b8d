#include "synth/data/oracle.hpp"

#include "base/sorted.hpp"
#include "protocol/outcome.hpp"
#include "protocol/packing.hpp"
#include "protocol/unfolding/plan.hpp"
#include "protocol/unfolding/unfolding.hpp"
#include "solver/run_graph.hpp"

#include <cassert>
#include <deque>

// Each question is one of reachability, in the product of the protocol with the role's history since the anchor,
// the last time that its candidates were exact. A node is a state and the number of events that are matched.
// An unseen step keeps that number and has any payload; a step of the role's own must be the next event, with its
// values. Once all are matched, the transition in question leads to the goal.

namespace parley {
namespace {

/// The condition that the registers have the known values of `pattern`, and that the tested others lean as asked.
ExprPtr matching(const Protocol& protocol, const Transition& transition, const Values& pattern, int lean) {
  constexpr std::int64_t far = 1000;  // past the small values that the solver gives unasked
  assert(lean == 0 || ((lean == 1 || lean == -1) && transition.guard));
  ExprPtr demand;
  for (std::uint32_t slot = 0; slot < pattern.size(); ++slot) {
    const Type type = protocol.registers[slot].initial.type();
    const ExprPtr variable = make_variable(Op::current, slot, type, "");
    // A branch's candidates do not follow what the branches beside it set.
    if (!protocol.blocks.empty() && !(transition.guard && contains(transition.guard->reads(), slot))) continue;
    if (is_known(pattern[slot])) {
      demand = conjoin(demand, make_operation(Op::equal, variable, make_literal(pattern[slot]), {}));
    } else if (lean != 0 && type == Type::integer && contains(transition.guard->tested(), slot)) {
      demand = conjoin(demand,
                       make_operation(lean < 0 ? Op::less : Op::greater, variable, make_literal(lean * far), {}));
    }
  }
  return demand;
}

}  // namespace

void Oracle::start_from(const Candidates& candidates) {
  const std::uint32_t count = candidates.size();
  if (anchor_.size() < count) anchor_.resize(count);
  for (std::uint32_t index = 0; index < count; ++index) {
    anchor_[index].node = candidates[index].state;
    anchor_[index].registers = candidates[index].registers;
  }
  anchor_size_ = count;
  history_.clear();
  history_lost_ = false;
}

void Oracle::note(const Transition& step, const Message& message) {
  // An endless run must not fill the memory. Past this, a question is undecided until the next anchor.
  constexpr std::size_t longest_history = 10'000;
  history_lost_ = history_lost_ || history_.size() == longest_history;
  if (!history_lost_) history_.emplace_back(&step, message);
}

Values Oracle::relevant_part(ActionId action, const Values& payload) {
  const auto [entry, is_new] = items_read_.try_emplace(action);
  for (std::size_t id = 0; is_new && id < protocol_.transitions.size(); ++id) {
    const Transition& each = protocol_.transitions[id];
    if (each.action != action || !each.guard) continue;
    entry->second.insert(entry->second.end(), each.guard->payload_read().begin(), each.guard->payload_read().end());
    sort_unique(entry->second);
  }
  Values part;
  for (const std::uint32_t item : entry->second) part.push_back(payload[item]);
  return part;
}

RunGraph Oracle::runs_to(const Transition& last, const ExprPtr& demand, const Values* payload) const {
  constexpr std::uint32_t goal = 0;
  RunGraph graph;
  std::map<std::pair<StateId, std::size_t>, std::uint32_t> nodes;
  std::vector<std::pair<StateId, std::size_t>> open;
  const auto node_at = [&](StateId state, std::size_t seen) {
    const auto [entry, is_new] = nodes.try_emplace({state, seen}, graph.nodes);
    if (is_new) {
      ++graph.nodes;
      open.emplace_back(state, seen);
    }
    return entry->second;
  };
  for (std::size_t i = 0; i < anchor_size_; ++i)
    graph.starts.push_back({.node = node_at(anchor_[i].node, 0), .registers = anchor_[i].registers});
  while (!open.empty()) {
    const auto [state, seen] = open.back();
    open.pop_back();
    const std::uint32_t from = node_at(state, seen);
    if (seen == history_.size() && state == last.from)
      graph.edges.push_back(
          {.from = from, .to = goal, .transition = last.id, .payload = payload, .demand = demand});
    for (const Transition& step : protocol_.leaving(state)) {
      if (!step.involves(role_)) {
        graph.edges.push_back({.from = from, .to = node_at(step.to, seen), .transition = step.id});
      } else if (seen < history_.size() && step.action == history_[seen].first->action) {
        graph.edges.push_back({.from = from,
                               .to = node_at(step.to, seen + 1),
                               .transition = step.id,
                               .payload = &history_[seen].second.values()});
      }
    }
  }
  return graph;
}

// With blocks or time-outs the monitor's unfolding gives the nodes, as if no other role had done anything yet.
Solution Oracle::ask(const Transition& last, const ExprPtr& demand, const Values* payload, Wanted wanted) const {
  if (!protocol_.is_concurrent()) return find_run(protocol_, runs_to(last, demand, payload), wanted);
  PartialStepper stepper(protocol_);
  RunGraph graph;
  std::deque<Unfolding> unfoldings;  // the graph's payloads lie in them
  for (std::size_t i = 0; i < anchor_size_; ++i) {
    Unfolding& unfolding = unfoldings.emplace_back(protocol_);
    unfolding.restart(anchor_[i].node);
    for (const auto& [step, message] : history_)
      unfolding.add(step->sender == role_ ? UnfoldingPlan::sends_of(*step) : UnfoldingPlan::takings_of(*step),
                    {.message = message});
    unfolding.add_probe(last, role_, payload);
    if (!add_runs(graph, unfolding, anchor_[i].registers, stepper)) return {};
  }
  for (RunGraph::Edge& edge : graph.edges) {
    if (edge.to == 0) edge.demand = demand;
  }
  return find_run(protocol_, graph, wanted);
}

const Values* Oracle::witness(const Transition& transition, const Values& pattern, const Values* payload,
                              int lean) {
  constexpr std::size_t most_remembered = 10'000;  // answers; each key holds a whole history
  Solution::Answer answer = Solution::Answer::unknown;
  if (!history_lost_) {
    Packet question;
    question.put(transition.id)
        .put(pattern)
        .put(static_cast<std::uint64_t>(lean))
        .put(payload != nullptr ? 1U : 0U);
    if (payload != nullptr) question.put(relevant_part(transition.action, *payload));
    question.put(anchor_size_);
    for (std::size_t i = 0; i < anchor_size_; ++i) question.put(anchor_[i].node).put(anchor_[i].registers);
    for (const auto& [step, message] : history_) {
      question.put(step->action_for(role_));
      if (step->shows_payload_to(role_)) question.put(relevant_part(step->action, message.values()));
    }
    if (answers_.size() > most_remembered) answers_.clear();
    const auto [entry, is_new] = answers_.try_emplace(question.bytes());
    if (is_new) {
      // With the tested registers known, the pattern itself is as good as any witness.
      const Wanted wanted =
          payload == nullptr && transition.guard && !all_known(pattern, transition.guard->tested())
              ? Wanted::registers
              : Wanted::answer;
      entry->second = ask(transition, matching(protocol_, transition, pattern, lean), payload, wanted);
      if (wanted == Wanted::answer) entry->second.values = pattern;
    }
    answer = entry->second.answer;
    if (answer == Solution::Answer::found) return &entry->second.values;
  }
  if (answer == Solution::Answer::none || lean != 0) return nullptr;
  if (answer == Solution::Answer::too_large) throw ValueOverflow();
  throw Undecided({.kind = Cause::Kind::history_undecided, .transitions = {transition.id}}, role_);
}

}  // namespace parley
