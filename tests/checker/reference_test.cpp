#include "tests/support/reference.hpp"

#include <gtest/gtest.h>

#include "checker/check.hpp"
#include "checker/finite/finite.hpp"
#include "tests/support/property.hpp"
#include "tests/support/random_protocol.hpp"
#include "tests/support/random_trace.hpp"

namespace parley::test {
namespace {

std::string listing(const Protocol& protocol, const Faults& faults) {
  std::string text;
  for (const auto& [role, condition] : faults) {
    text.append(text.empty() ? "" : ", ").append(protocol.roles[role]).append(" ").append(name_of(condition));
  }
  return text;
}

Faults faults_in(const Verdict& verdict) {
  Faults faults;
  for (const Violation& violation : verdict.violations) faults.emplace(violation.role, violation.condition);
  return faults;
}

/// What `role` sees of a path, which must lead from the start to `end`.
std::vector<ActionId> view_of(const Protocol& protocol, const Path& path, RoleId role, StateId& end) {
  std::vector<ActionId> view;
  end = protocol.initial;
  for (const Step& step : path) {
    const Transition& transition = protocol.transitions.at(step.transition);
    require(transition.from == end, "each step of a path starts where the last one ended");
    if (transition.involves(role)) view.push_back(transition.action);
    end = transition.to;
  }
  return view;
}

void require_sound_witness(const Protocol& protocol, const Violation& violation) {
  const Trace& trace = violation.trace;
  const std::string witness = listing(protocol, {{violation.role, violation.condition}}) + shown(protocol, trace);
  require(!trace.empty() && machines_can_perform(protocol, trace), "the machines can perform " + witness);
  require(first_bad_index(protocol, trace) == trace.size() - 1,
          "the last event is the first bad one of " + witness);

  const EventKind kind = violation.condition == Condition::receive_coherence ? EventKind::receive : EventKind::send;
  require(trace.back() == protocol.event_of(kind, violation.act) && trace.back().actor() == violation.role,
          "the role's act ends " + witness);
  StateId assumed = 0;
  StateId actual = 0;
  require(view_of(protocol, violation.assumed, violation.role, assumed) ==
              view_of(protocol, violation.actual, violation.role, actual),
          "both paths look the same for " + witness);
  require(protocol.transitions[violation.act.transition].from == assumed, "the act follows the assumed path");
  require(violation.due.has_value() == (violation.condition != Condition::send_coherence),
          "a message is due, except for send coherence");
  if (!violation.due) return;
  const Transition& due = protocol.transitions[violation.due->transition];
  require(due.from == actual && due.receiver == violation.role, "the role is due to receive after the actual path");
}

TEST(Checker, AndTheReferenceGiveModelLabelledVerdicts) {
  const std::pair<std::string, std::string> cases[] = {
      {"a() from P to Q; b() from R to S;", ""},
      {"choice at P { l() from P to Q; a() from R to Q; } or { k() from P to Q; b() from R to Q; }",
       "R send-coherence"},
      {"choice at P { l() from P to Q; a() from P to R; b() from Q to R; }"
       "or { k() from P to Q; b() from Q to R; a() from P to R; }",
       "R receive-coherence"},
      // Q's message cannot overtake in the first branch, because Q waits for R there.
      {"choice at P { l() from P to Q; a() from P to R; c() from R to Q; b() from Q to R; }"
       "or { k() from P to Q; b() from Q to R; }",
       ""},
      {"choice at P { l() from P to Q; a() from R to Q; } or { k() from P to Q; b() from Q to R; a() from R to Q; "
       "}",
       "R send-coherence, R no-mixed-choice"},
      {"rec L { choice at P { a() from P to Q; continue L; } or { b() from P to Q; c() from R to S; } }", ""},
  };
  for (const auto& [body, expected] : cases) {
    const Protocol protocol = protocol_from("protocol T(role P, role Q, role R, role S) {" + body + "}");
    EXPECT_EQ(listing(protocol, reference_faults(protocol)), expected) << body;
    EXPECT_EQ(listing(protocol, faults_in(decide(protocol))), expected) << body;
  }
}

TEST(Checker, AgreesWithTheReferenceWhicheverMethodIsUsed) {
  const FiniteTuning pairs_and_sat{0, 0};
  const FiniteTuning switching_early{1, 1};
  Tally tally;
  for_all_protocols(700, [&](const Protocol& protocol, Random&) {
    const Faults expected = reference_faults(protocol);
    for (const FiniteTuning& tuning : {pairs_and_sat, switching_early}) {
      const Verdict verdict = decide_finite(protocol, Deadline::never(), tuning);
      require(!verdict.open && faults_in(verdict) == expected,
              listing(protocol, faults_in(verdict)) + " are " + listing(protocol, expected));
      for (const Violation& violation : verdict.violations) require_sound_witness(protocol, violation);
    }
    for (const auto& [role, condition] : expected) tally.count(std::string(name_of(condition)));
    tally.count("implementable", expected.empty());
  });
  tally.expect_at_least({{"implementable", 100}, {"receive-coherence", 100}, {"send-coherence", 100}});
}

TEST(Checker, AgreesWithTheReferenceOnEveryRoleAndCondition) {
  Tally tally;
  for_all_protocols(2000, [&](const Protocol& protocol, Random&) {
    const Faults expected = reference_faults(protocol);
    const Verdict verdict = decide(protocol);
    require(faults_in(verdict) == expected,
            "[" + listing(protocol, expected) + "], not [" + listing(protocol, faults_in(verdict)) + "]");
    require(verdict.violations.size() == expected.size(), "one violation for each role and condition");
    require(verdict.result() == (expected.empty() ? ResultKind::implementable : ResultKind::not_implementable),
            "the result follows from the violations");
    tally.count("implementable", expected.empty() && is_nontrivial(protocol));
    tally.count("not-implementable", !expected.empty());
    for (const auto& [role, condition] : expected) tally.count(std::string(name_of(condition)));
    for (StateId state = 0; state < protocol.states.size() && expected.empty(); ++state) {
      for (const Transition& step : protocol.leaving(state)) {
        tally.count("good-self-loop", step.to == state);
        tally.count("good-choice-of-receiver", step.receiver != protocol.leaving(state).front().receiver);
      }
    }
  });
  tally.expect_at_least({{"implementable", 300},
                         {"not-implementable", 300},
                         {"send-coherence", 100},
                         {"receive-coherence", 100},
                         {"no-mixed-choice", 100},
                         {"good-self-loop", 20},
                         {"good-choice-of-receiver", 50}});
}

TEST(Checker, GivesWitnessesThatTheMachinesPerformAndThatFailAtTheirLastEvent) {
  Tally tally;
  for_all_protocols(1000, [&](const Protocol& protocol, Random&) {
    for (const Violation& violation : decide(protocol).violations) {
      require_sound_witness(protocol, violation);
      tally.count(std::string(name_of(violation.condition)));
    }
  });
  tally.expect_at_least({{"send-coherence", 50}, {"receive-coherence", 50}, {"no-mixed-choice", 50}});
}

TEST(Checker, AcceptsOnlyProtocolsWhoseReferenceMachinesBehave) {
  Tally tally;
  for_all_protocols(500, [&](const Protocol& protocol, Random& random) {
    if (decide(protocol).result() != ResultKind::implementable) return;
    for (int run = 0; run < 5; ++run) {
      const Trace trace = random_machine_trace(protocol, random, 30);
      require(conforms(protocol, trace), "this conforms:" + shown(protocol, trace));
      ReferenceSystem system(protocol);
      for (const Event& event : trace) system.perform(event);
      require(system.finished() || !system.enabled().empty(), "no deadlock after:" + shown(protocol, trace));
      tally.count("finished", system.finished());
    }
  });
  tally.expect_at_least({{"finished", 100}});
}

}  // namespace
}  // namespace parley::test
