#include "monitor/data_search.hpp"

#include <boost/unordered/unordered_flat_map.hpp>

#include "protocol/outcome.hpp"
#include "protocol/packing.hpp"

namespace parley {

DataSearch::DataSearch(const Protocol& protocol) : protocol_(protocol), stepper_(protocol) {}

bool DataSearch::fits(const Matcher& matcher) {
  // A quick walk may pass every state once and go round a short loop. Together they cost less than one solver
  // process.
  constexpr std::uint64_t attempts = 40;
  constexpr std::size_t spare_steps = 64;
  for (std::uint64_t attempt = 0; attempt < attempts; ++attempt) {
    const WalkEnd result = walk(matcher, attempt, spare_steps + protocol_.states.size());
    if (result != WalkEnd::lost) return result == WalkEnd::fits;
  }

  if (walk(matcher, 0, patience_) == WalkEnd::fits) return true;
  patience_ = least_patience;
  const Solution::Answer answer = ask_solver(matcher);
  if (answer != Solution::Answer::unknown) return answer != Solution::Answer::none;
  patience_ = most_patience;
  if (walk(matcher, 0, patience_) == WalkEnd::fits) return true;
  throw Undecided({.kind = Cause::Kind::backlog_undecided, .count = matcher.backlog()});
}

DataSearch::WalkEnd DataSearch::walk(const Matcher& matcher, std::uint64_t attempt,
                                     std::size_t longest_detour) try {
  Stepper& stepper = stepper_.exact();
  Random random(attempt);
  cursor_.reset(matcher);
  registers_ = matcher.registers();
  bool has_chosen = false;
  std::size_t detour = 0;
  for (StateId state = matcher.state(); !cursor_.at_end();) {
    const Transition* taken = nullptr;
    choices_.clear();
    for (const Transition& step : protocol_.leaving(state)) {
      if (!cursor_.allows(step)) continue;
      const Matcher::Entry* send = cursor_.next_of(step.sender);
      if (send == nullptr && stepper.enabled(step, registers_)) choices_.push_back(&step);
      if (send == nullptr || !stepper.apply(step, send->message.values(), registers_)) continue;
      taken = &step;
      detour = 0;
      break;
    }
    if (taken == nullptr) {
      if (choices_.empty() || ++detour > longest_detour) return has_chosen ? WalkEnd::lost : WalkEnd::impossible;
      has_chosen = true;
      taken = choices_[random.below(choices_.size())];
      const std::uint64_t entropy = attempt == 0 || random.one_in(2) ? 0 : random.next();
      if (taken->guard) stepper.apply(*taken, stepper.draw(*taken, registers_, entropy), registers_);
    }
    cursor_.advance(*taken);
    state = taken->to;
  }
  return WalkEnd::fits;
} catch (const ValueOverflow&) {
  return WalkEnd::lost;  // other values may fit, and the solver's integers always do
}

/// The points of the search without guards, as a graph for the solver, in which each logged send has its values.
RunGraph DataSearch::runs_through(const Matcher& matcher) {
  constexpr std::size_t most_edges = 100'000;  // the solver would not finish a larger one in its time
  struct Visit {
    std::uint32_t node;
    std::span<const Transition> untried;
    const Transition* via;
    BacklogCursor::Advance moved;
  };
  const Values nothing_known(protocol_.registers.size(), ValueAccess::unknown());
  RunGraph graph{2, {{1, matcher.registers()}}, {}};
  cursor_.reset(matcher);
  boost::unordered_flat_map<Fingerprint, std::uint32_t> nodes{{cursor_.at(matcher.state()), 1}};
  std::vector<Visit> path{{1, protocol_.leaving(matcher.state()), nullptr, {}}};
  while (!path.empty()) {
    Visit& visit = path.back();
    if (visit.untried.empty()) {
      if (visit.via != nullptr) cursor_.retreat(*visit.via, visit.moved);
      path.pop_back();
      continue;
    }
    const Transition& step = visit.untried.front();
    visit.untried = visit.untried.subspan(1);
    if (!cursor_.allows(step)) continue;
    const Matcher::Entry* send = cursor_.next_of(step.sender);
    const Values* payload = send != nullptr ? &send->message.values() : nullptr;
    if (payload != nullptr && stepper_.step(step, payload, registers_ = nothing_known) == Chance::no) continue;
    const BacklogCursor::Advance moved = cursor_.advance(step);
    const std::uint32_t target =
        cursor_.at_end() ? 0 : nodes.try_emplace(cursor_.at(step.to), graph.nodes).first->second;
    graph.edges.push_back({.from = visit.node, .to = target, .transition = step.id, .payload = payload});
    if (graph.edges.size() > most_edges) throw Undecided({.kind = Cause::Kind::backlog_too_large});
    if (target == graph.nodes)
      path.push_back({graph.nodes++, protocol_.leaving(step.to), &step, moved});
    else
      cursor_.retreat(step, moved);
  }
  return graph;
}

Solution::Answer DataSearch::ask_solver(const Matcher& matcher) {
  constexpr std::size_t most_remembered = 1'000;  // a key is as large as its graph
  const RunGraph graph = runs_through(matcher);
  Packet question;
  question.put(matcher.registers());
  for (const RunGraph::Edge& edge : graph.edges) {
    const bool pinned = edge.payload != nullptr && protocol_.transitions[edge.transition].guard;
    question.put(edge.from).put(edge.to).put(edge.transition).put(pinned ? *edge.payload : Values());
  }
  if (answers_.size() > most_remembered) answers_.clear();
  const auto [entry, is_new] = answers_.try_emplace(question.bytes());
  if (is_new) entry->second = find_run(protocol_, graph, Wanted::answer).answer;
  return entry->second;
}

}  // namespace parley
