#pragma once

#include "report/report.hpp"
#include "synth/machine.hpp"

namespace parley {

using Machines = std::vector<Machine>;

std::string machines_text(const Protocol& protocol, const Machines& machines, const Style& style);
/// An array, with one object for each machine.
Json machines_json(const Protocol& protocol, const Machines& machines);
std::string machines_dot(const Protocol& protocol, const Machines& machines);
std::string machines_mermaid(const Protocol& protocol, const Machines& machines);

/// "send bid(x: int) {x > last} to B"
std::string edge_label(const Protocol& protocol, RoleId role, const Machine::Edge& edge);
/// "branch W[2]", for the first state of that branch.
std::string start_label(const Protocol& protocol, const Machine& machine, std::uint32_t start);
/// "knows last, open", or nothing.
std::string knowledge_label(const Machine& machine, const Machine::LocalState& local);

}  // namespace parley
