// Spans that a clock cannot tell apart may be in any order. The reference tries all of those.
#include "monitor/sessions/span_order.hpp"

#include "tests/support/property.hpp"
#include "tests/support/random_protocol.hpp"
#include "tests/support/random_trace.hpp"
#include "tests/support/reference.hpp"

#include <fmt/format.h>
#include <gtest/gtest.h>

namespace parley::test {
namespace {

using Lanes = std::vector<std::vector<Record>>;
constexpr std::uint64_t resolution = 10;

/// Sends go as soon as they can. Nothing if some receive never has its message.
std::optional<Trace> merged(const Lanes& lanes) {
  Trace trace;
  Trace in_flight;
  std::vector<std::size_t> next(lanes.size());
  for (bool has_moved = true; std::exchange(has_moved, false);) {
    for (std::size_t role = 0; role < lanes.size(); ++role) {
      if (next[role] == lanes[role].size()) continue;
      const Event& event = lanes[role][next[role]].logged.event;
      if (event.kind == EventKind::send)
        in_flight.push_back(event);
      else if (const auto place = deliverable(Network::Kind::fifo, in_flight, event))
        in_flight.erase(in_flight.begin() + static_cast<std::ptrdiff_t>(*place));
      else
        continue;
      trace.push_back(event);
      ++next[role];
      has_moved = true;
    }
  }
  for (std::size_t role = 0; role < lanes.size(); ++role) {
    if (next[role] < lanes[role].size()) return {};
  }
  return trace;
}

/// An event may come next unless one that is left is earlier by a whole tick of the clock.
bool some_order_conforms(const Protocol& protocol, Lanes& lanes, std::size_t role, std::size_t fixed) {
  if (role == lanes.size()) {
    const std::optional<Trace> trace = merged(lanes);
    return trace && conforms(protocol, *trace);
  }
  std::vector<Record>& lane = lanes[role];
  if (fixed == lane.size()) return some_order_conforms(protocol, lanes, role + 1, 0);
  for (std::size_t other = fixed; other < lane.size(); ++other) {
    std::swap(lane[fixed], lane[other]);
    const auto is_earlier = [&](const Record& each) {
      return each.span->time + resolution <= lane[fixed].span->time;
    };
    if (std::ranges::none_of(std::span(lane).subspan(fixed), is_earlier) &&
        some_order_conforms(protocol, lanes, role, fixed + 1))
      return true;
    std::swap(lane[fixed], lane[other]);
  }
  return false;
}

TEST(SpanOrder, ATraceFailsOnlyIfEveryOrderDoes) {
  Tally tally;
  for_all_protocols(600, [&](const Protocol& protocol, Random& random) {
    Trace trace = random_conforming_trace(protocol, random, 5);
    if (random.one_in(3)) trace = damaged(protocol, random, trace);
    if (trace.empty()) return;
    Lanes lanes(protocol.roles.size());
    std::vector<Record> records;
    std::string times;
    for (const Event& event : trace) {
      std::vector<Record>& lane = lanes[event.actor()];
      const std::uint64_t time = 1000 * std::uint64_t{event.actor()} + 7 * lane.size() + random.below(20);
      const Record& record =
          lane.emplace_back(Record{{.event = event}, SpanMark{.time = time, .resolution = resolution}});
      records.insert(records.begin() + static_cast<std::ptrdiff_t>(random.below(records.size() + 1)), record);
      times += fmt::format(" {}", time);
    }
    MonitorWorkspace workspace(protocol);
    SessionJudge judge(workspace, SessionJudge::Order::by_cause, 100, 100);
    const auto passes = [&](std::size_t orders) {
      return judge_spans(protocol, judge, records, Demand::conforming, true, orders).run.outcome.passed();
    };
    const bool expected = some_order_conforms(protocol, lanes, 0, 0);
    require(passes(100'000) == expected,
            fmt::format("passing is {} at the times{} of:{}", expected, times, shown(protocol, trace)));
    tally.count(!expected ? "fails" : passes(1) ? "passes by the clock" : "passes in another order");
  });
  tally.expect_at_least({{"fails", 50}, {"passes by the clock", 50}, {"passes in another order", 50}});
}

}  // namespace
}  // namespace parley::test
