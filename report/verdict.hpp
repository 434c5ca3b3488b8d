#pragma once

#include "checker/verdict.hpp"
#include "report/report.hpp"

namespace parley {

/// The verdict has no flaw.
Report verdict_report(const Protocol& protocol, const Verdict& verdict, const Style& style);
/// Adds the checker's warnings to the JSON of a report.
void add_warnings(Report& report, const std::vector<std::string>& warnings);
Json violations_json(const Protocol& protocol, const std::vector<Violation>& violations);

/// What the checker could not find out, and why.
std::string describe(const Protocol& protocol, const OpenQuestion& open);

}  // namespace parley
