#include "tests/support/everyday_text.hpp"

#include "base/text/wording.hpp"

#include <fmt/format.h>

#include <vector>

namespace parley::test {
namespace {

using Words = std::vector<std::string>;

/// R0 and R1 hold the numbers. R2 is told something of them, and answers.
class Story {
 public:
  explicit Story(Random& random) : random_(random) {}

  std::string text(std::size_t size) {
    // Products and remainders of unseen values in counting loops would be past the solver.
    const bool counts = random_.one_in(2);
    is_told_ = counts && !random_.one_in(3);
    values_ = is_told_ ? one_of<Words>({{"i", "i + b"}, {"i", "j"}})
              : counts ? one_of<Words>({{"0", "1"}, {"0", "b"}, {"a", "i"}})
                       : one_of<Words>({{"a / 2", "a / 2 + 1"},
                                        {"a * b", "2 + b * a"},
                                        {"a + b", "(a + b) / 2"},
                                        {"a + b", "a - b + 4"},
                                        {"a % 3", "(a + 1) % 3"},
                                        {"a / (b + 1)", "a / (1 + b) + 2"}});
    tests_ = one_of<Words>({{"a + b > 3", "b + a >= 2"}, {"a < 2", "a == b"}, {"i > 9", "a == 1 || b > 2"}});
    // An actor lists the values of an unseen payload only if a plain bound shows that they are few.
    step(0, is_told_ ? 2 : 1, "!(x > 3) && a' == x");
    step(0, is_told_ || random_.one_in(3) ? 2 : 1, one_of({"x <= 3", "!(x > 3)", "!(x > 3)"}) + " && b' == x");
    for (std::size_t parts = (counts ? 0 : 3) + random_.below(std::min<std::size_t>(size, 3) + 1); parts > 0;
         --parts)
      add_part(random_.below(counts ? 7 : 5));
    if (counts) count();
    answer();
    const bool loops = random_.one_in(2);
    if (loops) edge(state_, 0, 1, 2, "b", "x == 0");
    return fmt::format(
        R"({{"format":"parley-protocol/1","roles":["R0","R1","R2"],"registers":{{"a":0,"b":0,"i":0,"j":0}},)"
        "\"initial\":0,\"final\":[{}],\"transitions\":[\n{}]}}\n",
        loops ? "" : std::to_string(state_), joined(transitions_, ",\n"));
  }

 private:
  template <typename Item = std::string>
  Item one_of(const std::vector<Item>& items) {
    return items[random_.below(items.size())];
  }

  void edge(int from, int to, int sender, int receiver, const std::string& label, const std::string& guard) {
    transitions_.push_back(fmt::format(
        R"({{"from":{},"to":{},"sender":"R{}","receiver":"R{}","label":"{}","payload":[{{"name":"x","type":"int"}}],"guard":"0 <= x && {}"}})",
        from, to, sender, receiver, label, guard));
  }
  void step(int sender, int receiver, const std::string& guard, const std::string& label = "a") {
    edge(state_, state_ + 1, sender, receiver, label, guard);
    ++state_;
  }
  void branch(int sender, int receiver) {
    const std::string test = one_of(tests_);
    edge(state_, state_ + 1, sender, receiver, "b", fmt::format("x == 0 && !({})", test));
    step(sender, receiver, fmt::format("x == 0 && ({})", test));
  }
  void answer() {
    if (random_.one_in(3)) return branch(2, 0);
    step(2, 0, "x" + one_of({" == ", " == ", " <= "}) + one_of(values_));
  }

  void count() {
    const std::string limit = is_told_ ? one_of({"4 * a + 3", "12", "3 * b"}) : "4 * a + 3";
    step(0, 1, "x == 0 && i' == 0 && j' == 0");
    if (is_told_ && random_.one_in(4)) {
      edge(state_, state_, 0, 1, "b", "x == 0 && i < 3 * a && j < 2 && j' == j + 1");
      edge(state_, state_, 0, 1, "c", "x == 0 && i < 3 * a && j >= 2 && j' == 0 && i' == i + 1");
      return step(0, 1, "x == 0 && i >= 3 * a");
    }
    Words rounds{"x == i && i < {0} && i' == i + 1", "1 <= x && i + x <= {0} && i' == i + x"};
    if (is_told_ && !random_.one_in(3))
      rounds = {"x == 0 && i < {0} && i' == i + b % 2 + 1", "x == 0 && i < {0} && i' == i + 1 && j' == (j + 1) % 3",
                "x == 0 && i < {0} && i' == (i + 1) % 8"};
    edge(state_, state_, 0, 1, "b", fmt::format(fmt::runtime(one_of(rounds)), limit));
    step(0, 1, "x == 0 && i >= " + limit);
  }

  void add_part(std::size_t kind) {
    switch (kind) {
      case 0: return step(1, 2, "x == " + values_.front());
      case 1: return branch(1, 2);
      case 2: return step(0, is_told_ ? 2 : 1, "x <= a && b + x <= 4 && a' == a - x && b' == b + x");
      case 3: return answer();
      case 4: step(1, 2, "x == " + values_.front()); return answer();
      default: count();
    }
  }

  Random& random_;
  Words values_;
  Words tests_;
  Words transitions_;
  bool is_told_ = false;  // R2 sees `a` and `b`
  int state_ = 0;
};

}  // namespace

std::string everyday_text(Random& random, std::size_t size) { return Story(random).text(size); }

}  // namespace parley::test
