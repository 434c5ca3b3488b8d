#include "report/sequence_diagram.hpp"

#include <fmt/core.h>

#include <set>

#include "protocol/describe.hpp"
#include "protocol/text/unicode.hpp"
#include "protocol/text/wording.hpp"
#include "report/diagram_text.hpp"
#include "report/failure.hpp"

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
  void add_trace(const Trace& trace, std::uint64_t start, bool last_is_wrong) {
    std::vector<std::string> rows;
    std::size_t left = trace.size();
    for (std::size_t bytes = 0; left > 0 && bytes < most_arrow_bytes; bytes += rows.back().size()) {
      const bool is_wrong = last_is_wrong && left == trace.size();
      const Event& event = trace[--left];
      lanes_.insert({event.from, event.to});
      if (is_wrong) {
        rows.push_back("  rect rgba(255, 0, 0, 0.15)\n  " + arrow(event, start + left, true) + "  end\n");
      } else if (left > 0 && is_delivery(trace[left - 1], event) && is_alone_in_channel(trace, left - 1, start)) {
        --left;
        rows.push_back(fmt::format("  r{}->>r{}: {}, {}. {}\n", event.from, event.to, start + left,
                                   start + left + 1, mermaid_escaped(describe(protocol_, event.message))));
      } else {
        rows.push_back(arrow(event, start + left, false));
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
    return out + body_;
  }

 private:
  static bool is_delivery(const Event& send, const Event& receive) {
    return send.is_send() && !receive.is_send() && send.from == receive.from && send.to == receive.to &&
           send.message == receive.message;
  }

  /// Otherwise the receive that follows the send at `index` takes an earlier message that looks the same.
  /// What a channel held before a trace that starts late is not known.
  static bool is_alone_in_channel(const Trace& trace, std::size_t index, std::uint64_t start) {
    std::int64_t held = 0;
    for (const Event& event : std::span(trace).first(index)) {
      if (event.from == trace[index].from && event.to == trace[index].to) held += event.is_send() ? 1 : -1;
    }
    return start == 0 && held == 0;
  }

  /// Mermaid's arrows are level, so a message that is under way for a while needs one for each of its events.
  [[nodiscard]] std::string arrow(const Event& event, std::uint64_t index, bool is_wrong) const {
    const std::string_view line = event.is_send() ? "--" : "-";
    const std::string_view usual_head = event.is_send() ? ")" : ">>";
    return fmt::format("  r{}{}{}r{}: {}. {} {}\n", event.from, line, is_wrong ? "x" : usual_head, event.to, index,
                       event.is_send() ? "send" : "receive", mermaid_escaped(describe(protocol_, event.message)));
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

std::string failure_diagram(const Protocol& protocol, const Failure& failure) {
  constexpr std::size_t most_notes = 12;
  Sequence sequence(protocol);
  const bool is_violation = failure.kind == FailureKind::violation;
  sequence.add_trace(failure.trace, failure.trace_start, is_violation);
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
  if (verdict.violations.empty()) {
    return only_a_note(protocol, verdict.result == Verdict::Result::implementable
                                     ? "implementable, so there is no counterexample"
                                     : "no verdict, and no counterexample so far");
  }
  const Violation& violation = verdict.violations.front();
  Sequence sequence(protocol);
  sequence.add_trace(violation.trace, 0, true);
  sequence.add_note(
      fmt::format("{} fails for {}", name_of(violation.condition), role_name(protocol, violation.role)));
  return sequence.str();
}

std::string sequence_diagram(const Protocol& protocol, const RunResult& run) {
  if (run.failure) return failure_diagram(protocol, *run.failure);
  Sequence sequence(protocol);
  sequence.add_trace(run.trace, run.trace_start, false);
  if (!run.unknown.empty()) {
    sequence.add_note("no verdict");
  } else if (run.ending != Ending::finished) {
    sequence.add_note("the run has not finished");
  }
  return sequence.str();
}

std::string sequence_diagram(const Protocol& protocol, const CampaignResult& campaign) {
  if (campaign.failure) return failure_diagram(protocol, *campaign.failure);
  return only_a_note(protocol, campaign.unknown.empty() ? "no fault in " + counted(campaign.runs, "run")
                                                        : "no verdict, and no failure so far");
}

}  // namespace parley
