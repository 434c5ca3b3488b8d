// Payloads and guards for a tree.
#include "tests/support/concurrent_tree.hpp"
#include "tests/support/reference_concurrent.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <stdexcept>

namespace parley::test {
namespace {

using Kind = Statement::Kind;

struct Variable {
  std::string name;
  bool is_int = false;
};
using Scope = std::vector<Variable>;

/// `name` has, or has not, the value 1 or `true`.
Formula is_one(const Variable& variable, bool wanted) {
  return {variable.name + (wanted ? " == " : " != ") + (variable.is_int ? "1" : "true"),
          [name = variable.name, wanted](const Environment& values) { return (values.at(name) == 1) == wanted; }};
}

Formula comparison(const Variable& a, const Variable& b, bool equal) {
  const bool as_flags = a.is_int != b.is_int;
  const auto operand = [&](const Variable& each) {
    return each.is_int && as_flags ? "(" + each.name + " > 0)" : each.name;
  };
  return {operand(a) + (equal ? " == " : " != ") + operand(b), [=](const Environment& values) {
            const int most = as_flags ? 1 : 2;
            return (std::min(values.at(a.name), most) == std::min(values.at(b.name), most)) == equal;
          }};
}

void guard_openers(Body& body, const Formula& condition) {
  Statement& first = body.front();
  if (first.kind == Kind::message) return first.guard.push_back(condition);
  if (first.kind == Kind::attempt) return guard_openers(first.bodies[0], condition);
  for (Body& inner : first.bodies) guard_openers(inner, condition);
}

class Decorator {
 public:
  explicit Decorator(Random& random) : random_(random) {}

  /// Returns what is readable after `body`.
  Scope decorate(Body& body, Scope scope) {
    for (Statement& statement : body) {
      if (statement.kind == Kind::message) add_payload(statement, scope);
      const Scope before = scope;
      for (Body& inner : statement.bodies) {
        const Scope inside = decorate(inner, before);
        if (statement.kind == Kind::par)
          scope.insert(scope.end(), inside.begin() + std::ssize(before), inside.end());
      }
      if (statement.kind != Kind::choice || scope.empty() || random_.one_in(4)) continue;
      const Variable& read = scope[random_.below(scope.size())];
      guard_openers(statement.bodies[0], is_one(read, true));
      if (!random_.one_in(4)) guard_openers(statement.bodies[1], is_one(read, false));
    }
    return scope;
  }

 private:
  /// The type goes by the label, so that messages that were alike stay so.
  void add_payload(Statement& message, Scope& scope) {
    if (message.send.label > 'b') return;
    const Variable item{fmt::format("v{}", variables_++), message.send.label == 'a'};
    message.variable = item.name;
    if (item.is_int)
      message.guard.push_back(
          {fmt::format("{0} >= 0 && {0} <= 2", item.name), [](const Environment&) { return true; }});
    if (!scope.empty() && random_.one_in(2))
      message.guard.push_back(comparison(item, scope[random_.below(scope.size())], !random_.one_in(3)));
    if (!scope.empty() && random_.one_in(12))
      message.assertions.push_back(comparison(item, scope[random_.below(scope.size())], true));
    scope.push_back(item);
  }

  Random& random_;
  std::size_t variables_ = 0;
};

}  // namespace

Tree with_guards(Tree tree, Random& random) {
  Decorator(random).decorate(tree.body, {});
  return tree;
}

Tree random_guarded_tree(Random& random, std::size_t size) {
  constexpr std::size_t most_histories = 1'500;
  for (;;) try {
      Tree tree = with_guards(random_tree(random, std::min<std::size_t>(size + 2, 6)), random);
      const Listing listing(tree);
      std::size_t histories = 0;
      for (std::size_t role = 0; role < tree.roles; ++role) histories += listing.histories(role).size();
      if (histories <= most_histories) return tree;
    } catch (const std::length_error&) {
      continue;  // too many runs
    }
}

}  // namespace parley::test
