#include "solver/queries.hpp"

#include "base/components.hpp"
#include "base/process/isolate.hpp"
#include "protocol/outcome.hpp"
#include "protocol/packing.hpp"
#include "solver/answers.hpp"
#include "solver/system.hpp"

#include <atomic>
#include <deque>

namespace parley {
namespace {

enum class Topic : std::uint8_t { conditions, run, summary, facts };

constexpr double seconds_for_a_question = 15;
/// A summary only saves work.
constexpr double seconds_for_a_summary = 2;
/// Z3 4.8 leaks terms, so a process does not live for ever.
constexpr std::size_t most_questions_for_a_process = 5'000;

std::atomic<std::uint64_t> calls = 0;

void put_graph(Packet& packet, const RunGraph& graph) {
  packet.put(graph.nodes).put(graph.starts).put(graph.edges.size());
  for (const auto& [from, to, transition, payload, demand] : graph.edges)
    packet.put(from)
        .put(to)
        .put(transition)
        .put(payload != nullptr ? std::optional(*payload) : std::nullopt)
        .put(demand);
}

/// The graph points into `payloads`.
RunGraph take_graph(Packet& packet, std::deque<Values>& payloads) {
  RunGraph graph{.nodes = packet.take<std::uint32_t>(), .starts = packet.take<std::vector<RunGraph::Start>>()};
  graph.edges.resize(packet.take());
  for (auto& [from, to, transition, payload, demand] : graph.edges) {
    from = packet.take<std::uint32_t>();
    to = packet.take<std::uint32_t>();
    transition = packet.take<TransitionId>();
    if (auto values = packet.take<std::optional<Values>>()) payload = &payloads.emplace_back(std::move(*values));
    demand = packet.take<ExprPtr>();
  }
  return graph;
}

void send_facts(const Protocol& protocol, const PacketSink& send) {
  SmtContext smt;
  prepare_for(smt, protocol);
  const Invariants invariants = find_invariants(smt, protocol);
  send(Packet().put(invariants));
  for (RoleId role = 0; role < protocol.role_count(); ++role)
    send(Packet().put(unseen_loops_end(smt, protocol, invariants, role)));
}

void answer(const Protocol& protocol, Packet& request, const PacketSink& send) {
  const auto topic = request.take<Topic>();
  if (topic == Topic::facts) return send_facts(protocol, send);
  SmtContext& smt = SmtContext::for_this_process();
  if (topic == Topic::conditions) {
    const auto conditions = request.take<std::vector<ExprPtr>>();
    return send(Packet().put(answers::solve_conditions(smt, conditions, request.take<std::vector<Slot>>())));
  }
  std::deque<Values> payloads;
  const RunGraph graph = take_graph(request, payloads);
  if (topic == Topic::run)
    return send(Packet().put(answers::find_run(smt, protocol, graph, request.take<Wanted>())));
  send(Packet().put(answers::summarise_runs(smt, protocol, graph, request.take<std::vector<std::uint32_t>>())));
}

/// A shared table: one solver process, or one for each thread that asks at the same time.
class SolverProcesses {
 public:
  explicit SolverProcesses(const Protocol& protocol) : protocol_(protocol) {}

  IsolatedRun ask(const Packet& request, double seconds) const {
    std::unique_ptr<IsolatedProcess> process = take_idle();
    if (process->age() >= most_questions_for_a_process) process->stop();
    ++calls;
    IsolatedRun run = process->ask(request, Deadline(seconds));
    const std::lock_guard lock(mutex_);
    idle_.push_back(std::move(process));
    return run;
  }

 private:
  std::unique_ptr<IsolatedProcess> take_idle() const {
    const std::lock_guard lock(mutex_);
    if (idle_.empty())
      return std::make_unique<IsolatedProcess>(
          [this](Packet& request, const PacketSink& send) { answer(protocol_, request, send); });
    std::unique_ptr<IsolatedProcess> process = std::move(idle_.back());
    idle_.pop_back();
    return process;
  }

  const Protocol& protocol_;
  mutable std::mutex mutex_;
  mutable std::vector<std::unique_ptr<IsolatedProcess>> idle_;
};

/// `Answer()` if there is none.
template <typename Answer>
Answer answer_to(const Protocol& protocol, const Packet& request, double seconds = seconds_for_a_question) {
  // A process dies with the thread that made it, which may end just as another thread asks.
  constexpr int most_tries = 3;
  for (int tried = 0; tried < most_tries && !interrupt_is_overdue(); ++tried) {
    IsolatedRun run = protocol.table<SolverProcesses>().ask(request, seconds);
    if (!run.packets.empty()) return run.packets.front().take<Answer>();
    if (run.end != IsolatedRun::End::died) break;
  }
  if (interrupt_is_overdue()) throw Interrupted();
  return {};
}

}  // namespace

std::uint64_t solver_calls() { return calls; }

Solution solve_conditions(const Protocol& protocol, const std::vector<ExprPtr>& conditions,
                          const std::vector<Slot>& unknowns) {
  return answer_to<Solution>(protocol, Packet().put(Topic::conditions).put(conditions).put(unknowns));
}

Solution find_run(const Protocol& protocol, const RunGraph& graph, Wanted wanted) {
  constexpr std::uint32_t goal = 0;
  Adjacency successors(graph.nodes);
  std::vector<std::uint32_t> starts;
  for (const RunGraph::Edge& edge : graph.edges) successors[edge.from].push_back(edge.to);
  for (const RunGraph::Start& start : graph.starts) starts.push_back(start.node);
  if (!reachable_from(successors, starts)[goal]) return {Solution::Answer::none, {}};
  Packet request;
  put_graph(request.put(Topic::run), graph);
  return answer_to<Solution>(protocol, request.put(wanted));
}

std::optional<std::vector<RunGraph::Start>> summarise_runs(const Protocol& protocol, const RunGraph& graph,
                                                           const std::vector<std::uint32_t>& ends) {
  Packet request;
  put_graph(request.put(Topic::summary), graph);
  return answer_to<std::optional<std::vector<RunGraph::Start>>>(protocol, request.put(ends), seconds_for_a_summary);
}

ProvedFacts::ProvedFacts(const Protocol& protocol)
    : invariants(protocol.states.size()),
      loops_end(protocol.roles.size(), std::vector<bool>(protocol.states.size())) {
  IsolatedRun run = protocol.table<SolverProcesses>().ask(Packet().put(Topic::facts), seconds_for_a_question);
  if (!run.packets.empty()) invariants = run.packets.front().take<Invariants>();
  for (std::size_t role = 0; role + 1 < run.packets.size(); ++role)
    loops_end[role] = run.packets[role + 1].take<std::vector<bool>>();
}

}  // namespace parley
