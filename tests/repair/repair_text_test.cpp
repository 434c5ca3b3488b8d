// Repairs of Scribble text in which one statement stands for several transitions, or several for one.
#include "report/repair.hpp"

#include "readers/edit/editor.hpp"
#include "simulator/verify.hpp"
#include "tests/support/property.hpp"
#include "tests/support/random_protocol.hpp"
#include "tests/support/reference.hpp"
#include "tests/support/reference_repair.hpp"

#include <fmt/format.h>
#include <gmock/gmock.h>

namespace parley::test {
namespace {

/// Over the roles A, B and the family W of two, with ranges, several receivers, `foreach`, calls and a loop.
class RandomText {
 public:
  explicit RandomText(Random& random) : random_(random) {}

  std::string whole() {
    const std::string first = statement();
    const std::string one = branch();
    const std::string other = branch();
    return fmt::format(
        "const N = 2;\nglobal protocol T(role A, role B, role W[N]) {{\nrec L {{\n{}choice at A {{\n{}}} or "
        "{{\n{}{}}}\n}}\n}}\n"
        "aux global protocol Ask(role X, role Y) {{\nq() from X to Y;\nchoice at Y {{\nr() from Y to X;\n}} or "
        "{{\ns() from Y to X;\n}}\n}}\n",
        first, one, other, one_of({"", "continue L;\n"}));
  }

 private:
  std::string one_of(const std::vector<std::string>& items) { return items[random_.below(items.size())]; }

  std::string statement() {
    const std::string label = one_of({"a", "b"});
    return fmt::format(
        fmt::runtime(one_of({"", "{}() from B to A;\n", "{}() from W[1,N] to B;\n", "{}() from B to W[1,N];\n",
                             "{}() from W[1] to A;\n", "{}() from A to B, W[2];\n", "do Ask(B, W[1]);\n",
                             "foreach W[I:1,N] {{\n{}() from W[I] to A;\n}}\n",
                             "foreach W[I:1,N] {{\ndo Ask(W[I], B);\n}}\n"})),
        label);
  }

  std::string branch() {
    std::string text = one_of({"a() from A to B;\n", "b() from A to B;\n", "c() from A to W[1,N];\n"});
    for (std::size_t count = 1 + random_.below(2); count > 0; --count) text += statement();
    return text;
  }

  Random& random_;
};

std::optional<Protocol> well_formed(const std::string& text, const Network& network) try {
  Protocol protocol = protocol_from(text).on(network);
  return decide_well_formedness(protocol).flaw ? std::nullopt : std::optional(std::move(protocol));
} catch (const Error&) {
  return {};
}

/// The text with one more statement that passes the reference, if there is one. Where branches begin alike, a
/// message in only one of them would move the choice, which no repair does.
std::optional<std::string> repaired_by_one(const Protocol& protocol) {
  const std::unique_ptr<ProtocolEditor> editor = make_editor(protocol);
  const auto old_steps = [&](const Protocol& made) {
    return std::ranges::count_if(
        made.transitions, [&](const Transition& step) { return made.signatures[step.signature].label != "new"; });
  };
  for (std::size_t spot = 0; spot < editor->spots.size(); ++spot) {
    for (const std::string& sender : *editor->spots[spot].roles) {
      for (const std::string& receiver : *editor->spots[spot].roles) {
        const NewMessage message{spot, sender, receiver, "new"};
        std::string text = edited(protocol.sources.files.front().text(), editor->edits_for({&message, 1}));
        const std::optional<Protocol> made =
            sender == receiver ? std::nullopt : well_formed(text, protocol.network);
        if (made && old_steps(*made) == old_steps(protocol) && reference_faults(*made).empty()) return text;
      }
    }
  }
  return {};
}

TEST(Repair, IsSoundAndSmallestWithFamiliesAndCalls) {
  Tally tally;
  for_all(60, [&](const Case& made) {
    Random random(made.seed);
    const std::string text = RandomText(random).whole();
    const std::optional<Protocol> protocol = well_formed(text, network_named(network_names()[random.below(3)]));
    if (!protocol || reference_faults(*protocol).empty()) return;
    const std::string setting = fmt::format(" on {} for\n{}", name_of(protocol->network.kind), text);
    const RepairResult found = find_repair(*protocol, verify(*protocol), {.seconds = 60, .most_plans = 1'000});
    require(!found.repairs.empty() || !protocol->network.is_default(), "a repair" + setting);
    if (found.least_size > 1) {
      const std::optional<std::string> smaller = repaired_by_one(*protocol);
      require(!smaller, "no repair like\n" + smaller.value_or("") + setting);
      tally.count("none-with-1");
    }
    if (found.repairs.empty()) return;
    const Repair& repair = found.repairs.front();
    const Protocol repaired = protocol_from(repair.revision.bytes).on(protocol->network);
    require(reference_faults(repaired).empty() && has_old_runs(*protocol, repaired),
            "a pass with the old runs of\n" + repair.revision.bytes + setting);
    tally.count("repaired");
    tally.count("with-a-range", std::ranges::any_of(repair.added, [](const AddedMessage& each) {
                  return each.receiver == "W[1,N]";
                }));
  });
  tally.expect_at_least({{"repaired", 20}, {"none-with-1", 8}, {"with-a-range", 3}});
}

TEST(Repair, ASearchThatIsCutShortStillGivesARepairAndSaysSo) {
  std::string body;
  for (int i = 0; i < 6; ++i)
    body += fmt::format(
        "choice at A {{ a{0}() from A to B; b{0}() from C to B; }} or {{ c{0}() from A to B; d{0}() from C to B; "
        "}}\n",
        i);
  for (const std::string& network : network_names()) {
    const Protocol protocol =
        protocol_from("global protocol T(role A, role B, role C) {\n" + body + "}\n").on(network_named(network));
    const RepairAttempt attempt(protocol, {.seconds = 600, .most_plans = 1});
    EXPECT_TRUE(reference_faults(protocol_from(attempt.file()).on(protocol.network)).empty());
    const Report report = attempt.report({});
    EXPECT_THAT(report.text, testing::HasSubstr("perhaps not the fewest"));
    EXPECT_THAT(report.json(), testing::HasSubstr(R"("minimal":false)"));
  }
}

}  // namespace
}  // namespace parley::test
