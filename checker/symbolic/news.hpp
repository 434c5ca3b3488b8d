#pragma once

#include "checker/symbolic/symbolic.hpp"
#include "protocol/solver/isolate.hpp"

/// What the solver's process tells its parent as it goes, so that nothing is lost when it is killed.
namespace parley {

/// What it turns to next.
Packet question_news(const std::string& question);
/// Its last word: what it leaves open, or "" if nothing.
Packet closing_news(const std::string& open_question);
Packet news_of(const Flaw& flaw);
Packet news_of(const Violation& violation);

SymbolicResult read_news(IsolatedRun run);

}  // namespace parley
