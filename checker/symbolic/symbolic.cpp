#include "checker/symbolic/symbolic.hpp"

#include "base/sorted.hpp"
#include "checker/shape.hpp"
#include "checker/symbolic/conditions.hpp"
#include "checker/symbolic/progress.hpp"
#include "checker/symbolic/split.hpp"
#include "checker/symbolic/well_formed.hpp"
#include "protocol/guard/terms.hpp"

namespace parley {
namespace {

/// What every question about one protocol starts from, in the solver's process.
struct Groundwork {
  explicit Groundwork(const Protocol& written) : smt(SmtContext::for_this_process()), as_written(written) {
    prepare_for(smt, written);
    invariants = find_invariants(smt, written);
    split = split_on_small_factors(smt, written, invariants);
  }

  [[nodiscard]] const Protocol& protocol() const { return split ? split->protocol : as_written; }
  /// Spacer finds out by itself which conditions agree, but not which quotients and products.
  [[nodiscard]] std::vector<ExprPtr> terms_for(RoleId role) const {
    constexpr std::size_t most = 48;
    std::vector<ExprPtr> terms = terms_of_role(as_written, role, most);
    std::erase_if(terms, [](const ExprPtr& term) { return term->type != Type::integer; });
    if (split) terms.insert(terms.end(), split->sums.begin(), split->sums.end());
    return terms;
  }

  SmtContext& smt;
  const Protocol& as_written;
  Invariants invariants;
  std::optional<SplitProtocol> split;
};

/// False if the work ends here.
bool rule_out_flaws(const Groundwork& ground, Scope scope, const ProgressWriter& progress) {
  SmtContext& smt = ground.smt;
  Question question{.kind = Question::Kind::assertions};
  if (scope == Scope::assertions) progress.turn_to(question);
  SearchResult<Flaw> search;
  for (const unsigned effort : efforts) {
    smt.set_effort(effort);
    search = scope == Scope::assertions
                 ? find_failed_assertion(smt, ground.protocol(), ground.invariants)
                 : find_symbolic_flaw(smt, ground.protocol(), ground.invariants,
                                      [&](const Question& next) { progress.turn_to(question = next); });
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
std::optional<OpenQuestion> answer_questions(const Groundwork& ground,
                                             std::vector<std::pair<RoleId, Condition>> open,
                                             const ProgressWriter& progress) {
  SmtContext& smt = ground.smt;
  const Protocol& protocol = ground.protocol();
  std::map<RoleId, Product> products;
  const auto product_of = [&](RoleId role) -> Product& {
    return products.try_emplace(role, smt, protocol, ground.invariants, role, ground.terms_for(role)).first->second;
  };
  std::optional<OpenQuestion> left_open;
  bool violated = false;
  for (const unsigned effort : efforts) {
    smt.set_effort(effort);
    left_open.reset();
    std::erase_if(open, [&](const std::pair<RoleId, Condition>& each) {
      const auto [role, condition] = each;
      const Question question{.kind = Question::Kind::condition, .role = role, .condition = condition};
      progress.turn_to(question);
      const SearchResult<Violation> search = condition == Condition::mailbox_race
                                                 ? find_race(smt, protocol, role)
                                                 : find_violation(smt, protocol, product_of(role), role, condition);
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
    const Groundwork ground(protocol);
    const ProgressWriter progress(send);
    if (!rule_out_flaws(ground, Scope::well_formedness, progress)) return;
    if (scope >= Scope::assertions && protocol.has_assertions &&
        !rule_out_flaws(ground, Scope::assertions, progress))
      return;
    progress.finish(scope == Scope::implementability ? answer_questions(ground, questions_of(protocol), progress)
                                                     : std::nullopt);
  }));
}

Verdict decide_conditions(const Protocol& protocol, RoleId role, const std::vector<Condition>& conditions,
                          const Deadline& deadline) {
  std::vector<std::pair<RoleId, Condition>> questions;
  questions.reserve(conditions.size());
  for (const Condition condition : conditions) questions.emplace_back(role, condition);
  return read_progress(run_isolated(deadline, [&](const PacketSink& send) {
    const ProgressWriter progress(send);
    progress.finish(answer_questions(Groundwork(protocol), questions, progress));
  }));
}

// A term is known in a state if the product's copies agree on it wherever the first is in that state and the second
// is ready for a step of the role too.
std::map<StateId, std::vector<std::uint32_t>> known_terms(const Protocol& protocol, RoleId role,
                                                          const std::vector<ExprPtr>& terms,
                                                          const Deadline& deadline) {
  IsolatedRun run = run_isolated(deadline, [&](const PacketSink& send) {
    SmtContext& smt = SmtContext::for_this_process();
    prepare_for(smt, protocol);
    const Invariants invariants = find_invariants(smt, protocol);
    const Product product(smt, protocol, invariants, role, terms);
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
