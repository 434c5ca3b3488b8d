#include "checker/verdict.hpp"

namespace parley {

std::string_view name_of(Condition condition) {
  switch (condition) {
    case Condition::send_coherence: return "send-coherence";
    case Condition::receive_coherence: return "receive-coherence";
    case Condition::no_mixed_choice: break;
  }
  return "no-mixed-choice";
}

void Verdict::conclude() {
  if (!violations.empty()) {
    result = Result::not_implementable;
    open_question.clear();
  } else {
    result = open_question.empty() ? Result::implementable : Result::unknown;
  }
}

}  // namespace parley
