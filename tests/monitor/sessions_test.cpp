// Each session of a mixed log gets the verdict that the monitor gives it alone.
#include "monitor/sessions/sessions.hpp"

#include "checker/finite/finite.hpp"
#include "monitor/logs/logs.hpp"
#include "protocol/event_codec.hpp"
#include "simulator/campaign.hpp"
#include "simulator/simulation.hpp"
#include "tests/support/concurrent_case.hpp"
#include "tests/support/expanded_protocol.hpp"
#include "tests/support/random_protocol.hpp"
#include "tests/support/random_trace.hpp"
#include "tests/support/reading.hpp"
#include "tests/support/reference.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

namespace parley::test {
namespace {

/// A log in one or several files, where each role keeps to one.
class MixedLog {
 public:
  MixedLog(const Protocol& protocol, std::size_t files) : protocol_(protocol), texts_(files) {}

  void add(std::size_t session, const Event& event) {
    JsonObject line = protocol_.table<EventCodec>().event_json(event);
    line.add("request", JsonObject().text("id", std::to_string(session)));
    texts_[event.actor() % texts_.size()] += line.line();
  }
  void add_noise(Random& random) {
    texts_[random.below(texts_.size())] += random.one_in(2) ? "starting up\n" : "{\"level\": \"debug\"}\n";
  }
  std::vector<LineReader> open() {
    std::vector<std::string> paths;
    paths.reserve(texts_.size());
    for (const std::string& text : texts_) paths.push_back(folder_.write(std::to_string(paths.size()), text));
    return open_logs(paths);
  }

 private:
  const Protocol& protocol_;
  std::vector<std::string> texts_;
  TemporaryFolder folder_;
};

/// The ending of each session that does not pass, and the counts of the rest.
struct Expected {
  std::map<std::string, std::string> faults;
  std::uint64_t finished = 0;
  std::uint64_t open = 0;

  void add(const std::string& session, const RunResult& run, bool has_index) {
    if (run.outcome.passed())
      ++(run.outcome.ending == Ending::finished ? finished : open);
    else
      faults[session] = fmt::format("{} at {}", name_of(run.outcome.ending), has_index ? run.index : 0);
  }
  [[nodiscard]] std::string text() const {
    std::string all;
    for (const auto& [session, fault] : faults) all += fmt::format("{}: {}; ", session, fault);
    return fmt::format("{}{} finished, {} open", all, finished, open);
  }
};

void interleave(const std::vector<Trace>& traces, MixedLog& log, Random& random) {
  std::vector<std::size_t> turns;
  for (std::size_t session = 0; session < traces.size(); ++session)
    turns.insert(turns.end(), traces[session].size(), session);
  for (std::size_t at = turns.size(); at > 1; --at) std::swap(turns[at - 1], turns[random.below(at)]);
  std::vector<std::size_t> next(traces.size());
  for (const std::size_t session : turns) {
    log.add(session, traces[session][next[session]++]);
    if (random.one_in(8)) log.add_noise(random);
  }
}

void require_the_verdicts_alone(const Protocol& whole, std::vector<Trace> traces, Random& random, Tally& tally) {
  std::vector<bool> seen(whole.roles.size(), true);
  if (random.one_in(4)) seen[random.below(seen.size())] = false;
  const Protocol protocol = whole.seen_with(Sight().only(seen));
  const std::size_t files = random.one_in(3) ? 2 + random.below(2) : 1;
  SessionOptions options{.key = "request.id",
                         .demand = random.one_in(3) ? Demand::complete : Demand::conforming,
                         .jobs = static_cast<unsigned>(1 + random.below(3)),
                         .shares = 1 + random.below(2),
                         .batch_lines = random.one_in(2) ? 64 + random.below(64) : 4096,
                         .stretch = std::size_t{1} << random.below(6)};
  Expected alone;
  std::string all;
  for (std::size_t session = 0; session < traces.size(); ++session) {
    std::erase_if(traces[session], [&](const Event& event) { return !protocol.sight.holds(event); });
    if (traces[session].empty()) continue;
    MixedLog log(protocol, files);
    for (const Event& event : traces[session]) log.add(session, event);
    const RunResult run = monitor_logs(protocol, log.open(), options.demand).run;
    alone.add(std::to_string(session), run, files == 1);
    tally.count(std::string(name_of(run.outcome.ending)));
    all += fmt::format("\nsession {}:{}", session, shown(protocol, traces[session]));
  }

  MixedLog log(protocol, files);
  interleave(traces, log, random);
  Verdicts verdicts;
  for (; options.share < options.shares; ++options.share) {
    SessionSummary summary = judge_sessions(protocol, log.open(), options);
    require(summary.tally.damaged == 0, "no line is damaged");
    verdicts.merge(std::move(summary.verdicts));
  }
  Expected mixed{.finished = verdicts.finished, .open = verdicts.open};
  for (const auto* findings : {&verdicts.failures, &verdicts.undecided}) {
    for (const Finding& finding : *findings) mixed.add(finding.session, finding.run, files == 1);
  }
  require(mixed.text() == alone.text(),
          fmt::format("{}, not {}, in {} files with a stretch of {} on {} seen by {}{}", alone.text(), mixed.text(),
                      files, options.stretch, name_of(protocol.network.kind), fmt::join(protocol.seen_roles(), ","),
                      all));
}

template <typename Make>
std::vector<Trace> good_and_damaged(const Protocol& protocol, Random& random, Make make) {
  std::vector<Trace> traces(2 + random.below(7));
  for (Trace& trace : traces) trace = random.one_in(3) ? damaged(protocol, random, make()) : make();
  return traces;
}

Network random_network(Random& random) {
  if (random.one_in(2)) return {.arrivals = random.one_in(3)};
  return {.kind = static_cast<Network::Kind>(random.below(3))};
}

TEST(Sessions, GetTheVerdictsThatTheyGetAlone) {
  Tally tally;
  for_all_protocols(300, [&](const Protocol& protocol, Random& random) {
    const auto make = [&] { return random_conforming_trace(protocol, random, random.one_in(4) ? 40 : 8); };
    require_the_verdicts_alone(protocol.on(random_network(random)), good_and_damaged(protocol, random, make),
                               random, tally);
  });
  tally.expect_at_least({{"violation", 200}, {"finished", 100}, {"incomplete", 50}, {"end-of-input", 100}});
}

TEST(Sessions, WithGuardsGetTheVerdictsThatTheyGetAlone) {
  Tally tally;
  for_all_data_protocols(80, [&](const ExpandedProtocol& both, Random& random) {
    if (find_finite_flaw(both.finite)) return;
    std::vector<Trace> traces =
        good_and_damaged(both.finite, random, [&] { return random_machine_trace(both.finite, random, 30); });
    for (Trace& trace : traces) trace = both.to_symbolic(trace);
    require_the_verdicts_alone(both.symbolic, traces, random, tally);
  });
  tally.expect_at_least({{"violation", 20}, {"finished", 10}});
}

Trace simulated(const Protocol& protocol, Random& random) {
  Simulation simulation(protocol, make_cast(protocol));
  const std::unique_ptr<Scheduler> scheduler = make_uniform_scheduler();
  scheduler->begin(random.next());
  RandomChooser chooser(random.next());
  Schedule schedule;
  simulation.run(0, *scheduler, chooser, 60, &schedule);
  return schedule.trace();
}

TEST(Sessions, WithBlocksAndTimeOutsGetTheVerdictsThatTheyGetAlone) {
  Tally tally;
  for (const TreeSource& source : {TreeSource(random_tree), TreeSource(random_looping_tree)}) {
    for_all_trees(100, source, [&](const Tree&, const Protocol& protocol, Random& random) {
      std::vector<Trace> traces(2 + random.below(5));
      for (Trace& trace : traces) {
        trace = simulated(protocol, random);
        if (!trace.empty() && random.one_in(3))
          trace.erase(trace.begin() + static_cast<std::ptrdiff_t>(random.below(trace.size())));
      }
      require_the_verdicts_alone(protocol.on(random_network(random)), traces, random, tally);
    });
  }
  tally.expect_at_least({{"violation", 100}, {"finished", 100}});
}

}  // namespace
}  // namespace parley::test
