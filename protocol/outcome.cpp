#include "protocol/outcome.hpp"

namespace parley {

std::string_view name_of(ResultKind result) {
  switch (result) {
    case ResultKind::implementable: return "implementable";
    case ResultKind::pass: return "pass";
    case ResultKind::repaired: return "repaired";
    case ResultKind::not_implementable: return "not-implementable";
    case ResultKind::fail: return "fail";
    case ResultKind::ill_formed: return "ill-formed";
    case ResultKind::unsupported: return "unsupported";
    case ResultKind::error: return "error";
    case ResultKind::unknown: break;
  }
  return "unknown";
}

int exit_code(ResultKind result) {
  switch (result) {
    case ResultKind::implementable:
    case ResultKind::repaired:
    case ResultKind::pass: return 0;
    case ResultKind::not_implementable:
    case ResultKind::fail: return 1;
    case ResultKind::ill_formed:
    case ResultKind::unsupported:
    case ResultKind::error: return 2;
    case ResultKind::unknown: break;
  }
  return 3;
}

std::string_view name_of(Ending ending) {
  switch (ending) {
    case Ending::finished: return "finished";
    case Ending::step_limit: return "step-limit";
    case Ending::overflow: return "overflow";
    case Ending::interrupted: return "interrupted";
    case Ending::out_of_time: return "out-of-time";
    case Ending::end_of_input: return "end-of-input";
    case Ending::violation: return "violation";
    case Ending::deadlock: return "deadlock";
    case Ending::incomplete: return "incomplete";
    case Ending::early_exit: return "early-exit";
    case Ending::crash: return "crash";
    case Ending::timeout: return "timeout";
    case Ending::bad_output: return "bad-output";
    case Ending::nondeterministic: return "nondeterministic";
    case Ending::assertion: return "assertion";
    case Ending::stalled: return "stalled";
    case Ending::limit: return "limit";
    case Ending::missing: break;
  }
  return "missing";
}

std::optional<Ending> ending_named(std::string_view name) {
  for (std::size_t number = 0; number < ending_count; ++number) {
    if (const auto ending = static_cast<Ending>(number); name_of(ending) == name) return ending;
  }
  return {};
}

}  // namespace parley
