#include "checker/symbolic/news.hpp"

#include <algorithm>
#include <tuple>

namespace parley {
namespace {

enum class News : std::uint8_t { question, closing, flaw, violation };

template <typename Enum>
std::uint64_t number(Enum value) {
  return static_cast<std::uint64_t>(value);
}

Violation take_violation(Packet& packet) {
  Violation violation{
      packet.take<Condition>(), packet.take<RoleId>(), packet.take_path(), {}, packet.take_path(), {}, {}};
  const Path steps = packet.take_path();
  violation.act = steps.front();
  if (steps.size() > 1) violation.due = steps.back();
  violation.trace.resize(packet.take());
  for (Event& event : violation.trace) {
    event = {packet.take<EventKind>(), packet.take<RoleId>(), packet.take<RoleId>(),
             Message{packet.take<SignatureId>(), packet.take<TransitionId>(), packet.take_values()}};
  }
  return violation;
}

}  // namespace

Packet question_news(const std::string& question) { return Packet().put(number(News::question)).put(question); }

Packet closing_news(const std::string& open_question) {
  return Packet().put(number(News::closing)).put(open_question);
}

Packet news_of(const Flaw& flaw) {
  return Packet()
      .put(number(News::flaw))
      .put(number(flaw.kind))
      .put(flaw.state)
      .put(flaw.path)
      .put(flaw.registers)
      .put(flaw.steps);
}

Packet news_of(const Violation& violation) {
  Packet packet;
  packet.put(number(News::violation)).put(number(violation.condition)).put(violation.role);
  packet.put(violation.assumed).put(violation.actual);
  packet.put(violation.due ? Path{violation.act, *violation.due} : Path{violation.act}).put(violation.trace.size());
  for (const Event& event : violation.trace) {
    packet.put(number(event.kind)).put(event.from).put(event.to);
    packet.put(event.message.signature()).put(event.message.origin()).put(event.message.values());
  }
  return packet;
}

SymbolicResult read_news(IsolatedRun run) {
  SymbolicResult result;
  // Only the closing word clears this, so silence never reads as a proof.
  result.verdict.open_question = run.failure + " before the first question";
  for (Packet& packet : run.packets) {
    switch (packet.take<News>()) {
      case News::question:
        result.verdict.open_question = run.failure + " while deciding " + packet.take_text();
        break;
      case News::closing: result.verdict.open_question = packet.take_text(); break;
      case News::violation: result.verdict.violations.push_back(take_violation(packet)); break;
      case News::flaw:
        result.flaw = {packet.take<Flaw::Kind>(), packet.take<StateId>(), packet.take_path(), packet.take_values(),
                       packet.take_path()};
    }
  }
  std::sort(result.verdict.violations.begin(), result.verdict.violations.end(),
            [](const Violation& a, const Violation& b) {
              return std::tie(a.role, a.condition) < std::tie(b.role, b.condition);
            });
  result.verdict.conclude();
  return result;
}

}  // namespace parley
