#include "synth/data/history.hpp"

#include "base/sorted.hpp"
#include "protocol/outcome.hpp"
#include "protocol/packing.hpp"
#include "protocol/unfolding/plan.hpp"
#include "protocol/unfolding/unfolding.hpp"
#include "solver/run_graph.hpp"

#include <deque>

// Each question is one of reachability, in the product of the protocol with the events since the summary. A node is
// a state and the number of events that are matched. An unseen step keeps that number and has any payload; a step
// of the role's own must be the next event, with its values. What reaches the nodes right after an event is the
// next summary.

namespace parley {
namespace {

/// So few are asked about as they are.
constexpr std::size_t few_events = 3;
/// An endless run must not fill the memory. A role that needs no solver stops keeping its events at the first of
/// these numbers, and any other folds them at the second.
constexpr std::size_t most_unneeded_events = 1U << 14U;
constexpr std::size_t most_unfolded_events = 1U << 20U;
constexpr std::size_t most_remembered = 10'000;

}  // namespace

History::History(const RoleKit& kit, Stepper& stepper, Shortcuts& used)
    : kit_(kit), protocol_(kit.facts->protocol()), role_(kit.facts->role()), stepper_(stepper), used_(used) {}

void History::start_from(const Candidates& candidates) {
  summary_size_ = candidates.size();
  if (summary_.size() < summary_size_) summary_.resize(summary_size_);
  for (std::uint32_t index = 0; index < summary_size_; ++index) {
    summary_[index].node = candidates[index].state;
    summary_[index].registers = candidates[index].registers;
    summary_[index].condition = nullptr;
  }
  events_.clear();
  is_lost_ = is_stuck_ = was_asked_ = false;
}

void History::note(const Transition& step, const Message& message) {
  if (events_.size() == most_unfolded_events) fold();
  // What cannot be folded has by now grown past any question that the solver could answer.
  is_lost_ = is_lost_ || events_.size() == most_unfolded_events ||
             (events_.size() == most_unneeded_events && !kit_.may_need_solver && !was_asked_);
  if (is_lost_)
    events_.clear();
  else
    events_.emplace_back(&step, message);
}

bool History::prepare_question() {
  was_asked_ = true;
  if (events_.size() > few_events) fold();
  return !is_lost_;
}

Values History::relevant_part(ActionId action, const Values& payload) {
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

void History::put_key(Packet& key) { put_key(key, events_); }

void History::put_key(Packet& key, Events events) {
  key.put(summary_size_);
  for (const RunGraph::Start& start : summary()) key.put(start);
  for (const auto& [step, message] : events) {
    key.put(step->action_for(role_));
    if (step->shows_payload_to(role_)) key.put(relevant_part(step->action, message.values()));
  }
}

RunGraph History::runs_with(Events events, bool goes_on, Nodes& nodes) const {
  RunGraph graph;
  std::vector<std::pair<std::size_t, StateId>> open;
  const auto node_at = [&](std::size_t seen, StateId state) {
    const auto [entry, is_new] = nodes.try_emplace({seen, state}, graph.nodes);
    if (is_new) ++graph.nodes;
    if (is_new && (goes_on || seen < events.size())) open.emplace_back(seen, state);
    return entry->second;
  };
  for (const RunGraph::Start& start : summary())
    graph.starts.push_back({node_at(0, start.node), start.registers, start.condition});
  while (!open.empty()) {
    const auto [seen, state] = open.back();
    open.pop_back();
    const std::uint32_t from = node_at(seen, state);
    for (const Transition& step : protocol_.leaving(state)) {
      if (!step.involves(role_)) {
        graph.edges.push_back({.from = from, .to = node_at(seen, step.to), .transition = step.id});
      } else if (seen < events.size() && step.action_for(role_) == events[seen].first->action_for(role_)) {
        graph.edges.push_back({.from = from,
                               .to = node_at(seen + 1, step.to),
                               .transition = step.id,
                               .payload = step.shows_payload_to(role_) ? &events[seen].second.values() : nullptr});
      }
    }
  }
  return graph;
}

std::optional<History::Summary> History::by_evaluation(const Transition& event, const Message& message) try {
  constexpr std::size_t most_states = 32;
  Summary before(summary().begin(), summary().end());
  Summary after;
  for (std::size_t i = 0; i < before.size(); ++i) {
    for (const Transition& step : protocol_.leaving(before[i].node)) {
      const bool is_own = step.involves(role_);
      if (is_own && step.action_for(role_) != event.action_for(role_)) continue;
      RunGraph::Start next{step.to, before[i].registers, before[i].condition};
      if (const Guard* guard = step.guard.get()) {
        const bool is_seen = step.shows_payload_to(role_);
        const auto is_bound = [&](std::uint32_t slot) { return contains(guard->writes(), slot); };
        if (!all_known(next.registers, guard->reads()) ||
            std::ranges::any_of(slots_in(next.condition, Op::current), is_bound) ||
            (!is_seen && guard->leaves_payload_open() && !guard->writes().empty()))
          return {};
        if (!is_seen && !stepper_.enabled(step, next.registers)) continue;
        const Message carried = is_seen ? message : stepper_.draw(step, next.registers, 0);
        if (!stepper_.apply(step, carried.values(), next.registers)) continue;
      }
      Summary& list = is_own ? after : before;
      const auto is_alike = [&](const RunGraph::Start& other) {
        return other.node == next.node && other.registers == next.registers && other.condition == next.condition;
      };
      if (std::ranges::none_of(list, is_alike)) list.push_back(std::move(next));
      if (list.size() > most_states) return {};
    }
  }
  return after;
} catch (const ValueOverflow&) {
  return {};
}

std::optional<History::Summary> History::by_solver(Events event) const {
  Nodes nodes;
  const RunGraph graph = runs_with(event, /*goes_on=*/false, nodes);
  std::map<std::uint32_t, StateId> states;
  std::vector<std::uint32_t> ends;
  for (auto end = nodes.lower_bound({1, 0}); end != nodes.end(); ++end)
    states[ends.emplace_back(end->second)] = end->first.second;
  std::optional<Summary> made = summarise_runs(protocol_, graph, ends);
  for (std::size_t i = 0; made && i < made->size(); ++i) (*made)[i].node = states.at((*made)[i].node);
  return made;
}

std::optional<History::Summary> History::summary_after(Events event) {
  if (std::optional<Summary> made = by_evaluation(*event.front().first, event.front().second)) return made;
  Packet key;
  put_key(key, event);
  if (const auto known = folded_.find(key.bytes()); known != folded_.end()) return known->second;
  if (folded_.size() > most_remembered) folded_.clear();
  return folded_.emplace(key.bytes(), by_solver(event)).first->second;
}

void History::fold() {
  std::size_t done = 0;
  for (; done < events_.size() && !is_stuck_ && protocol_.blocks.empty(); ++done) {
    std::optional<Summary> next = summary_after(Events(events_).subspan(done, 1));
    is_stuck_ = !next;
    if (is_stuck_) break;
    summary_ = std::move(*next);
    summary_size_ = summary_.size();
    ++used_.summaries;
  }
  events_.erase(events_.begin(), events_.begin() + static_cast<std::ptrdiff_t>(done));
}

// With blocks the monitor's unfolding gives the nodes, as if no other role had done anything yet.
Solution History::find_run_to(const Transition& last, const ExprPtr& demand, const Values* payload,
                              Wanted wanted) const {
  constexpr std::uint32_t goal = 0;
  if (protocol_.blocks.empty()) {
    Nodes nodes;
    RunGraph graph = runs_with(events_, /*goes_on=*/true, nodes);
    if (const auto from = nodes.find({events_.size(), last.from}); from != nodes.end())
      graph.edges.push_back(
          {.from = from->second, .to = goal, .transition = last.id, .payload = payload, .demand = demand});
    return find_run(protocol_, graph, wanted);
  }
  PartialStepper stepper(protocol_);
  RunGraph graph;
  std::deque<Unfolding> unfoldings;  // the graph's payloads lie in them
  for (const RunGraph::Start& start : summary()) {
    Unfolding& unfolding = unfoldings.emplace_back(protocol_);
    unfolding.restart(start.node);
    for (const auto& [step, message] : events_)
      unfolding.add(step->sender == role_ ? UnfoldingPlan::sends_of(*step) : UnfoldingPlan::takings_of(*step),
                    {.message = message});
    unfolding.add_probe(last, role_, payload);
    if (!add_runs(graph, unfolding, start.registers, stepper)) return {};
  }
  for (RunGraph::Edge& edge : graph.edges) {
    if (edge.to == goal) edge.demand = demand;
  }
  return find_run(protocol_, graph, wanted);
}

}  // namespace parley
