#pragma once

#include "base/text/wording.hpp"
#include "readers/scribble/flow.hpp"

#include <algorithm>
#include <cassert>
#include <utility>
#include <vector>

namespace parley::scribble {

/// Pairs what a `do` or a `continue` gives with what its target takes.

void require_count(const Statement& statement, std::size_t wanted, std::size_t given, std::string_view noun);
Assignments first_values(const std::vector<Variable>& variables);
Assignments given_values(const std::vector<Variable>& variables, const std::vector<Argument>& arguments,
                         const Statement& statement);
/// Session* may list its groups in any order. If the roles do not match up, the order as written holds.
std::vector<Argument> in_declared_order(const Statement& statement, const std::vector<const Aliased*>& roles,
                                        const Declaration& callee);

/// `given` in the order of `formals`. Those with `as` go by name, and the others fill the places that are left.
template <typename Given>
std::vector<const Given*> matched(const std::vector<Given>& given, const std::vector<Aliased>& formals,
                                  const Name& callee) {
  assert(given.size() == formals.size());
  std::vector<const Given*> ordered(formals.size());
  for (const Given& each : given) {
    if (each.alias.empty()) continue;
    const auto formal =
        std::ranges::find_if(formals, [&](const Aliased& one) { return one.is_called(each.alias); });
    if (formal == formals.end())
      throw PlacedError(Error::Kind::ill_formed, callee.place,
                        in_quotes(callee.text) + " takes no " + in_quotes(each.alias));
    if (std::exchange(ordered[static_cast<std::size_t>(formal - formals.begin())], &each) != nullptr)
      throw PlacedError(Error::Kind::ill_formed, callee.place, in_quotes(each.alias) + " is given twice");
  }
  auto free = ordered.begin();
  for (const Given& each : given) {
    if (each.alias.empty()) *(free = std::find(free, ordered.end(), nullptr)) = &each;
  }
  return ordered;
}

}  // namespace parley::scribble
