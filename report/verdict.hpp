#pragma once

#include "checker/verdict.hpp"
#include "report/repair.hpp"
#include "report/report.hpp"

namespace parley {

/// The verdict has no flaw.
Report verdict_report(const Protocol& protocol, const Verdict& verdict, const Advice& advice, const Style& style);
/// A row for each network, in the order of `network_names`, and then the details of those that fail or are open.
Report networks_report(const std::vector<Protocol>& protocols, const std::vector<Verdict>& verdicts,
                       const std::vector<Advice>& advice, const Style& style);
/// Says, if it is so, that the pass depends on a role's leaving a message unread.
void note_holding_back(Report& report, const Protocol& protocol);
/// Adds the checker's warnings to the JSON of a report.
void add_warnings(Report& report, const std::vector<std::string>& warnings);
Json violations_json(const Protocol& protocol, const std::vector<Violation>& violations, const std::string& advice);

/// What the checker could not find out, and why.
std::string describe(const Protocol& protocol, const OpenQuestion& open);

}  // namespace parley
