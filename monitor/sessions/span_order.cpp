#include "monitor/sessions/span_order.hpp"

#include "protocol/describe.hpp"

#include <algorithm>
#include <map>

namespace parley {
namespace {

RoleId actor_of(const Record& record) { return record.logged.event.actor(); }

/// Sorts by role and time. An exporter that retries sends a span twice.
void sort_and_drop_repeats(std::vector<Record>& records) {
  const auto key = [](const Record& record) {
    return std::tuple(actor_of(record), record.span->time, record.span->edge, record.span->span);
  };
  std::ranges::stable_sort(records, {}, key);
  const auto repeats = std::ranges::unique(records, [&](const Record& a, const Record& b) {
    return a.span->span != 0 && key(a) == key(b) && a.logged.event == b.logged.event;
  });
  records.erase(repeats.begin(), repeats.end());
}

/// The receiver's span is a child of the sender's. False if that does not tell a peer.
bool find_peers(const Protocol& protocol, std::vector<Record>& records) {
  for (Record& record : records) {
    Event& event = record.logged.event;
    if (event.peer() != no_role) continue;
    const bool sends = event.kind == EventKind::send;
    const auto other = std::ranges::find_if(records, [&](const Record& each) {
      const SpanMark& child = sends ? *each.span : *record.span;
      return each.logged.event.kind != event.kind && child.parent != 0 &&
             child.parent == (sends ? record : each).span->span;
    });
    if (other == records.end()) return false;
    (sends ? event.to : event.from) = actor_of(*other);
    for (const Transition& step : protocol.transitions) {
      if (step.is_silent() || step.sender != event.from || step.receiver != event.to ||
          protocol.signatures[step.signature].label != protocol.signature_of(event.message).label)
        continue;
      event.message = {step.signature, no_transition, Values(step.payload_names.size(), Value::from_json("null"))};
      break;
    }
  }
  return true;
}

/// Splits the orders by the first place at which they differ from one that has failed. A failure rules out all
/// that agree with it as far as the monitor came.
class OrderSearch {
 public:
  OrderSearch(const Protocol& protocol, SessionJudge& judge, Demand demand, std::size_t most_orders)
      : protocol_(protocol), judge_(judge), demand_(demand), orders_left_(most_orders) {}

  Finding run(const std::vector<Record>& sorted) {
    std::vector<Lane> lanes;
    for (const Record& record : sorted) {
      if (lanes.empty() || lanes.back().role != actor_of(record)) lanes.push_back({.role = actor_of(record)});
      lanes.back().order.push_back(&record);
      lanes.back().resolution = std::min(lanes.back().resolution, record.span->resolution);
    }
    if (!try_all(lanes) && doubt_) best_.run.withdraw(*doubt_);
    return std::move(best_);
  }

 private:
  struct Lane {
    RoleId role = 0;
    std::vector<const Record*> order;  // by time, past the first `fixed`
    std::size_t fixed = 0;
    std::uint64_t resolution = UINT64_MAX;
  };

  bool try_all(std::vector<Lane> lanes) {
    if (orders_left_ == 0) {
      doubt_ = undecided("too many spans of one service are closer in time than its clock can tell");
      return false;
    }
    --orders_left_;
    judge_.start();
    for (const Lane& lane : lanes) {
      for (const Record* record : lane.order) judge_.add(record->logged);
    }
    Finding finding = judge_.close({demand_});
    const bool passed = finding.run.outcome.passed();
    if (finding.run.outcome.is_undecided()) doubt_ = finding.run.outcome;
    // The place of the failure is the likeliest to be wrong, and the last lane is tried first.
    std::ranges::stable_partition(lanes, [&](const Lane& lane) { return lane.role != finding.run.outcome.role; });
    std::vector<std::size_t> was_fixed;
    for (Lane& lane : lanes) {
      was_fixed.push_back(lane.fixed);
      lane.fixed = std::max(lane.fixed, places_that_count(lane, finding.run));
    }
    if (passed || best_.lines.empty() || finding.run.index > best_.run.index) best_ = std::move(finding);
    for (std::size_t at = lanes.size(); !passed && at-- > 0;) {
      for (; lanes[at].fixed > was_fixed[at]; --lanes[at].fixed) {
        if (try_others_at_last_fixed_place(lanes, at)) return true;
      }
    }
    return passed;
  }

  bool try_others_at_last_fixed_place(const std::vector<Lane>& lanes, std::size_t at) {
    const Lane& lane = lanes[at];
    const auto first = lane.order.begin() + static_cast<std::ptrdiff_t>(lane.fixed) - 1;
    for (auto other = first + 1; other != lane.order.end(); ++other) {
      const SpanMark& mark = *(*other)->span;
      if (mark.time - (*first)->span->time >= lane.resolution) break;
      const auto is_its_start = [&](const Record* each) { return mark.span != 0 && each->span->span == mark.span; };
      if (std::any_of(first, other, is_its_start)) continue;
      std::vector<Lane> changed = lanes;
      const auto begin = changed[at].order.begin();
      const auto moved = begin + (other - lane.order.begin());
      std::rotate(begin + (first - lane.order.begin()), moved, moved + 1);
      if (try_all(std::move(changed))) return true;
      if (doubt_ && orders_left_ == 0) break;
    }
    return false;
  }

  [[nodiscard]] std::size_t places_that_count(const Lane& lane, const RunResult& run) const {
    if (!run.outcome.is_at_an_event() || run.trace_start > 0 || protocol_.network.has_mailboxes())
      return lane.order.size();
    const auto used = static_cast<std::size_t>(std::ranges::count(run.trace, lane.role, &Event::actor));
    // A send may be missing because its role was held up at its next event.
    const bool lacks_a_send = run.trace.back().kind == EventKind::receive;
    return std::min(used + (lacks_a_send ? 1 : 0), lane.order.size());
  }

  const Protocol& protocol_;
  SessionJudge& judge_;
  Demand demand_;
  std::size_t orders_left_;
  Finding best_;  // the one that passes, or else comes furthest
  std::optional<Outcome> doubt_;
};

bool has_both_ends_of_each_message(const std::vector<Record>& records) {
  std::map<std::uint64_t, int> in_flight;
  for (const Record& record : records) {
    const Event& event = record.logged.event;
    in_flight[channel_key(event.from, event.to, event.message.signature())] += for_kind(event.kind, 1, -1, 0);
  }
  return std::ranges::all_of(in_flight, [](const auto& channel) { return channel.second == 0; });
}

/// A span is exported when it ends, and each service exports in its own time.
std::optional<Outcome> doubt_about_export(const Protocol& protocol, const std::vector<Record>& records,
                                          const RunResult& run, bool has_its_root) {
  if (!run.outcome.is_at_an_event()) return {};
  const Cause& cause = run.outcome.cause;
  if (cause.kind == Cause::Kind::empty_channel && std::ranges::count(records, cause.peer, actor_of) == 0)
    return undecided("the trace has no span of " + role_name(protocol, cause.peer) + ", from which a message came");
  if (!has_its_root)
    return undecided("the trace lacks the span with which it began, and does not conform without it");
  return {};
}

}  // namespace

Finding judge_spans(const Protocol& protocol, SessionJudge& judge, std::vector<Record>& records, Demand demand,
                    bool has_its_root, std::size_t most_orders) {
  sort_and_drop_repeats(records);
  if (!find_peers(protocol, records))
    return {.run = {.outcome = undecided(
                        "a span's name fits several roles, and no parent or child tells which; a map can")},
            .tick = records.front().logged.tick};
  Finding finding = OrderSearch(protocol, judge, demand, most_orders).run(records);
  RunResult& run = finding.run;
  finding.may_lack_spans =
      run.outcome.failed() && (!run.outcome.is_at_an_event() || !has_both_ends_of_each_message(records));
  if (std::optional<Outcome> doubt = doubt_about_export(protocol, records, run, has_its_root))
    run.withdraw(std::move(*doubt));
  return finding;
}

}  // namespace parley
