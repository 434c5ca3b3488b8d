// The monitor on the other networks, for one trace and for a log of each role.
#include "checker/finite/finite.hpp"
#include "monitor/logs/logs.hpp"
#include "protocol/event_codec.hpp"
#include "tests/support/concurrent_case.hpp"
#include "tests/support/expanded_protocol.hpp"
#include "tests/support/random_protocol.hpp"
#include "tests/support/random_trace.hpp"
#include "tests/support/reading.hpp"
#include "tests/support/reference.hpp"
#include "tests/support/reference_concurrent.hpp"

#include <fmt/format.h>
#include <gtest/gtest.h>

namespace parley::test {
namespace {

using enum Network::Kind;

void require_agreement(const Protocol& protocol, const Trace& trace, std::optional<std::size_t> bad, bool complete,
                       Tally& tally) {
  const RunResult result = monitor_trace(protocol, trace, Demand::complete);
  const Ending expected = bad ? Ending::violation : complete ? Ending::finished : Ending::incomplete;
  const std::string network = name_of(protocol.network.kind);
  if (result.outcome.ending != expected || (bad && result.index != *bad))
    require(false, fmt::format("on {}, {} at {}, not {} at {}, for:{}", network, name_of(expected), bad.value_or(0),
                               name_of(result.outcome.ending), result.index, shown(protocol, trace)));
  tally.count(network + " " +
              (bad ? "bad " + std::string(name_of(trace[*bad].kind)) : std::string(name_of(expected))));
  tally.count("out of turn", result.outcome.cause.kind == Cause::Kind::out_of_turn);
}

TEST(NetworkMonitor, AgreesWithTheReference) {
  Tally tally;
  for_all_protocols(600, [&](const Protocol& plain, Random& random) {
    for (const Network::Kind kind : {mailbox, unordered}) {
      const Protocol protocol = plain.on({.kind = kind});
      const Trace made = random_machine_trace(protocol, random, 20);
      for (const Trace& trace : {made, damaged(protocol, random, made), random_conforming_trace(plain, random, 10)})
        require_agreement(protocol, trace, first_bad_index(protocol, trace), is_complete(protocol, trace), tally);
    }
  });
  tally.expect_at_least({{"mailbox bad send", 200},
                         {"mailbox bad receive", 50},
                         {"mailbox finished", 100},
                         {"unordered bad receive", 100},
                         {"unordered finished", 100},
                         {"out of turn", 100}});
}

TEST(NetworkMonitor, WithGuardsAgreesWithTheReferenceOnTheExpansion) {
  Tally tally;
  for_all_data_protocols(100, [&](const ExpandedProtocol& both, Random& random) {
    if (find_finite_flaw(both.finite)) return;
    for (const Network::Kind kind : {mailbox, unordered}) {
      const Protocol finite = both.finite.on({.kind = kind});
      const Trace trace = random_machine_trace(finite, random, 12);
      require_agreement(both.symbolic.on({.kind = kind}), both.to_symbolic(trace), first_bad_index(finite, trace),
                        is_complete(finite, trace), tally);
    }
  });
  tally.expect_at_least({{"mailbox bad send", 10}, {"unordered bad receive", 3}, {"unordered finished", 5}});
}

TEST(NetworkMonitor, WithBlocksAndTimeOutsAgreesWithTheListing) {
  Tally tally;
  for_all_trees(400, random_tree, [&](const Tree& tree, const Protocol& plain, Random& random) {
    const Listing listing(tree);
    for (const Network::Kind kind : {mailbox, unordered, mailbox, unordered}) {
      const Acts acts = random_walk(listing, random, Walk::unchecked, random.one_in(3) ? fifo : kind);
      const std::optional<std::size_t> bad = first_bad_index(listing, acts, kind);
      require_agreement(plain.on({.kind = kind}), trace_of(plain, acts), bad,
                        !bad && after(listing, acts, kind)->is_complete(), tally);
    }
  });
  tally.expect_at_least({{"mailbox finished", 100},
                         {"mailbox bad send", 100},
                         {"unordered finished", 100},
                         {"unordered bad receive", 5},
                         {"out of turn", 50}});
}

RunResult judge_apart(const Protocol& protocol, const Trace& trace) {
  TemporaryFolder folder;
  std::vector<std::string> texts(protocol.roles.size());
  for (const Event& event : trace) texts[event.actor()] += protocol.table<EventCodec>().event_json(event).line();
  std::vector<std::string> paths;
  for (const std::string& text : texts) paths.push_back(folder.write(std::to_string(paths.size()), text));
  return monitor_logs(protocol, open_logs(paths), Demand::conforming).run;
}

/// Whether the roles' events can be put into an order that conforms.
bool some_merge_conforms(const Protocol& protocol, const Trace& done, const Trace& rest) {
  if (!conforms(protocol, done)) return false;
  std::set<RoleId> tried;
  for (std::size_t place = 0; place < rest.size(); ++place) {
    if (!tried.insert(rest[place].actor()).second) continue;
    Trace longer = done;
    Trace shorter = rest;
    longer.push_back(rest[place]);
    shorter.erase(shorter.begin() + static_cast<std::ptrdiff_t>(place));
    if (some_merge_conforms(protocol, longer, shorter)) return true;
  }
  return rest.empty();
}

bool has_untaken_messages_of_two_senders(const Protocol& protocol, const Trace& trace) {
  std::vector<bool> is_taken(trace.size());
  for (const std::optional<std::size_t>& send : protocol.network.sends_of(trace)) {
    if (send) is_taken[*send] = true;
  }
  std::map<RoleId, std::set<RoleId>> senders;
  for (std::size_t index = 0; index < trace.size(); ++index) {
    if (trace[index].kind == EventKind::send && !is_taken[index])
      senders[trace[index].to].insert(trace[index].from);
  }
  return std::ranges::any_of(senders, [](const auto& each) { return each.second.size() > 1; });
}

TEST(NetworkMonitor, PassesSeparateLogsIfSomeMergeConforms) {
  Tally tally;
  for_all_protocols(500, [&](const Protocol& plain, Random& random) {
    for (const Network::Kind kind : {mailbox, unordered}) {
      const Protocol protocol = plain.on({.kind = kind});
      const Trace trace = random_machine_trace(random.one_in(2) ? plain : protocol, random, 9);
      const bool expected = some_merge_conforms(protocol, {}, trace);
      const bool passes = judge_apart(protocol, trace).outcome.passed();
      const bool order_is_unknown = kind == mailbox && has_untaken_messages_of_two_senders(protocol, trace);
      require(passes == expected || (passes && order_is_unknown),
              name_of(kind) + (expected ? " passes:" : " fails:") + shown(protocol, trace));
      tally.count(name_of(kind) + (passes ? " good" : " bad"));
      tally.count("good in another order", expected && !conforms(protocol, trace));
    }
  });
  for_all_trees(200, random_tree, [&](const Tree& tree, const Protocol& plain, Random& random) {
    const Listing listing(tree);
    for (const Network::Kind kind : {mailbox, unordered}) {
      Acts acts = random_walk(listing, random, Walk::conforming, kind);
      acts.resize(acts.size() - random.below(acts.size() / 2 + 1));
      const Protocol protocol = plain.on({.kind = kind});
      require(judge_apart(protocol, trace_of(protocol, acts)).outcome.passed(),
              name_of(kind) + " passes:" + shown(acts));
    }
  });
  tally.expect_at_least(
      {{"mailbox good", 100}, {"mailbox bad", 50}, {"unordered bad", 50}, {"good in another order", 20}});
}

}  // namespace
}  // namespace parley::test
