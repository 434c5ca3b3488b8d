// The monitor on logs that lack roles or receives, against searches through all runs.
#include "checker/finite/finite.hpp"
#include "monitor/monitor.hpp"
#include "tests/support/concurrent_case.hpp"
#include "tests/support/expanded_protocol.hpp"
#include "tests/support/monitor_agreement.hpp"
#include "tests/support/random_protocol.hpp"
#include "tests/support/random_trace.hpp"
#include "tests/support/reference.hpp"

#include <gtest/gtest.h>

namespace parley::test {
namespace {

/// At least one role is seen, and at least one is not.
Sight random_sight(std::size_t roles, Random& random) {
  std::vector<bool> seen(roles);
  for (std::size_t role = 0; role < roles; ++role) seen[role] = random.one_in(2);
  const std::size_t one = random.below(roles);
  seen[one] = true;
  seen[(one + 1 + random.below(roles - 1)) % roles] = false;
  return {.roles = seen};
}

template <typename Item>
std::vector<Item> held(const Sight& sight, std::vector<Item> events) {
  std::erase_if(events, [&](const Item& event) { return !sight.holds({event.kind, event.from, event.to}); });
  return events;
}

template <typename Item>
std::vector<Item> first(const std::vector<Item>& events, std::size_t length) {
  return {events.begin(), events.begin() + static_cast<std::ptrdiff_t>(length)};
}

/// A message arrives when it is sent.
template <typename Item>
std::vector<Item> with_arrivals(const std::vector<Item>& sends) {
  std::vector<Item> events;
  for (const Item& send : sends) {
    events.push_back(send);
    events.emplace_back(send).kind = EventKind::receive;
  }
  return events;
}

auto judge_of(const Protocol& finite, const Trace& trace) {
  return [&](std::size_t length, bool complete) {
    return complete ? is_complete(finite, first(trace, length)) : conforms(finite, first(trace, length));
  };
}

TEST(OnlySomeRoles, AgreesWithTheSearchOnEveryNetwork) {
  Tally tally;
  for_all_protocols(600, [&](const Protocol& whole, Random& random) {
    const Protocol plain = whole.on({.kind = static_cast<Network::Kind>(random.below(3))});
    const Protocol protocol = plain.seen_with(random_sight(whole.roles.size(), random));
    const Trace good = held(protocol.sight, random_conforming_trace(whole, random, 10));
    for (const Trace& trace : {good, held(protocol.sight, damaged(whole, random, good)),
                               held(protocol.sight, random_machine_trace(plain, random, 16))})
      require_monitor_to_agree(protocol, trace, judge_of(protocol, trace), random, tally);
  });
  tally.expect_at_least({{"violation", 200}, {"finished", 100}, {"incomplete", 100}});
}

TEST(OnlySomeRoles, AValueThatIsNotSeenIsWhateverFits) {
  Tally tally;
  for_all_data_protocols(200, [&](const ExpandedProtocol& both, Random& random) {
    if (find_finite_flaw(both.finite)) return;
    const Sight sight = random_sight(both.finite.roles.size(), random);
    const Protocol finite = both.finite.seen_with(sight);
    const Protocol symbolic = both.symbolic.seen_with(sight);
    const Trace good = held(sight, random_machine_trace(both.finite, random, 14));
    for (const Trace& made : {good, held(sight, damaged(both.finite, random, good))}) {
      const Trace trace = both.to_finite(both.to_symbolic(made));
      require_monitor_to_agree(symbolic, both.to_symbolic(trace), judge_of(finite, trace), random, tally);
    }
  });
  tally.expect_at_least({{"violation", 20}, {"finished", 10}, {"incomplete", 10}});
}

/// The runs in which the role's events begin its part, or are all of it.
Listing::Runs runs_with(const Listing& listing, const Acts& acts, RoleId role, bool complete) {
  const Listing::History* history = listing.histories(role).data();
  for (const Act& act : acts) {
    if (act.actor() != role) continue;
    if (!history->next.contains(act)) return {};
    history = &listing.histories(role)[history->next.at(act)];
  }
  return complete ? history->completes : history->begins;
}

/// Its walks keep to the channels, so the runs alone decide.
void require_agreement_with_listing(const Listing& listing, const Protocol& whole, Random& random, Tally& tally) {
  const Sight sight = random_sight(listing.roles(), random);
  const Acts acts = held(sight, random_walk(listing, random, Walk::unchecked));
  const auto fits = [&](std::size_t length, bool complete) {
    Listing::Runs runs = Listing::Runs().set();
    for (RoleId role = 0; role < static_cast<RoleId>(listing.roles()); ++role) {
      if (sight.sees(role)) runs &= runs_with(listing, first(acts, length), role, complete);
    }
    return runs.any();
  };
  require_monitor_to_agree(whole.seen_with(sight), trace_of(whole, acts), fits, random, tally);
}

void require_agreement_on_sends(const Listing& listing, const Protocol& whole, Random& random, Tally& tally) {
  const Sight sight{.sends_only = true};
  Acts sends = held(sight, random_walk(listing, random, Walk::unchecked));
  if (sends.size() > 1 && random.one_in(2)) std::swap(sends.back(), sends[random.below(sends.size())]);
  const auto fits = [&](std::size_t length, bool complete) {
    Listing::Runs runs = Listing::Runs().set();
    for (RoleId role = 0; role < static_cast<RoleId>(listing.roles()); ++role)
      runs &= runs_by_arrivals(listing, with_arrivals(first(sends, length)), role, complete);
    return runs.any();
  };
  require_monitor_to_agree(whole.seen_with(sight), trace_of(whole, sends), fits, random, tally);
}

template <typename Check>
void for_all_listings(Check check, Tally& tally) {
  for_all_trees(400, random_tree, [&](const Tree& tree, const Protocol& protocol, Random& random) {
    const Listing listing(tree);
    for (int i = 0; i < 4; ++i) check(listing, protocol, random, tally);
  });
  for_all_guarded_trees(80, [&](const Tree& tree, const Protocol& protocol, Random& random) {
    const Listing listing(tree);
    for (int i = 0; i < 3 && !listing.breaks_an_assertion(); ++i) check(listing, protocol, random, tally);
  });
}

TEST(OnlySomeRoles, WithBlocksAndTimeOutsAgreesWithTheListing) {
  Tally tally;
  for_all_listings(require_agreement_with_listing, tally);
  tally.expect_at_least({{"violation", 20}, {"finished", 200}, {"incomplete", 10}});
}

TEST(OnlySends, AgreesWithTheSearch) {
  Tally tally;
  for_all_protocols(400, [&](const Protocol& whole, Random& random) {
    const Sight sight{.sends_only = true};
    const Trace good = random_conforming_trace(whole, random, 7);
    for (const Trace& trace : {held(sight, good), held(sight, damaged(whole, random, good))}) {
      const auto fits = [&](std::size_t length, bool complete) {
        return conforms_by_arrivals(whole, with_arrivals(first(trace, length)), complete);
      };
      require_monitor_to_agree(whole.seen_with(sight), trace, fits, random, tally);
    }
  });
  tally.expect_at_least({{"violation", 50}, {"finished", 30}, {"incomplete", 50}});
}

TEST(OnlySends, WithBlocksAndTimeOutsAgreesWithTheListing) {
  Tally tally;
  for_all_listings(require_agreement_on_sends, tally);
  tally.expect_at_least({{"violation", 100}, {"finished", 200}});
}

}  // namespace
}  // namespace parley::test
