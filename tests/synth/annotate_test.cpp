#include <gtest/gtest.h>

#include <stdexcept>

#include "readers/read.hpp"
#include "synth/machine.hpp"

namespace parley::test {
namespace {

/// A transition with one integer `x` as its payload.
struct Line {
  std::string from;
  std::string to;
  std::string sender;
  std::string receiver;
  std::string label;
  std::string guard = "true";
};

/// The machine of role C, in a protocol with the registers `r` and `s` that goes from state "0" to "end".
class MachineOfC {
 public:
  explicit MachineOfC(const std::vector<Line>& lines)
      : protocol_(read_protocol(Source("test.json", json_of(lines)))),
        machine_(synthesise(protocol_, protocol_.role_named("C"))) {}

  [[nodiscard]] bool needs_solver(const std::string& label) const { return find(label).second->needs_solver; }
  /// The names of the registers, run together.
  [[nodiscard]] std::string known_before(const std::string& label) const {
    std::string names;
    for (const std::string& name : machine_.known_in(*find(label).first, Machine::Known::registers)) names += name;
    return names;
  }
  [[nodiscard]] std::vector<std::string> expressions_before(const std::string& label) const {
    return machine_.known_in(*find(label).first, Machine::Known::expressions);
  }

 private:
  static std::string json_of(const std::vector<Line>& lines) {
    std::string transitions;
    for (const Line& line : lines) {
      if (!transitions.empty()) transitions += ',';
      transitions += R"({"from": ")" + line.from + R"(", "to": ")" + line.to + R"(", "sender": ")" + line.sender +
                     R"(", "receiver": ")" + line.receiver + R"(", "label": ")" + line.label +
                     R"(", "payload": [{"name": "x", "type": "int"}], "guard": ")" + line.guard + R"("})";
    }
    return R"({"format": "parley-protocol/1", "roles": ["A", "B", "C"], "registers": {"r": 0, "s": 0},
               "initial": "0", "final": ["end"], "transitions": [)" +
           transitions + "]}";
  }

  [[nodiscard]] std::pair<const Machine::LocalState*, const Machine::Edge*> find(const std::string& label) const {
    for (const Machine::LocalState& state : machine_.states) {
      for (const Machine::Edge& edge : state.edges) {
        const Transition& transition = protocol_.transitions[edge.transitions.front()];
        if (protocol_.signatures[transition.signature].label == label) return {&state, &edge};
      }
    }
    throw std::logic_error("the machine has no edge " + label);
  }

  Protocol protocol_;
  Machine machine_;
};

TEST(Annotate, ARoleKnowsWhatItHasSeen) {
  const MachineOfC machine({{"0", "1", "A", "C", "set", "r' == x"}, {"1", "end", "C", "B", "use", "x > r"}});
  EXPECT_EQ(machine.known_before("use"), "rs");
  EXPECT_FALSE(machine.needs_solver("use"));
}

TEST(Annotate, ASendThatTestsAnUnseenValueNeedsTheSolver) {
  const MachineOfC machine({{"0", "1", "A", "B", "set", "r' == x"},
                            {"1", "2", "C", "B", "blind", "x > r"},
                            {"2", "end", "C", "B", "sighted", "x > s"}});
  EXPECT_EQ(machine.known_before("blind"), "s");
  EXPECT_TRUE(machine.needs_solver("blind"));
  EXPECT_FALSE(machine.needs_solver("sighted"));
}

TEST(Annotate, WhatIsComputedFromAnUnseenValueIsUnknownToo) {
  const MachineOfC machine({{"0", "1", "A", "B", "set", "r' == x"},
                            {"1", "2", "B", "A", "move", "s' == r + 1"},
                            {"2", "end", "C", "B", "use", "x > s"}});
  EXPECT_EQ(machine.known_before("use"), "");
  EXPECT_TRUE(machine.needs_solver("use"));
}

TEST(Annotate, AnUnseenPayloadThatAnEquationFixesNeedsNoSolver) {
  const MachineOfC machine(
      {{"0", "1", "A", "B", "set", "x == s + 3 && r' == x"}, {"1", "end", "C", "B", "use", "x > r"}});
  EXPECT_FALSE(machine.needs_solver("use"));
}

TEST(Annotate, AnEquationGivesARegisterAwayAndABoundDoesNot) {
  const auto told = [](const std::string& hint) {
    return MachineOfC({{"0", "1", "A", "B", "set", "r' == x"},
                       {"1", "2", "B", "C", "hint", hint},
                       {"2", "end", "C", "A", "use", "x > r"}});
  };
  const MachineOfC equation = told("x == r + 2");
  EXPECT_EQ(equation.known_before("hint"), "s");
  EXPECT_EQ(equation.known_before("use"), "rs");
  EXPECT_FALSE(equation.needs_solver("use"));
  const MachineOfC bound = told("x > r");
  EXPECT_EQ(bound.known_before("use"), "s");
  EXPECT_TRUE(bound.needs_solver("use"));
}

TEST(Annotate, ASendPastAnUnseenBranchNeedsTheSolverOnlyIfTheBranchIsBlind) {
  const auto after = [](const std::string& receiver) {
    return MachineOfC({{"0", "1", "A", receiver, "set", "r' == x"},
                       {"1", "2", "A", "B", "high", "r > 0"},
                       {"1", "3", "A", "B", "low", "r <= 0"},
                       {"2", "end", "C", "A", "yes"},
                       {"3", "end", "C", "A", "no"}});
  };
  EXPECT_TRUE(after("B").needs_solver("yes"));
  EXPECT_FALSE(after("C").needs_solver("yes"));
}

TEST(Annotate, ASendPastAnUnseenCountingLoopNeedsTheSolverOnlyIfTheLoopMayNotEnd) {
  const auto after = [](const std::string& round) {
    return MachineOfC({{"0", "1", "A", "B", "set", "x > 0 && s' == x"},
                       {"1", "1", "A", "B", "tick", "r < s && " + round},
                       {"1", "2", "A", "B", "stop", "r >= s"},
                       {"2", "end", "C", "A", "done"}});
  };
  EXPECT_FALSE(after("r' == r + 1").needs_solver("done"));
  EXPECT_TRUE(after("r' == r + x").needs_solver("done"));
}

TEST(Annotate, ARoleKnowsAnExpressionThatItWasTold) {
  const MachineOfC machine({{"0", "1", "A", "B", "set", "r' == x"},
                            {"1", "2", "B", "C", "half", "x == r / 2"},
                            {"2", "end", "C", "A", "more", "x > 1 + r / 2"}});
  EXPECT_EQ(machine.known_before("more"), "s");
  EXPECT_EQ(machine.expressions_before("more"), std::vector<std::string>{"r / 2"});
  EXPECT_TRUE(machine.expressions_before("half").empty());
  EXPECT_FALSE(machine.needs_solver("more"));
}

TEST(Annotate, AReceiveNeedsTheSolverOnlyIfItHasARival) {
  const std::vector<Line> branches{{"0", "1", "A", "B", "set", "r' == x"},
                                   {"1", "2", "A", "B", "high", "r > 0"},
                                   {"1", "3", "A", "B", "low", "r <= 0"},
                                   {"2", "end", "A", "C", "direct", "x == r"}};
  const auto with = [&](std::vector<Line> lines) {
    lines.insert(lines.begin(), branches.begin(), branches.end());
    return MachineOfC(lines);
  };
  EXPECT_FALSE(with({{"3", "end", "B", "C", "relayed"}}).needs_solver("direct"));
  // Here A's message can arrive while B's is still due, and only its value tells the two branches apart.
  const MachineOfC racing = with({{"3", "4", "B", "C", "relayed"}, {"4", "end", "A", "C", "direct", "x == r"}});
  EXPECT_TRUE(racing.needs_solver("direct"));
  EXPECT_FALSE(racing.needs_solver("relayed"));
}

}  // namespace
}  // namespace parley::test
