#pragma once

#include "checker/verdict.hpp"
#include "report/report.hpp"

namespace parley {

Report verdict_report(const Protocol& protocol, const Verdict& verdict, const Style& style);

/// Who cannot tell which two situations apart, and where they part.
std::string explain(const Protocol& protocol, const Violation& violation, const Style& style);
/// What kind of change would help.
std::string advise(const Protocol& protocol, const Violation& violation, const Style& style);
std::string violations_json(const Protocol& protocol, const std::vector<Violation>& violations);

}  // namespace parley
