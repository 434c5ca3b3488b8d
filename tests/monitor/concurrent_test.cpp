#include "monitor/monitor.hpp"
#include "tests/support/concurrent_case.hpp"
#include "tests/support/random_protocol.hpp"

#include <gtest/gtest.h>

#include <algorithm>

namespace parley::test {
namespace {

/// `acts` with one slip, after which they may or may not conform.
Acts damaged(Acts acts, std::size_t roles, Random& random) {
  const auto anywhere = [&] { return acts.begin() + static_cast<std::ptrdiff_t>(random.below(acts.size())); };
  const auto any_label = [&] { return static_cast<char>('a' + random.below(4)); };
  const auto first = anywhere();
  const auto next_that = [&](EventKind kind) { return std::ranges::find(first, acts.end(), kind, &Act::kind); };
  switch (random.below(7)) {
    case 0: acts.erase(first); break;
    case 1: std::iter_swap(first, anywhere()); break;
    case 2:
      if (const auto send = next_that(EventKind::send); send != acts.end()) send->label = any_label();
      break;
    case 3: {
      Act added{.kind = static_cast<EventKind>(random.below(3)), .from = static_cast<RoleId>(random.below(roles))};
      added.to = static_cast<RoleId>((added.from + 1 + random.below(roles - 1)) % roles);
      if (added.kind != EventKind::timeout) added.label = any_label();
      acts.insert(first, added);
      break;
    }
    case 4:
      if (const auto receive = next_that(EventKind::receive); receive != acts.end())
        *receive = {EventKind::timeout, receive->from, receive->to};
      break;
    case 5:
      if (const auto timeout = next_that(EventKind::timeout); timeout != acts.end())
        std::rotate(first, timeout, timeout + 1);
      break;
    default:
      if (first->kind != EventKind::send) *first = {EventKind::receive, first->from, first->to, any_label()};
  }
  return acts;
}

bool gives_up_before_the_send(const Acts& acts) {
  std::map<std::pair<RoleId, RoleId>, int> waiting;
  return std::ranges::any_of(acts, [&](const Act& act) {
    return (waiting[{act.from, act.to}] += act.kind == EventKind::send ? 1 : -1) < 0;
  });
}

void require_agreement(const Listing& listing, const Protocol& protocol, const Acts& acts, Tally& tally) {
  const std::optional<std::size_t> bad = first_bad_index(listing, acts);
  const bool complete = !bad && after(listing, acts)->is_complete();
  const Trace trace = trace_of(protocol, acts);
  for (const Demand demand : {Demand::conforming, Demand::complete}) {
    const Ending unfinished = demand == Demand::complete ? Ending::incomplete : Ending::end_of_input;
    const Ending expected = bad ? Ending::violation : complete ? Ending::finished : unfinished;
    const RunResult result = monitor_trace(protocol, trace, demand);
    const auto require_of_trace = [&](bool holds, const std::string& claim) {
      if (!holds) require(false, claim + ", for:" + shown(acts));
    };
    require_of_trace(result.outcome.ending == expected,
                     std::string(name_of(expected)) + ", not " + std::string(name_of(result.outcome.ending)));
    if (!bad) continue;
    require_of_trace(result.index == *bad,
                     "event " + std::to_string(*bad) + ", not " + std::to_string(result.index));
    require_of_trace(result.outcome.role == acts[*bad].actor(),
                     "the blame is on the role of event " + std::to_string(*bad));
  }
  tally.count(bad ? "bad-" + std::string(name_of(acts[*bad].kind)) : complete ? "complete" : "incomplete");
  tally.count("early-timeout", !bad && gives_up_before_the_send(acts));
}

TEST(ConcurrentMonitor, AgreesWithTheListingOnGoodTracesAndTheirPrefixes) {
  Tally tally;
  for_all_trees(400, random_tree, [&](const Tree& tree, const Protocol& protocol, Random& random) {
    const Listing listing(tree);
    for (Acts acts = random_walk(listing, random, Walk::conforming); !acts.empty(); acts.pop_back())
      require_agreement(listing, protocol, acts, tally);
    require_agreement(listing, protocol, {}, tally);
    count_shapes(tally, tree);
  });
  tally.expect_at_least({{"complete", 300},
                         {"incomplete", 2000},
                         {"early-timeout", 100},
                         {"nested-par", 10},
                         {"par-opens-choice", 15},
                         {"try-in-par", 20},
                         {"par-in-try", 5},
                         {"shared-channel", 50}});
}

TEST(ConcurrentMonitor, AgreesWithTheListingOnDamagedTraces) {
  Tally tally;
  for_all_trees(400, random_tree, [&](const Tree& tree, const Protocol& protocol, Random& random) {
    const Listing listing(tree);
    for (int i = 0; i < 8; ++i) {
      const Acts good = random_walk(listing, random, Walk::conforming);
      require_agreement(listing, protocol, damaged(good, tree.roles, random), tally);
    }
  });
  tally.expect_at_least(
      {{"bad-send", 300}, {"bad-receive", 300}, {"bad-timeout", 100}, {"incomplete", 50}, {"early-timeout", 50}});
}

TEST(ConcurrentMonitor, AgreesWithTheListingUnderGuards) {
  Tally tally;
  for_all_guarded_trees(80, [&](const Tree& tree, const Protocol& protocol, Random& random) {
    const Listing listing(tree);
    if (listing.breaks_an_assertion()) return;
    for (int i = 0; i < 2; ++i) {
      Acts acts = random_walk(listing, random, Walk::unchecked);
      require_agreement(listing, protocol, acts, tally);
      Act& changed = acts[random.below(acts.size())];
      for (const std::string_view letters : {int_letters, bool_letters}) {
        if (letters.find(changed.label) != std::string_view::npos)
          changed.label = letters[random.below(letters.size())];
      }
      require_agreement(listing, protocol, acts, tally);
    }
  });
  tally.expect_at_least({{"bad-send", 15}, {"bad-receive", 10}, {"complete", 50}});
}

// A branch that never ends changes nothing for the others, though the search has to leave it unfinished.
TEST(ConcurrentMonitor, JudgesABranchAlikeBesideOneThatNeverEnds) {
  Tally tally;
  for_all_trees(300, random_tree, [&](const Tree& tree, const Protocol&, Random& random) {
    const Listing listing(tree);
    const Statement tick{.send = {.from = most_roles, .to = most_roles + 1, .label = 'z'}};
    const Body endless{{.kind = Statement::Kind::loop, .bodies = {{tick, {.kind = Statement::Kind::repeat}}}}};
    const Protocol beside =
        protocol_from(text_of({most_roles + 2, {{.kind = Statement::Kind::par, .bodies = {endless, tree.body}}}}));
    for (Acts acts = random_walk(listing, random, Walk::unchecked); !acts.empty(); acts.pop_back()) {
      const bool conforms = !first_bad_index(listing, acts);
      require(monitor_trace(beside, trace_of(beside, acts)).outcome.passed() == conforms,
              "the same verdict on:" + shown(acts));
      tally.count(conforms ? "good" : "bad");
    }
  });
  tally.expect_at_least({{"good", 1000}, {"bad", 30}});
}

// Each role keeps to its own machine here, so only a judgement of the whole trace finds the faults.
TEST(ConcurrentMonitor, AgreesWithTheListingOnTracesOfCanonicalMachines) {
  Tally tally;
  for_all_trees(400, random_tree, [&](const Tree& tree, const Protocol& protocol, Random& random) {
    const Listing listing(tree);
    for (int i = 0; i < 8; ++i)
      require_agreement(listing, protocol, random_walk(listing, random, Walk::unchecked), tally);
  });
  tally.expect_at_least({{"bad-send", 100}, {"bad-receive", 10}, {"bad-timeout", 30}, {"complete", 1000}});
}

}  // namespace
}  // namespace parley::test
