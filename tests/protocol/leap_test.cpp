#include "protocol/guard/leap.hpp"
#include "tests/support/property.hpp"
#include "tests/support/random_protocol.hpp"

#include <fmt/format.h>
#include <gtest/gtest.h>

namespace parley::test {
namespace {

/// A loop with one state over `i`, `j` and `n`. It takes the first of its steps whose condition holds.
class Loop {
 public:
  explicit Loop(const std::vector<std::string>& guards) {
    for (const std::string& guard : guards) {
      const Protocol protocol =
          protocol_from("Initial state: (0)\nInitial register assignments: i=0, j=0, n=0\n(0) p->q:x{" + guard +
                        "} (0)\nFinal states: (1)");
      steps_.push_back({.checks = protocol.transitions[0].guard->conditions(),
                        .updates = protocol.transitions[0].guard->updates()});
    }
  }

  /// False if none is possible, or a value does not fit.
  bool step(Values& registers, LoopLeaper* leaper) {
    const Values before = registers;
    for (const Effect& effect : steps_) {
      if (!all_hold(effect.checks, {nullptr, before.data()})) {
        if (leaper != nullptr) leaper->note_barred(effect);
        continue;
      }
      for (const auto& [slot, value] : effect.updates) {
        if (evaluate(*value, {nullptr, before.data()}, registers[slot]) != Evaluation::ok) return false;
      }
      if (leaper == nullptr) return true;
      leaper->note_taken(effect);
      last = leaper->arrive({.low = static_cast<std::uint64_t>(&effect - steps_.data())}, registers);
      return true;
    }
    return false;
  }

  LoopLeaper::Leap last = LoopLeaper::Leap::none;

 private:
  std::vector<Effect> steps_;
};

TEST(LoopLeaper, EndsWhereTheStepsDo) {
  constexpr int most_steps = 1500;
  Tally tally;
  for_all(400, [&](const Case& made) {
    Random random(made.seed);
    const auto one_of = [&](const std::vector<std::string>& items) {
      return fmt::format(fmt::runtime(items[random.below(items.size())]), random.between(2, 40),
                         random.between(1, 7));
    };
    const auto update_of_n = [&] {
      return one_of({"n' = n + {1}", "n' = n + 1", "n' = (n + 1) % {0}", "n' = n + i", "n' = i * j", "n' = j / {1}",
                     "n' = n - i * {1}", "n' = n"});
    };
    const std::vector<std::string> guards{
        one_of({"j < {0}", "j < {0}", "j < i", "j != {0} * {1}", "j / {1} < {0}", "j * j < {0}",
                "j < {0} and n < 9 * {0}", "(j < {0} or n = {0})"}) +
            one_of({" and j' = j + 1 and ", " and j' = j + {1} and "}) + update_of_n(),
        one_of({"i < {0}", "i + n < 20 * {0}", "{0} - i > 0", "i % 50 != {0}"}) +
            one_of({" and j' = 0", " and j' = 0", " and j' = i", ""}) +
            one_of({" and i' = i + 1 and ", " and i' = i + {1} and "}) + update_of_n()};
    Loop loop(guards);
    Values walked{0, 0, 0};
    int steps = 0;
    while (steps < most_steps && loop.step(walked, nullptr)) ++steps;
    if (steps == most_steps) return;
    LoopLeaper leaper;
    Values leapt{0, 0, 0};
    int moves = 0;
    while (moves <= steps && loop.step(leapt, &leaper)) ++moves;
    require(leapt == walked, guards[0] + "; " + guards[1]);
    tally.count("leapt", moves < steps);
    tally.count("walked", moves == steps);
  });
  tally.expect_at_least({{"leapt", 100}, {"walked", 10}});
}

TEST(LoopLeaper, TakesAFewStepsWhateverTheCount) {
  const std::vector<std::pair<std::vector<std::string>, Values>> rows{
      {{"i < 1000000000000 and i' = i + 7"}, {1000000000006, 0, 0}},
      {{"i < 1000000000000 and i' = i + 1 and j' = (j + 1) % 1000"}, {1000000000000, 0, 0}},
      {{"i < 1000000000000 and i' = i + 1 and j' = 1 - j and n' = n + j"}, {1000000000000, 0, 500000000000}},
      {{"j < 1000000 and j' = j + 1 and n' = n + 3", "i < 999999 and i' = i + 1 and j' = 0"},
       {999999, 1000000, 3000000000000}}};
  for (const auto& [guards, expected] : rows) {
    Loop loop(guards);
    LoopLeaper leaper;
    Values registers{0, 0, 0};
    for (int moves = 0; moves < 100 && loop.step(registers, &leaper);) ++moves;
    EXPECT_TRUE(registers == expected) << guards.front() << " got to " << registers.front().to_json();
  }
}

TEST(LoopLeaper, SeesThatALoopNeverEnds) {
  Loop loop({"i != 5 and i' = (i + 2) % 6"});
  LoopLeaper leaper;
  Values registers{0, 0, 0};
  for (int moves = 0; moves < 20 && loop.last != LoopLeaper::Leap::endless; ++moves) loop.step(registers, &leaper);
  EXPECT_TRUE(loop.last == LoopLeaper::Leap::endless);
}

}  // namespace
}  // namespace parley::test
