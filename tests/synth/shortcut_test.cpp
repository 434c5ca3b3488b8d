#include "synth/data/knowledge.hpp"
#include "synth/data/register_knowledge.hpp"
#include "tests/support/expanded_protocol.hpp"
#include "tests/support/property.hpp"
#include "tests/support/random_protocol.hpp"
#include "tests/support/reference.hpp"

#include <fmt/format.h>
#include <gtest/gtest.h>

namespace parley::test {
namespace {

/// Leads one role through a random run, and before each of its events compares what it may send with the
/// expansion's canonical machine: the same labels, and for some values, drawn ones too, the same answer.
template <typename Mind>
class Comparison {
 public:
  Comparison(const ExpandedProtocol& both, RoleId role, Mind& mind) : both_(both), role_(role), mind_(mind) {}

  void run(Random& random) {
    mind_.restart();
    look_ahead({both_.finite.initial}, random);
    StateId state = both_.finite.initial;
    for (int steps = 0; steps < 60 && !both_.finite.leaving(state).empty(); ++steps) {
      const Transition& step = both_.finite.leaving(state)[random.below(both_.finite.leaving(state).size())];
      state = step.to;
      if (!step.involves(role_)) continue;
      const Message message = message_of(step);
      history_ += " " + both_.finite.signatures[step.signature].label;
      if (step.sender == role_) {
        const auto* send = mind_.send_that_allows(step.receiver, message);
        require(send != nullptr, "it sends the last of" + history_);
        mind_.sent(*send, message);
      } else {
        require(mind_.receive(step.sender, message), "it takes the last of" + history_);
      }
      look_ahead(moves_.at(step.action), random);
    }
  }

 private:
  [[nodiscard]] Message message_of(const Transition& step) const {
    return both_.to_symbolic({both_.finite.event_of(EventKind::send, {step.id, {}})}).front().message;
  }

  void look_ahead(Subset states, Random& random) {
    states = unseen_closure(both_.finite, role_, std::move(states));
    moves_ = moves_of(both_.finite, role_, states);
    std::map<std::pair<RoleId, SignatureId>, std::set<std::int64_t>> allowed;
    std::set<ActionId> listed;
    for (const StateId state : states) {
      for (const Transition& step : both_.finite.leaving(state)) {
        if (step.sender != role_ || !listed.insert(step.action).second) continue;
        const Message message = message_of(step);
        allowed[{step.receiver, message.signature()}].insert(message.values()[0].as_int());
      }
    }
    mind_.look_ahead();
    std::set<std::pair<RoleId, SignatureId>> offered;
    for (const auto& send : mind_.prospects().sends) {
      const std::pair kind(send.transition->receiver, send.transition->signature);
      offered.insert(kind);
      const Message drawn = mind_.draw(send, random.below(2) * random.next(), nullptr);
      require(allowed[kind].contains(drawn.values()[0].as_int()), "it draws what is allowed after" + history_);
    }
    require(offered.size() == allowed.size(), "it has the same sends after" + history_);
    for (const auto& [kind, values] : allowed) {
      const std::int64_t value = *values.rbegin() + random.between(-2, 1);
      require((mind_.send_that_allows(kind.first, Message(kind.second, no_transition, {value})) != nullptr) ==
                  values.contains(value),
              fmt::format("it agrees on {} after{}", value, history_));
    }
  }

  const ExpandedProtocol& both_;
  RoleId role_;
  Mind& mind_;
  std::map<ActionId, Subset> moves_;
  std::string history_;
};

bool sends_on_a_term(const RoleKit& kit) {
  return std::ranges::any_of(kit.machine->states, [&](const RegisterMachine::State& state) {
    return std::ranges::any_of(state.sends, [&](const RegisterMachine::Way& send) {
      return send.plan->tested >= slot_bit(kit.facts->protocol().registers.size());
    });
  });
}

TEST(DataActors, MakeTheMovesOfTheExpansionsCanonicalMachinesByEachShortcut) {
  Tally tally;
  for_all_everyday_protocols(80, [&](const ExpandedProtocol& both, Random& random) {
    for (RoleId role = 0; role < both.symbolic.role_count(); ++role) {
      const RoleKit& kit = RoleKit::of(both.symbolic, role);
      if (kit.machine) {
        RegisterKnowledge mind(kit);
        Comparison(both, role, mind).run(random);
        tally.count("a register machine");
        tally.count("a register machine with a term", sends_on_a_term(kit));
      }
      Knowledge mind(both.symbolic, role);
      for (int run = 0; run < 2; ++run) Comparison(both, role, mind).run(random);
      const Shortcuts& used = mind.shortcuts();
      tally.count("a known term", used.known_terms > 0);
      tally.count("a leap", used.leaps > 0);
      tally.count("an ending loop", used.ending_loops > 0);
      tally.count("a summary", used.summaries > 0);
      tally.count("a remembered answer", used.remembered > 0);
    }
  });
  tally.expect_at_least({{"a register machine", 40},
                         {"a register machine with a term", 3},
                         {"a known term", 10},
                         {"a leap", 5},
                         {"an ending loop", 3},
                         {"a summary", 10},
                         {"a remembered answer", 10}});
}

TEST(DataActors, AskAboutASummaryThatDoesNotGrow) {
  // C is told two things of the sum, from which only the solver gets a third.
  const Protocol protocol = protocol_from(
      "protocol T(role A, role B, role C) { rec X [sum: int = 0] { add(x: int{x > 0}) from A to B;"
      "half(h: int{h == (sum + x) / 2}) from B to C; quarter(q: int{q == (sum + x) / 4}) from C to A;"
      "continue X [sum + x]; } }");
  Knowledge mind(protocol, protocol.role_named("C"));
  mind.restart();
  const SignatureId half = protocol.transitions[1].signature;
  for (std::int64_t round = 1; round <= 20; ++round) {
    mind.look_ahead();
    ASSERT_TRUE(mind.receive(protocol.role_named("B"), Message(half, no_transition, {7 * round})));
    mind.look_ahead();
    const Offer& send = mind.prospects().sends.at(0);
    const Message drawn = mind.draw(send, 0, nullptr);
    EXPECT_EQ(drawn.values()[0], Value(7 * round / 2));
    mind.sent(send, drawn);
  }
  EXPECT_GE(mind.shortcuts().summaries, 36);
}

}  // namespace
}  // namespace parley::test
