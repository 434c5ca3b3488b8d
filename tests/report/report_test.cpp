#include <gmock/gmock.h>

#include "readers/read.hpp"
#include "report/chart.hpp"
#include "report/failure.hpp"
#include "report/machines.hpp"
#include "report/runs.hpp"

namespace parley {
namespace {

using testing::HasSubstr;
using testing::Not;

const std::string hostile = "x\"];<b>&amp;\\N|%%\x1b[2J\n";

Protocol one_message(const std::string& sender, const std::string& label) {
  const std::string from = Json::text(sender).str();
  return read_protocol(Source("one.json", R"({"format":"parley-protocol/1","roles":[)" + from + R"(,"B"],
    "initial":"s","final":["t"],"transitions":[
    {"from":"s","to":"t","sender":)" + from + R"(,"receiver":"B","label":)" +
                                              Json::text(label).str() + "}]}"));
}

Machines sender_machine() { return {{0, {{false, {{1, {0}}}}, {true}}}}; }

Trace whole_run(const Protocol& protocol) { return protocol.trace_of({{0, {}}}); }

TEST(Diagrams, HostileNamesStayTextInDot) {
  const std::string dot = machines_dot(one_message(hostile, hostile), sender_machine());
  EXPECT_THAT(dot, HasSubstr(R"(label="x\"];<b>&amp;amp;\\N|%%)"));
  EXPECT_THAT(dot, Not(HasSubstr("x\"]")));
  EXPECT_THAT(dot, Not(HasSubstr("\x1b")));
}

TEST(Diagrams, HostileNamesStayTextInMermaid) {
  const std::string mermaid = machines_mermaid(one_message(hostile, hostile), sender_machine());
  EXPECT_THAT(mermaid, HasSubstr("x#34;#93;#59;#60;b#62;"));
  for (const char* raw : {"<b>", "%%", "x\"", "\x1b"}) EXPECT_THAT(mermaid, Not(HasSubstr(raw)));
}

TEST(FailureReport, HostileNamesStayTextInJsonAndOnTheTerminal) {
  const Protocol protocol = one_message(hostile, hostile);
  const RunResult failure{.outcome = {.ending = Ending::violation, .role = 0},
                          .index = 1,
                          .trace = whole_run(protocol),
                          .allowed = {{}},
                          .standard_error = hostile};
  const Report report = failure_report(protocol, failure, "", {});
  EXPECT_THAT(report.text, Not(HasSubstr("\x1b")));
  const std::string text = report.json();
  const JsonDocument json("report", text);
  const JsonNode& written = json.at(json.root(), "failure");
  EXPECT_EQ(json.string(json.at(written, "role")), hostile);
  EXPECT_EQ(EventCodec(protocol).read_event(json, *json.at(written, "trace").begin()), failure.trace.front());
}

TEST(SequenceChart, DrawsSendAndReceiveAsSeparatePoints) {
  const Protocol protocol = one_message("買い手", "hi");
  EXPECT_EQ(draw_trace(protocol, whole_run(protocol), 0, Mark::none, {}),
            "       買い手    B\n"
            "    0    ●╌╌╌╌╌╌>│     買い手 sends hi to B\n"
            "    1    ├──────>○     B receives hi from 買い手\n");
}

TEST(SequenceChart, ElidesLongTracesAndDropsLanesThatDoNotFit) {
  const Protocol protocol = one_message("A", "hi");
  EXPECT_EQ(draw_trace(protocol, whole_run(protocol), 7, Mark::wrong, {.width = 30}, 1),
            "    ... 8 earlier events\n"
            "    8  B receives hi from A  <- not allowed\n");
}

TEST(CampaignReport, NamesTheLinesThatWereNeverCovered) {
  const Report report = campaign_report(one_message("A", "hi"), {.runs = 1, .covered = {false}}, 7, {});
  EXPECT_THAT(report.text, HasSubstr("line 3  A -> B: hi"));
  EXPECT_THAT(report.json(), HasSubstr(R"("coverage":{"covered":0,"total":1})"));
}

TEST(ErrorReport, ALimitIsUnknownAndKeepsItsPlace) {
  const Report report = error_report(Error(Error::Kind::limit, "too big", {"a.scr", 2, 5}), {});
  EXPECT_EQ(exit_code(report.result), 3);
  EXPECT_EQ(report.json(), R"({"result":"unknown","message":"too big","file":"a.scr","line":2,"column":5})"
                           "\n");
}

}  // namespace
}  // namespace parley
