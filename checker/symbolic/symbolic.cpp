#include "checker/symbolic/symbolic.hpp"

#include "base/sorted.hpp"
#include "checker/shape.hpp"
#include "checker/symbolic/conditions.hpp"
#include "checker/symbolic/progress.hpp"
#include "checker/symbolic/well_formed.hpp"

namespace parley {
namespace {

/// False if the work ends here.
bool rule_out_flaws(SmtContext& smt, const Protocol& protocol, Scope scope, const ProgressWriter& progress) {
  Question question{.kind = Question::Kind::assertions};
  if (scope == Scope::assertions) progress.turn_to(question);
  SearchResult<Flaw> search;
  for (const unsigned effort : efforts) {
    smt.set_effort(effort);
    search =
        scope == Scope::assertions
            ? find_failed_assertion(smt, protocol)
            : find_symbolic_flaw(smt, protocol, [&](const Question& next) { progress.turn_to(question = next); });
    if (search.fault) progress.found(*search.fault);
    if (search.fault) progress.finish({});
    if (!search.obstacle) return !search.fault;
  }
  progress.finish(OpenQuestion{.question = question, .obstacle = *search.obstacle});
  return false;
}

/// The questions that the shape of the protocol does not answer by itself.
std::vector<std::pair<RoleId, Condition>> questions_of(const Protocol& protocol) {
  std::vector<bool> sends(protocol.roles.size());
  std::vector<std::vector<RoleId>> senders(protocol.roles.size());

  for (const Transition& transition : protocol.transitions) {
    sends[transition.sender] = true;
    senders[transition.receiver].push_back(transition.sender);
    if (transition.times_out()) sends[transition.receiver] = true;
  }
  std::vector<std::pair<RoleId, Condition>> questions;
  for (std::size_t index = 0; index < protocol.roles.size(); ++index) {
    const auto role = static_cast<RoleId>(index);
    const Network& network = protocol.network;
    const bool knows_all = sees_everything(protocol, role);
    sort_unique(senders[role]);
    const bool has_several = senders[role].size() > 1;
    if (sends[role] && !knows_all) questions.emplace_back(role, Condition::send_coherence);
    if (network.has_mailboxes()) {
      if (has_several) questions.emplace_back(role, Condition::mailbox_race);
    } else if (network.reorders() ? !senders[role].empty() : has_several && !knows_all) {
      questions.emplace_back(role, Condition::receive_coherence);
    }
    if (sends[role] && !senders[role].empty() && !knows_all)
      questions.emplace_back(role, Condition::no_mixed_choice);
  }
  return questions;
}

/// Every question gets a little effort before any gets more, so that a hard one hides no easy violation.
std::optional<OpenQuestion> answer_questions(SmtContext& smt, const Protocol& protocol,
                                             std::vector<std::pair<RoleId, Condition>> open,
                                             const ProgressWriter& progress) {
  std::map<RoleId, Product> products;
  std::optional<OpenQuestion> left_open;
  bool violated = false;
  for (const unsigned effort : efforts) {
    smt.set_effort(effort);
    left_open.reset();
    std::erase_if(open, [&](const std::pair<RoleId, Condition>& each) {
      const auto [role, condition] = each;
      const Question question{.kind = Question::Kind::condition, .role = role, .condition = condition};
      progress.turn_to(question);
      const SearchResult<Violation> search =
          condition == Condition::mailbox_race
              ? find_race(smt, protocol, role)
              : find_violation(smt, protocol, products.try_emplace(role, smt, protocol, role).first->second, role,
                               condition);
      if (search.fault) progress.found(*search.fault);
      violated = violated || search.fault;
      if (search.obstacle && !left_open) left_open = {.question = question, .obstacle = *search.obstacle};
      return !search.obstacle;
    });
    // Once the verdict is known, further violations are worth only a moderate effort.
    if (open.empty() || (violated && effort > efforts.front())) break;
  }
  return left_open;
}

}  // namespace

Verdict decide_symbolic(const Protocol& protocol, Scope scope, const Deadline& deadline) {
  return read_progress(run_isolated(deadline, [&](const PacketSink& send) {
    SmtContext& smt = SmtContext::for_this_process();
    prepare_for(smt, protocol);
    const ProgressWriter progress(send);
    if (!rule_out_flaws(smt, protocol, Scope::well_formedness, progress)) return;
    if (scope >= Scope::assertions && protocol.has_assertions &&
        !rule_out_flaws(smt, protocol, Scope::assertions, progress))
      return;
    progress.finish(scope == Scope::implementability
                        ? answer_questions(smt, protocol, questions_of(protocol), progress)
                        : std::nullopt);
  }));
}

Verdict decide_conditions(const Protocol& protocol, RoleId role, const std::vector<Condition>& conditions,
                          const Deadline& deadline) {
  std::vector<std::pair<RoleId, Condition>> questions;
  questions.reserve(conditions.size());
  for (const Condition condition : conditions) questions.emplace_back(role, condition);
  return read_progress(run_isolated(deadline, [&](const PacketSink& send) {
    SmtContext& smt = SmtContext::for_this_process();
    prepare_for(smt, protocol);
    const ProgressWriter progress(send);
    progress.finish(answer_questions(smt, protocol, questions, progress));
  }));
}

// A register is known in a state if the product's copies agree on it wherever the first is in that state and the
// second is ready for a step of the role too. That misses some: the copies take an unseen `r' == 5` at different
// times, and no fact "they agree" carries the 5 from one to the other.
std::map<StateId, std::vector<std::uint32_t>> known_registers(const Protocol& protocol, RoleId role,
                                                              const Deadline& deadline) {
  IsolatedRun run = run_isolated(deadline, [&](const PacketSink& send) {
    SmtContext& smt = SmtContext::for_this_process();
    prepare_for(smt, protocol);
    const Product product(smt, protocol, role);
    for (const Product::Pair& pair : product.pairs()) {
      if (!protocol.can_act(role, pair.second)) continue;
      send(Packet().put(pair.first).put(pair.agreed));
    }
  });
  std::map<StateId, std::vector<std::uint32_t>> known;
  if (run.end != IsolatedRun::End::returned) return known;
  for (Packet& packet : run.packets) {
    const auto [entry, is_new] = known.try_emplace(packet.take<StateId>());
    std::vector<std::uint32_t> agreed;
    for (const std::uint32_t slot : packet.take<std::vector<std::uint32_t>>()) {
      if (is_new || contains(entry->second, slot)) agreed.push_back(slot);
    }
    entry->second = std::move(agreed);
  }
  return known;
}

}  // namespace parley
