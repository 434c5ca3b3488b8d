#pragma once

#include "report/report.hpp"
#include "runtime/net/node.hpp"

namespace parley {

/// How a distributed run ended, as the node that played `role` saw it.
Report node_report(const Protocol& protocol, RoleId role, const NodeResult& result, std::uint64_t seed,
                   const Style& style);

}  // namespace parley
