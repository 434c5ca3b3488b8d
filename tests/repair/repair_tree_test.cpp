// Repairs of Scribble text with `par` and `try`, read back into a tree for the reference.
#include "repair/repair.hpp"

#include "repair/labels.hpp"
#include "repair/lavish.hpp"
#include "simulator/verify.hpp"
#include "tests/support/concurrent_case.hpp"

#include <gtest/gtest.h>

#include <regex>
#include <sstream>

namespace parley::test {
namespace {

using Kind = Statement::Kind;

/// Reads what `text_of` writes, with one statement a line. A longer label becomes a letter that no tree has.
class TreeReader {
 public:
  explicit TreeReader(const std::string& text) : lines_(text) { std::getline(lines_, line_); }

  Body body() {
    static const std::regex message(R"( *(\w+)\(\) from (\w) to (\w);)");
    Body statements;
    while (std::getline(lines_, line_) && line_.find('}') == std::string::npos) {
      Statement& made = statements.emplace_back();
      if (std::smatch parts; std::regex_match(line_, parts, message)) {
        const char label = parts[1].length() == 1
                               ? parts.str(1)[0]
                               : letters_.try_emplace(parts[1], 'k' + letters_.size()).first->second;
        made.send = {.from = static_cast<RoleId>(parts.str(2)[0] - 'A'),
                     .to = static_cast<RoleId>(parts.str(3)[0] - 'A'),
                     .label = label};
        continue;
      }
      made.kind = line_.ends_with("par {") ? Kind::par : line_.ends_with("try {") ? Kind::attempt : Kind::choice;
      while (line_.ends_with('{')) made.bodies.push_back(body());
    }
    return statements;
  }

 private:
  std::istringstream lines_;
  std::string line_;
  std::map<std::string, char> letters_;
};

bool is_new(const Act& send) { return send.label >= 'k'; }

/// A new message may not take the place of one that can time out.
Body erased(Body body) {
  std::erase_if(body, [](const Statement& each) { return each.kind == Kind::message && is_new(each.send); });
  for (Statement& each : body) {
    require(each.kind != Kind::attempt || std::ranges::none_of(openers_of(each.bodies[0]), is_new),
            "'try' opens as before");
    for (Body& inner : each.bodies) inner = erased(inner);
  }
  return body;
}

/// Nothing if the tree has too many runs.
std::optional<bool> passes(const Tree& tree) try {
  return reference_verdict(Listing(tree)) == "implementable";
} catch (const std::length_error&) {
  return {};
}

/// Whether one more message in `body`, which is a part of `tree`, is enough.
bool one_message_helps(Tree& tree, Body& body, bool opens_a_try) {
  for (std::size_t at = 0; at <= body.size(); ++at) {
    for (std::size_t pair = 0; pair < tree.roles * tree.roles && (at > 0 || !opens_a_try); ++pair) {
      const Act send{.from = static_cast<RoleId>(pair / tree.roles),
                     .to = static_cast<RoleId>(pair % tree.roles),
                     .label = 'k'};
      if (send.from == send.to) continue;
      body.insert(body.begin() + static_cast<std::ptrdiff_t>(at), {.send = send});
      if (is_well_formed(tree.body) && passes(tree) == true) return true;
      body.erase(body.begin() + static_cast<std::ptrdiff_t>(at));
    }
    for (std::size_t i = 0; at < body.size() && i < body[at].bodies.size(); ++i) {
      if (one_message_helps(tree, body[at].bodies[i],
                            body[at].kind == Kind::attempt ? i == 0 : at == 0 && opens_a_try))
        return true;
    }
  }
  return false;
}

TEST(Repair, IsSoundAndSmallestWithBlocksAndTimeouts) {
  Tally tally;
  for_all_trees(100, random_tree, [&](const Tree& tree, const Protocol& protocol, Random& /*random*/) {
    if (all_of_kind(tree.body, Kind::message).size() > 7 || passes(tree) != false) return;
    const RepairResult found = find_repair(protocol, verify(protocol), {.seconds = 60, .most_plans = 1'000});
    if (Tree copy = tree;
        found.least_size > 1 || (!found.repairs.empty() && found.repairs.front().added.size() > 1)) {
      require(!one_message_helps(copy, copy.body, /*opens_a_try=*/false), "no repair like\n" + text_of(copy));
      tally.count("none-with-1");
    }

    if (found.repairs.empty()) return;
    const std::string& text = found.repairs.front().revision.bytes;
    const Tree repaired{tree.roles, TreeReader(text).body()};
    require(text_of({tree.roles, erased(repaired.body)}) == text_of(tree), "the old text within\n" + text);
    require(passes(repaired) != false, "the reference passes\n" + text);
    tally.count("with-par", passes(repaired) && !protocol.blocks.empty());
    tally.count("with-try", passes(repaired) && protocol.has_timeouts);
    tally.count("repaired");
  });
  tally.expect_at_least({{"repaired", 30}, {"with-par", 5}, {"with-try", 20}, {"none-with-1", 5}});
}

TEST(Repair, TheLavishPlansWorkWithTimeoutsAndLoops) {
  Tally tally;
  for (const TreeSource& source : {TreeSource(random_tree), TreeSource(random_looping_tree)}) {
    for_all_trees(150, source, [&](const Tree& /*tree*/, const Protocol& drawn, Random& random) {
      if (!drawn.blocks.empty()) return;
      const Protocol protocol = drawn.on(network_named(network_names()[random.below(3)]));
      const repairing::Survey survey(protocol, Deadline::never());
      const repairing::Plan plan =
          protocol.network.is_default() ? telling_everyone(survey) : passing_a_token(survey);
      const repairing::Variant made(protocol, *survey.editor, repairing::Labeller(survey).write(plan).messages);
      require(!made.first_difference() && verify(made.protocol).result() == ResultKind::implementable,
              "a pass on " + name_of(protocol.network.kind) + " of\n" + made.protocol.sources.files.front().text());
      tally.count(name_of(protocol.network.kind));
    });
  }
  tally.expect_at_least({{"fifo", 10}, {"mailbox", 10}, {"unordered", 10}});
}

}  // namespace
}  // namespace parley::test
