#include "checker/symbolic/symbolic.hpp"

#include <fmt/core.h>

#include "checker/symbolic/conditions.hpp"
#include "checker/symbolic/news.hpp"
#include "checker/symbolic/well_formed.hpp"
#include "protocol/describe.hpp"
#include "protocol/support/sorted.hpp"

namespace parley {
namespace {

/// False if the work ends here.
bool establish_well_formed(Logic& logic, const Protocol& protocol, const PacketSink& send) {
  std::string question;
  Finding<Flaw> finding;
  for (const unsigned effort : efforts) {
    logic.set_effort(effort);
    finding =
        find_symbolic_flaw(logic, protocol, [&](const std::string& next) { send(question_news(question = next)); });
    if (finding.fault) send(news_of(*finding.fault));
    if (finding.obstacle.empty()) return !finding.fault;
  }
  send(closing_news("it is open " + question + ": " + finding.obstacle));
  return false;
}

/// The questions that the shape of the protocol does not answer by itself.
std::vector<std::pair<RoleId, Condition>> questions_of(const Protocol& protocol) {
  std::vector<bool> sends(protocol.roles.size());

  std::vector<std::vector<RoleId>> senders(protocol.roles.size());
  std::vector<std::size_t> steps_seen(protocol.roles.size());
  for (const Transition& transition : protocol.transitions) {
    sends[transition.sender] = true;
    senders[transition.receiver].push_back(transition.sender);
    ++steps_seen[transition.sender];
    if (transition.receiver != transition.sender) ++steps_seen[transition.receiver];
  }
  std::vector<std::pair<RoleId, Condition>> questions;
  for (std::size_t index = 0; index < protocol.roles.size(); ++index) {
    const auto role = static_cast<RoleId>(index);
    // One message leads to one state, so a role that sees every step knows where it is.
    if (steps_seen[role] == protocol.transitions.size()) continue;
    sort_unique(senders[role]);
    if (sends[role]) questions.emplace_back(role, Condition::send_coherence);
    if (senders[role].size() > 1) questions.emplace_back(role, Condition::receive_coherence);
    if (sends[role] && !senders[role].empty()) questions.emplace_back(role, Condition::no_mixed_choice);
  }
  return questions;
}

/// Every question gets a little effort before any gets more, so that a hard one hides no easy violation.
std::string answer_questions(Logic& logic, const Protocol& protocol, const PacketSink& send) {
  std::vector<std::pair<RoleId, Condition>> open = questions_of(protocol);
  std::map<RoleId, Product> products;
  std::string left_open;
  bool violated = false;
  for (const unsigned effort : efforts) {
    logic.set_effort(effort);
    left_open.clear();
    std::erase_if(open, [&](const std::pair<RoleId, Condition>& each) {
      const auto [role, condition] = each;
      const std::string question =
          fmt::format("whether {} holds for {}", name_of(condition), role_name(protocol, role));
      send(question_news(question));
      Product& product = products.try_emplace(role, logic, protocol, role).first->second;
      const Finding<Violation> finding = find_violation(logic, protocol, product, role, condition);
      if (finding.fault) send(news_of(*finding.fault));
      violated = violated || finding.fault;
      if (!finding.obstacle.empty() && left_open.empty())
        left_open = "it is open " + question + ": " + finding.obstacle;
      return finding.obstacle.empty();
    });
    // Once the verdict is known, further violations are worth only a moderate effort.
    if (open.empty() || (violated && effort > efforts.front())) break;
  }
  return left_open;
}

}  // namespace

SymbolicResult decide_symbolic(const Protocol& protocol, Scope scope, const Deadline& deadline) {
  return read_news(run_isolated(deadline, [&](const PacketSink& send) {
    Logic& logic = Logic::for_this_process();
    if (!establish_well_formed(logic, protocol, send)) return;
    send(closing_news(scope == Scope::implementability ? answer_questions(logic, protocol, send) : ""));
  }));
}

std::map<StateId, std::vector<std::uint32_t>> known_registers(const Protocol& protocol, RoleId role,
                                                              const Deadline& deadline) {
  IsolatedRun run = run_isolated(deadline, [&](const PacketSink& send) {
    const Product product(Logic::for_this_process(), protocol, role);
    for (const Product::Pair& pair : product.pairs()) {
      if (!protocol.can_act(role, pair.second)) continue;
      send(Packet().put(pair.first).put(Values(pair.agreed.begin(), pair.agreed.end())));
    }
  });
  std::map<StateId, std::vector<std::uint32_t>> known;
  if (!run.failure.empty()) return known;
  for (Packet& packet : run.packets) {
    const auto [entry, is_new] = known.try_emplace(packet.take<StateId>());
    std::vector<std::uint32_t> agreed;
    for (const Value& slot : packet.take_values()) {
      if (is_new || contains(entry->second, slot.as_int()))
        agreed.push_back(static_cast<std::uint32_t>(slot.as_int()));
    }
    entry->second = std::move(agreed);
  }
  return known;
}

}  // namespace parley
