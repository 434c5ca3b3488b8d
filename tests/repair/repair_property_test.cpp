#include "repair/repair.hpp"

#include "repair/labels.hpp"
#include "repair/lavish.hpp"
#include "simulator/verify.hpp"
#include "tests/support/expanded_protocol.hpp"
#include "tests/support/property.hpp"
#include "tests/support/random_protocol.hpp"
#include "tests/support/reference.hpp"
#include "tests/support/reference_repair.hpp"

#include <fmt/format.h>
#include <gtest/gtest.h>

namespace parley::test {
namespace {

/// Only there to end a search that has no end.
constexpr double patience_seconds = 60;

Protocol written(const Repair& repair, const Network& network) {
  return protocol_from(repair.revision.bytes).on(network);
}

void require_sound(const Protocol& original, const Protocol& repaired, const std::string& text) {
  require(reference_faults(repaired).empty(), "the reference passes\n" + text);
  require(has_old_runs(original, repaired), "the old runs are those of\n" + text);
}

/// Brute force looks at one message in any protocol, and at two in a small one.
void require_none_below(std::size_t size, const Protocol& protocol, bool only_existing, Tally& tally) {
  constexpr std::size_t small = 8;
  for (std::size_t count = 1; count < size && count <= (protocol.transitions.size() <= small ? 2U : 1U); ++count) {
    require(!can_be_repaired_with(count, protocol, only_existing),
            fmt::format("no repair with {} on {}, where the least is said to be {}", count,
                        name_of(protocol.network.kind), size));
    tally.count(fmt::format("none-with-{}", count));
  }
}

bool are_strangers(const Protocol& protocol, const std::string& one, const std::string& other) {
  return std::ranges::none_of(protocol.transitions, [&](const Transition& step) {
    return step.involves(protocol.role_named(one)) && step.involves(protocol.role_named(other));
  });
}

void require_smallest_repairs(Network::Kind network, int count, const std::map<std::string, int>& least) {
  constexpr std::size_t most_transitions = 13;
  Tally tally;
  for_all_protocols(count, [&](const Protocol& drawn, Random& /*random*/) {
    const Protocol protocol = drawn.on({.kind = network});
    if (protocol.transitions.size() > most_transitions || reference_faults(protocol).empty()) return;
    const RepairResult found =
        find_repair(protocol, verify(protocol), {.seconds = patience_seconds, .most_plans = 3'000});
    require(!found.repairs.empty(), "a repair");
    const Repair& repair = found.repairs.front();
    require_sound(protocol, written(repair, protocol.network), repair.revision.bytes);
    require(written(repair, {}).transitions.size() == protocol.transitions.size() + repair.added.size(),
            "all are listed");
    require_none_below(repair.added.size(), protocol, /*only_existing=*/false, tally);
    if (const AddedMessage& only = repair.added.front();
        repair.added.size() == 1 && are_strangers(protocol, only.sender, only.receiver)) {
      require(!can_be_repaired_with(1, protocol, /*only_existing_channels=*/true),
              "no new pair in\n" + repair.revision.bytes);
      tally.count("strangers");
    }
    tally.count("repaired");
    tally.count("minimal", found.is_minimal());
  });
  tally.expect_at_least(least);
}

TEST(Repair, IsSoundAndSmallestOnFifo) {
  require_smallest_repairs(
      Network::Kind::fifo, 300,
      {{"repaired", 60}, {"minimal", 55}, {"none-with-1", 20}, {"none-with-2", 2}, {"strangers", 1}});
}

TEST(Repair, IsSoundAndSmallestWithMailboxes) {
  require_smallest_repairs(Network::Kind::mailbox, 100,
                           {{"repaired", 20}, {"minimal", 15}, {"none-with-1", 10}, {"none-with-2", 1}});
}

TEST(Repair, IsSoundAndSmallestWithoutOrder) {
  require_smallest_repairs(Network::Kind::unordered, 100,
                           {{"repaired", 20}, {"minimal", 15}, {"none-with-1", 10}, {"none-with-2", 1}});
}

TEST(Repair, KeepsToExistingChannelsAndSaysNoneOnlyIfThereIsNone) {
  Tally tally;
  for_all_protocols(300, [&](const Protocol& protocol, Random& /*random*/) {
    if (protocol.transitions.size() > 10 || reference_faults(protocol).empty()) return;
    const RepairResult found =
        find_repair(protocol, verify(protocol),
                    {.seconds = patience_seconds, .only_existing_channels = true, .most_plans = 3'000});
    const bool is_none =
        found.kind == RepairResult::Kind::out_of_reach || found.kind == RepairResult::Kind::exhausted;
    require_none_below(is_none ? SIZE_MAX : found.least_size, protocol, /*only_existing=*/true, tally);
    tally.count("none", is_none);
    if (found.repairs.empty()) return;
    const Protocol repaired = written(found.repairs.front(), {});
    require_sound(protocol, repaired, found.repairs.front().revision.bytes);
    for (const Transition& step : repaired.transitions) {
      require(std::ranges::any_of(protocol.transitions,
                                  [&](const Transition& old) {
                                    return old.sender == step.sender && old.receiver == step.receiver;
                                  }),
              "no new channel in\n" + found.repairs.front().revision.bytes);
    }
    tally.count("repaired");
  });
  tally.expect_at_least({{"repaired", 30}, {"none", 2}, {"none-with-2", 4}});
}

TEST(Repair, TheLavishPlanAlwaysWorksWithoutData) {
  Tally tally;
  for_all_protocols(300, [&](const Protocol& drawn, Random& random) {
    const Protocol protocol = drawn.on(network_named(network_names()[random.below(3)]));
    const repairing::Survey survey(protocol, Deadline::never());
    const repairing::Variant told(
        protocol, *survey.editor,
        repairing::Labeller(survey)
            .write(protocol.network.is_default() ? telling_everyone(survey) : passing_a_token(survey))
            .messages);
    require_sound(protocol, told.protocol, told.protocol.sources.files.front().text());
    tally.count(name_of(protocol.network.kind), !reference_faults(protocol).empty());
  });
  tally.expect_at_least({{"fifo", 30}, {"mailbox", 30}, {"unordered", 30}});
}

TEST(Repair, AlternativesAreSoundAndDifferAndComeInOrder) {
  Tally tally;
  for_all_protocols(60, [&](const Protocol& protocol, Random& /*random*/) {
    if (protocol.transitions.size() > 10 || reference_faults(protocol).empty()) return;
    const RepairResult found = find_repair(protocol, verify(protocol),
                                           {.seconds = patience_seconds, .alternatives = 3, .most_plans = 3'000});
    std::set<std::string> texts;
    for (const Repair& repair : found.repairs) {
      require_sound(protocol, written(repair, {}), repair.revision.bytes);
      require(texts.insert(repair.revision.bytes).second, "each comes once");
    }
    require(std::ranges::is_sorted(found.repairs, {}, [](const Repair& each) { return each.added.size(); }),
            "the smallest first");
    tally.count("four", found.repairs.size() == 4);
  });
  tally.expect_at_least({{"four", 8}});
}

/// Whether the expansion passes the reference with one more message at any spot, with any value or none.
bool one_message_helps(const Protocol& protocol) {
  const std::unique_ptr<ProtocolEditor> editor = make_editor(protocol);
  const auto helps = [&](const NewMessage& message) {
    const Protocol finite =
        expansion_of(protocol_from(edited(protocol.sources.files.front().text(), editor->edits_for({&message, 1}))),
                     2)
            .finite;
    return !decide_well_formedness(finite).flaw && reference_faults(finite).empty();
  };
  for (std::size_t spot = 0; spot < editor->spots.size(); ++spot) {
    for (const std::string& sender : protocol.roles) {
      for (const std::string& receiver : protocol.roles) {
        if (sender != receiver && (helps({spot, sender, receiver, "new"}) ||
                                   std::ranges::any_of(editor->spots[spot].values, [&](const NamedValue& value) {
                                     return helps({spot, sender, receiver, "new", &value, "told"});
                                   })))
          return true;
      }
    }
  }
  return false;
}

TEST(Repair, IsSoundAndSmallestWithData) {
  Tally tally;
  for_all_data_protocols(200, [&](const ExpandedProtocol& made, Random& /*random*/) {
    if (made.symbolic.transitions.size() > 5 || decide_well_formedness(made.finite).flaw ||
        reference_faults(made.finite).empty())
      return;
    const Verdict verdict = verify(made.symbolic);
    if (verdict.violations.empty()) return;
    const RepairResult found =
        find_repair(made.symbolic, verdict, {.seconds = patience_seconds, .most_plans = 300});
    if (found.least_size > 1) require(!one_message_helps(made.symbolic), "no repair with one message");
    tally.count("none-with-1", found.least_size > 1);
    if (found.repairs.empty()) return;
    const Repair& repair = found.repairs.front();
    require_sound(made.finite, expansion_of(written(repair, {}), 2).finite, repair.revision.bytes);
    tally.count("repaired");
    tally.count("minimal", found.is_minimal());
    tally.count("with-a-value", std::ranges::any_of(repair.added, [](const AddedMessage& each) {
                  return each.meaning.kind == Meaning::Kind::value;
                }));
  });
  tally.expect_at_least({{"repaired", 12}, {"minimal", 10}, {"with-a-value", 5}, {"none-with-1", 2}});
}

}  // namespace
}  // namespace parley::test
