#include "solver/horn.hpp"

#include <cassert>

// Reachability as constrained Horn clauses, solved by Spacer, Z3's property-directed reachability (IC3).
// Each node has a predicate over the variables, and each edge gives the clause
//
//     from(variables) && guard  =>  to(next)
//
// A solution in which the goal's predicate is false is an inductive invariant, and so a proof that no path exists.

namespace parley {
namespace {

z3::expr for_all(SmtContext& smt, const z3::expr& clause) {
  const Terms constants = constants_in(clause);
  return constants.empty() ? clause : z3::forall(smt.vector(constants), clause);
}

z3::params spacer_options(SmtContext& smt) {
  z3::params options(smt.context());
  options.set("engine", "spacer");
  options.set("rlimit", smt.effort());
  options.set("ctrl_c", false);
  // Each of these would remove predicates or arguments, whose invariants could then not be read back.
  for (const char* transformation :
       {"xform.slice", "xform.inline_linear", "xform.inline_eager", "xform.coi", "xform.compress_unbound",
        "xform.subsumption_checker", "xform.tail_simplifier_pve"}) {
    options.set(transformation, false);
  }
  return options;
}

}  // namespace

z3::check_result solve_horn(SmtContext& smt, const System& system, std::uint32_t start, std::uint32_t goal) {
  assert(start != goal);
  z3::context& context = smt.context();
  // The extra argument keeps a predicate from being a constant when there are no variables.
  const Terms padding{context.int_val(0)};
  const Terms arguments = system.variables.empty() ? padding : system.variables;
  z3::sort_vector sorts(context);
  for (const z3::expr& each : arguments) sorts.push_back(each.get_sort());
  try {
    z3::fixedpoint horn(context);
    horn.set(spacer_options(smt));
    std::vector<z3::func_decl> reached;
    for (std::uint32_t node = 0; node < system.nodes; ++node) {
      reached.push_back(context.function(("node" + std::to_string(node)).c_str(), sorts, context.bool_sort()));
      horn.register_relation(reached.back());
    }
    const auto add = [&](const z3::expr& clause) {
      z3::expr rule = for_all(smt, clause);
      horn.add_rule(rule, context.str_symbol(""));
    };
    const auto at = [&](std::uint32_t node, const Terms& values) {
      return reached[node](smt.vector(values.empty() ? padding : values));
    };
    for (const System::Edge& edge : system.edges) {
      add(z3::implies(edge.from == start ? edge.guard : at(edge.from, arguments) && edge.guard,
                      at(edge.to, edge.next)));
    }
    z3::func_decl_vector query(context);
    query.push_back(reached[goal]);
    if (const z3::check_result result = horn.query(query); result != z3::unsat) return result;

    constexpr int fixed_point_level = -1;  // the lemmas that hold after any number of steps
    Terms invariants;
    for (std::uint32_t node = 0; node < system.nodes; ++node) {
      if (node == start || node == goal)
        invariants.push_back(context.bool_val(node == start));
      else
        invariants.push_back(
            horn.get_cover_delta(fixed_point_level, reached[node]).substitute(smt.vector(arguments)));
    }
    for (const System::Edge& edge : system.edges) {
      const z3::expr escapes =
          invariants[edge.from] && edge.guard && !smt.replaced(invariants[edge.to], system.variables, edge.next);
      if (!invariants[edge.to].is_true() && smt.check(escapes) != z3::unsat) return z3::unknown;
    }
    return z3::unsat;
  } catch (const z3::exception&) {
    return z3::unknown;  // out of effort, or a term outside Spacer's theories
  }
}

}  // namespace parley
