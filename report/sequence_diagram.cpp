#include "report/sequence_diagram.hpp"

#include "base/text/unicode.hpp"
#include "base/text/wording.hpp"
#include "protocol/describe.hpp"
#include "report/chart.hpp"
#include "report/diagram_text.hpp"
#include "report/failure.hpp"
#include "simulator/verify.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <set>

namespace parley {
namespace {

/// Mermaid draws nothing of a text of more than 50,000 characters. The rest is for the roles and the notes.
constexpr std::size_t most_arrow_bytes = 40'000;
/// Every role gets a lane up to this number. Beyond it, only those that the diagram speaks of do.
constexpr std::size_t few_roles = 16;

class Sequence {
 public:
  explicit Sequence(const Protocol& protocol) : protocol_(protocol) {
    for (std::size_t role = 0; role < protocol.roles.size() && protocol.roles.size() <= few_roles; ++role)
      lanes_.insert(static_cast<RoleId>(role));
  }

  /// As much of the end of `trace` as fits. Its first event has the number `start`.
  void add_trace(const Trace& trace, std::uint64_t start, Mark last) {
    // What a channel held before a trace that starts late is not known.
    const std::vector<std::optional<std::size_t>> sends = protocol_.network.sends_of(trace);
    std::vector<std::string> rows;
    std::size_t left = trace.size();
    for (std::size_t bytes = 0; left > 0 && bytes < most_arrow_bytes; bytes += rows.back().size()) {
      const bool is_wrong = last == Mark::wrong && left == trace.size();
      const Event& event = trace[--left];
      lanes_.insert({event.from, event.to});
      if (is_wrong) {
        rows.push_back("  rect rgba(255, 0, 0, 0.15)\n  " + arrow(event, start + left, Mark::wrong) + "  end\n");
      } else if (start == 0 && left > 0 && event.kind == EventKind::receive && sends[left] == left - 1 &&
                 trace[left - 1].message == event.message) {
        --left;
        rows.push_back(fmt::format("  r{}->>r{}: {}, {}. {}\n", event.from, event.to, start + left,
                                   start + left + 1, label_of(event)));
      } else {
        rows.push_back(arrow(event, start + left, Mark::none));
      }
    }
    if (start + left > 0) add_note(counted(start + left, "earlier event") + " left out");
    for (auto row = rows.rbegin(); row != rows.rend(); ++row) body_ += *row;
  }

  /// `text` is printable. With no role, the note spans all lanes.
  void add_note(std::string_view text, RoleId role = no_role) {
    constexpr std::size_t widest = 300;
    if (protocol_.roles.empty()) return;
    if (role != no_role || lanes_.empty()) lanes_.insert(role == no_role ? RoleId{0} : role);
    const std::string over =
        role == no_role ? fmt::format("r{},r{}", *lanes_.begin(), *lanes_.rbegin()) : fmt::format("r{}", role);
    body_ += fmt::format("  Note over {}: {}\n", over, mermaid_escaped(shortened(text, widest)));
  }

  [[nodiscard]] std::string str() const {
    std::string out = "sequenceDiagram\n";
    for (const RoleId role : lanes_)
      out += fmt::format("  participant r{} as {}\n", role, mermaid_escaped(role_name(protocol_, role)));
    return out + body_ + sizes_comment(protocol_, "%%");
  }

 private:
  [[nodiscard]] std::string label_of(const Event& event) const {
    const std::string what = event.kind == EventKind::timeout ? "at " + role_name(protocol_, event.to)
                                                              : describe(protocol_, event.message);
    const std::string branch = branch_name(protocol_, event);
    return mermaid_escaped(branch.empty() ? what : what + " (branch " + branch + ")");
  }

  /// Mermaid's arrows are level, so a message that is under way for a while needs one for each of its events.
  [[nodiscard]] std::string arrow(const Event& event, std::uint64_t index, Mark mark) const {
    const auto line = for_kind<std::string_view>(event.kind, "--", "-", "--");
    const auto head = mark == Mark::wrong ? "x" : for_kind<std::string_view>(event.kind, ")", ">>", "x");
    return fmt::format("  r{}{}{}r{}: {}. {} {}\n", event.from, line, head, event.to, index, name_of(event.kind),
                       label_of(event));
  }

  const Protocol& protocol_;
  std::set<RoleId> lanes_;
  std::string body_;
};

std::string only_a_note(const Protocol& protocol, std::string_view text) {
  Sequence sequence(protocol);
  sequence.add_note(text);
  return sequence.str();
}

std::string failure_diagram(const Protocol& protocol, const RunResult& failure) {
  constexpr std::size_t most_notes = 12;
  Sequence sequence(protocol);
  const bool is_violation = failure.outcome.ending == Ending::violation;
  sequence.add_trace(failure.trace, failure.trace_start, is_violation ? Mark::wrong : Mark::none);
  sequence.add_note(summarise(protocol, failure));
  // After a violation these speak of how the run went on, which is not drawn.
  if (is_violation) return sequence.str();
  for (const Wait& wait : std::span(failure.waits).first(std::min(most_notes, failure.waits.size()))) {
    std::vector<std::string> awaited;
    awaited.reserve(wait.awaited.size());
    for (const RoleId role : wait.awaited) awaited.push_back(role_name(protocol, role));
    sequence.add_note(awaited.empty() ? "has not finished" : "waits for " + listed(awaited, "or"), wait.role);
  }
  for (const Unread& unread : std::span(failure.unread).first(std::min(most_notes, failure.unread.size()))) {
    sequence.add_note(
        fmt::format("{} from {} lies unread", describe(protocol, unread.head), role_name(protocol, unread.from)),
        unread.to);
  }
  return sequence.str();
}

}  // namespace

std::string sequence_diagram(const Protocol& protocol, const Verdict& verdict) {
  if (verdict.failure) return failure_diagram(protocol, *verdict.failure);
  if (verdict.violations.empty()) {
    return only_a_note(protocol, verdict.result() == ResultKind::implementable
                                     ? "implementable, so there is no counterexample"
                                     : "no verdict, and no counterexample so far");
  }
  const Violation& violation = verdict.violations.front();
  if (!violation.has_situations()) return failure_diagram(protocol, perform(protocol, violation.trace));
  Sequence sequence(protocol);
  sequence.add_trace(violation.trace, 0, Mark::wrong);
  sequence.add_note(
      fmt::format("{} fails for {}", name_of(violation.condition), role_name(protocol, violation.role)));
  return sequence.str();
}

std::string sequence_diagram(const Protocol& protocol, const RunResult& run) {
  if (run.outcome.failed()) return failure_diagram(protocol, run);
  Sequence sequence(protocol);
  sequence.add_trace(run.trace, run.trace_start, Mark::none);
  if (run.outcome.is_undecided()) {
    sequence.add_note("no verdict");
  } else if (run.outcome.ending != Ending::finished) {
    sequence.add_note("the run has not finished");
  }
  return sequence.str();
}

std::string sequence_diagram(const Protocol& protocol, const CampaignResult& campaign) {
  if (campaign.last.outcome.failed()) return failure_diagram(protocol, campaign.last);
  return only_a_note(protocol, !campaign.last.outcome.is_undecided()
                                   ? "no fault in " + counted(campaign.runs, "run")
                                   : "no verdict, and no failure so far");
}

}  // namespace parley
