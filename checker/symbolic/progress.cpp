#include "checker/symbolic/progress.hpp"

#include <algorithm>
#include <cassert>

#include "protocol/packing.hpp"

namespace parley {

namespace {

enum class Topic : std::uint8_t { question, flaw, violation, finish };

Obstacle obstacle_of(IsolatedRun::End end) {
  switch (end) {
    case IsolatedRun::End::out_of_time: return Obstacle::out_of_time;
    case IsolatedRun::End::not_started: return Obstacle::solver_not_started;
    case IsolatedRun::End::threw: return Obstacle::solver_error;
    case IsolatedRun::End::died:
    case IsolatedRun::End::returned: break;
  }
  return Obstacle::solver_died;
}

}  // namespace

void ProgressWriter::turn_to(const Question& question) const { send_(Packet().put(Topic::question).put(question)); }
void ProgressWriter::found(const Flaw& flaw) const { send_(Packet().put(Topic::flaw).put(flaw)); }
void ProgressWriter::found(const Violation& violation) const {
  send_(Packet().put(Topic::violation).put(violation));
}
void ProgressWriter::finish(const std::optional<OpenQuestion>& open) const {
  send_(Packet().put(Topic::finish).put(open));
}

Verdict read_progress(IsolatedRun run) {
  Verdict verdict{.open = OpenQuestion{.obstacle = obstacle_of(run.end), .detail = run.detail}};
  for (Packet& packet : run.packets) {
    assert(verdict.open && "nothing follows the last word");
    switch (packet.take<Topic>()) {
      case Topic::question: verdict.open->question = packet.take<Question>(); break;
      case Topic::flaw: verdict.flaw = packet.take<Flaw>(); break;
      case Topic::violation: verdict.violations.push_back(packet.take<Violation>()); break;
      case Topic::finish: verdict.open = packet.take<std::optional<OpenQuestion>>();
    }
  }
  std::ranges::sort(verdict.violations, {},
                    [](const Violation& each) { return std::pair(each.role, each.condition); });
  return verdict;
}

}  // namespace parley
