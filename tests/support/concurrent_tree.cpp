#include "tests/support/concurrent_tree.hpp"

#include <fmt/format.h>

namespace parley::test {
namespace {

using Kind = Statement::Kind;

char name_of(std::size_t role) { return static_cast<char>('A' + role); }

std::string text_of(const Body& body, const std::string& margin);

std::string message_text(const Statement& message) {
  const Act& send = message.send;
  const std::string payload =
      message.variable.empty() ? "" : message.variable + (send.label == 'a' ? ": int" : ": bool");
  std::string text =
      fmt::format("{}({}) from {} to {};", send.label, payload, name_of(send.from), name_of(send.to));
  std::string guard;
  for (const Formula& each : message.guard) guard += (guard.empty() ? "" : " && ") + each.text;
  if (!guard.empty()) text += " @'" + guard + "'";
  for (const Formula& each : message.assertions) text += " assert '" + each.text + "';";
  return text;
}

std::string text_of(const Statement& statement, const std::string& margin) {
  const auto bodies = [&](const std::string& between) {
    std::string text;
    for (const Body& body : statement.bodies) text += (text.empty() ? "" : between) + text_of(body, margin);
    return text;
  };
  switch (statement.kind) {
    case Kind::message: return message_text(statement);
    case Kind::choice:
      return fmt::format("choice at {} {}", name_of(openers_of(statement.bodies[0]).at(0).from), bodies(" or "));
    case Kind::par: return "par " + bodies(" and ");
    case Kind::attempt:
      return "try " + bodies(fmt::format(" timeout at {} ", name_of(openers_of(statement.bodies[0]).at(0).to)));
    case Kind::loop: return "rec L " + bodies("");
    case Kind::repeat: break;
  }
  return "continue L;";
}

std::string text_of(const Body& body, const std::string& margin) {
  std::string text = "{\n";
  for (const Statement& statement : body) text += margin + "  " + text_of(statement, margin + "  ") + "\n";
  return text + margin + "}";
}

}  // namespace

std::string text_of(const Tree& tree) {
  std::string roles = "role A";
  for (std::size_t role = 1; role < tree.roles; ++role) roles += fmt::format(", role {}", name_of(role));
  return fmt::format("global protocol T({}) {}\n", roles, text_of(tree.body, ""));
}

std::string shown(const Acts& acts) {
  std::string text;
  for (std::size_t i = 0; i < acts.size(); ++i) {
    const auto& [kind, from, to, label] = acts[i];
    const char* form = for_kind(kind, "{0} sends {2} to {1}", "{1} receives {2} from {0}", "{1} gives up on {0}");
    text += fmt::format("\n  {}: {}", i, fmt::format(fmt::runtime(form), name_of(from), name_of(to), label));
  }
  return text;
}

}  // namespace parley::test
