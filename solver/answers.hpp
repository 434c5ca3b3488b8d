#pragma once

#include "solver/queries.hpp"

/// The solver's side of the questions in `solver/queries.hpp`.
namespace parley::answers {

Solution solve_conditions(SmtContext& smt, const std::vector<ExprPtr>& conditions,
                          const std::vector<Slot>& unknowns);
Solution find_run(SmtContext& smt, const Protocol& protocol, const RunGraph& graph, Wanted wanted);
std::optional<std::vector<RunGraph::Start>> summarise_runs(SmtContext& smt, const Protocol& protocol,
                                                           const RunGraph& graph,
                                                           const std::vector<std::uint32_t>& ends);

}  // namespace parley::answers
