#include "simulator/findings.hpp"

namespace parley {

std::string_view name_of(FailureKind kind) {
  switch (kind) {
    case FailureKind::violation: return "violation";
    case FailureKind::deadlock: return "deadlock";
    case FailureKind::incomplete: return "incomplete";
    case FailureKind::early_exit: return "early-exit";
    case FailureKind::crash: return "crash";
    case FailureKind::timeout: return "timeout";
    case FailureKind::bad_output: return "bad-output";
    case FailureKind::nondeterministic: break;
  }
  return "nondeterministic";
}

}  // namespace parley
