// What can be told from a tree's syntax.
#include "tests/support/concurrent_tree.hpp"

#include <algorithm>
#include <set>

namespace parley::test {
namespace {

using Kind = Statement::Kind;

bool are_same(const Act& a, const Act& b) { return a == b; }
bool share_channel(const Act& a, const Act& b) { return a.from == b.from && a.to == b.to; }

Acts sends_in(const Body& body) {
  Acts sends;
  for (const Statement* message : all_of_kind(body, Kind::message)) sends.push_back(message->send);
  return sends;
}

Acts tried_in(const Body& body) {
  Acts tried;
  for (const Statement* attempt : all_of_kind(body, Kind::attempt))
    std::ranges::copy(openers_of(attempt->bodies[0]), std::back_inserter(tried));
  return tried;
}

/// Whether one of the `picked` messages of a body is `alike` to any message of another.
bool meet(const std::vector<Body>& bodies, Acts (*picked)(const Body&), bool (*alike)(const Act&, const Act&)) {
  for (const Body& one : bodies) {
    const Acts own = picked(one);
    for (const Body& other : bodies) {
      if (&one != &other && std::ranges::find_first_of(own, sends_in(other), alike) != own.end()) return true;
    }
  }
  return false;
}

bool opens_directly(const Body& body) {
  if (body.empty()) return false;
  const Statement& first = body.front();
  return first.kind == Kind::message ||
         (first.kind == Kind::choice && std::ranges::all_of(first.bodies, opens_directly));
}

bool is_well_formed(const Statement& statement) {
  const std::vector<Body>& bodies = statement.bodies;
  if (!std::ranges::all_of(bodies, [](const Body& body) { return test::is_well_formed(body); })) return false;
  const Acts openers = openers_of({statement});
  const bool each_opens = std::ranges::none_of(bodies, [](const Body& body) { return openers_of(body).empty(); });
  switch (statement.kind) {
    case Kind::message: return statement.send.from != statement.send.to;
    case Kind::choice:
      return each_opens && std::set(openers.begin(), openers.end()).size() == openers.size() &&
             std::ranges::all_of(openers, [&](const Act& each) { return each.from == openers[0].from; });
    case Kind::par:
      return each_opens && !meet(bodies, sends_in, are_same) && !meet(bodies, tried_in, share_channel);
    case Kind::attempt:
      return opens_directly(bodies[0]) &&
             std::ranges::all_of(openers, [&](const Act& each) { return share_channel(each, openers[0]); });
    case Kind::loop: return each_opens;
    case Kind::repeat: break;
  }
  return true;
}

}  // namespace

std::vector<const Statement*> all_of_kind(const Body& body, Kind kind) {
  std::vector<const Statement*> found;
  for (const Statement& statement : body) {
    if (statement.kind == kind) found.push_back(&statement);
    for (const Body& inner : statement.bodies)
      std::ranges::copy(all_of_kind(inner, kind), std::back_inserter(found));
  }
  return found;
}

Acts openers_of(const Body& body) {
  if (body.empty()) return {};
  const Statement& first = body.front();
  if (first.kind == Kind::message) return {first.send};
  if (first.kind == Kind::attempt) return openers_of(first.bodies[0]);
  Acts openers;
  for (const Body& inner : first.bodies) std::ranges::copy(openers_of(inner), std::back_inserter(openers));
  return openers;
}

bool is_well_formed(const Body& body) {
  return std::ranges::all_of(body, [](const Statement& statement) { return is_well_formed(statement); });
}

std::vector<std::string> shapes_of(const Tree& tree) {
  std::vector<std::string> shapes;
  const auto note = [&](const char* shape, Kind kind, const auto& test) {
    if (std::ranges::any_of(all_of_kind(tree.body, kind), test, &Statement::bodies)) shapes.emplace_back(shape);
  };
  const auto always = [](const std::vector<Body>&) { return true; };
  const auto holding = [](Kind kind) {
    return [kind](const std::vector<Body>& bodies) {
      return std::ranges::any_of(bodies, [&](const Body& body) { return !all_of_kind(body, kind).empty(); });
    };
  };
  const auto opening_with = [](Kind kind) {
    return [kind](const std::vector<Body>& bodies) {
      return std::ranges::any_of(bodies, [&](const Body& body) { return body.front().kind == kind; });
    };
  };
  note("par", Kind::par, always);
  note("try", Kind::attempt, always);
  note("loop", Kind::loop, always);
  note("nested-par", Kind::par, holding(Kind::par));
  note("three-branches", Kind::par, [](const auto& bodies) { return bodies.size() == 3; });
  note("par-opens-choice", Kind::choice, opening_with(Kind::par));
  note("try-opens-choice", Kind::choice, opening_with(Kind::attempt));
  note("try-of-choice", Kind::attempt, [](const auto& bodies) { return bodies[0][0].kind == Kind::choice; });
  note("try-in-par", Kind::par, holding(Kind::attempt));
  note("par-in-try", Kind::attempt, holding(Kind::par));
  note("loop-in-par", Kind::par, holding(Kind::loop));
  note("par-in-loop", Kind::loop, holding(Kind::par));
  note("shared-channel", Kind::par, [](const auto& bodies) { return meet(bodies, sends_in, share_channel); });
  return shapes;
}

}  // namespace parley::test
