#include "readers/scribble/calls.hpp"

#include "protocol/value_access.hpp"

#include <fmt/format.h>

namespace parley::scribble {

Assignments first_values(const std::vector<Variable>& variables) {
  Assignments assignments;
  for (const Variable& variable : variables) assignments[variable.id] = variable.initial;
  return assignments;
}

void require_count(const Statement& statement, std::size_t wanted, std::size_t given, std::string_view noun) {
  if (wanted == given) return;
  throw PlacedError(
      Error::Kind::ill_formed, statement.name.place,
      fmt::format("{} takes {}, but is given {}", in_quotes(statement.name.text), counted(wanted, noun), given));
}

Assignments given_values(const std::vector<Variable>& variables, const std::vector<Argument>& arguments,
                         const Statement& statement) {
  require_count(statement, variables.size(), arguments.size(), "value");
  Assignments assignments;
  for (std::size_t i = 0; i < variables.size(); ++i) {
    check_type(arguments[i].value, type_named(variables[i].type));
    assignments[variables[i].id] = arguments[i].value;
  }
  return assignments;
}

std::vector<Argument> in_declared_order(const Statement& statement, const std::vector<const Aliased*>& roles,
                                        const Declaration& callee) {
  std::vector<Argument> left = statement.arguments;
  std::vector<Argument> ordered;
  for (const Variable& variable : callee.variables) {
    const auto formal = std::find_if(callee.roles.begin(), callee.roles.end(),
                                     [&](const Aliased& role) { return role.is_called(variable.owner); });
    if (formal == callee.roles.end()) return statement.arguments;
    const std::string& actual = roles[static_cast<std::size_t>(formal - callee.roles.begin())]->text;
    const auto next =
        std::find_if(left.begin(), left.end(), [&](const Argument& each) { return each.owner == actual; });
    if (next == left.end()) return statement.arguments;
    ordered.push_back(*next);
    left.erase(next);
  }
  return left.empty() ? ordered : statement.arguments;
}

}  // namespace parley::scribble
