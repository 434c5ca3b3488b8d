#include "readers/scribble/annotations.hpp"

#include <cctype>
#include "base/sorted.hpp"
#include "readers/expr_parser.hpp"

namespace parley::scribble {
namespace {

/// Reads groups such as `Role[item, item]`, calling `read_item` with the role before each item.
template <typename ReadItem>
void parse_groups(Scanner& in, ReadItem read_item) {
  while (in.at("[") || (in.at_word() && in.peek_second().text == "[")) {
    const std::string owner = in.at_word() ? in.word("a role") : "";
    in.expect("[");
    if (!in.at("]")) {
      do read_item(owner);
      while (in.accept(","));
    }
    in.expect("]");
    in.accept(",");
  }
}

}  // namespace

ExprPtr parse_guard_annotation(Scanner in) {
  if (in.at_end()) return nullptr;
  ExprPtr guard = parse_expression(in, ExprSyntax::logic);
  if (!in.at_end()) in.fail_expecting("an operator or the end of the annotation");
  return guard;
}

void parse_header_annotation(Scanner in, Declaration& declaration) {
  if (in.at("<"))
    throw PlacedError(Error::Kind::unsupported, in.place(),
                      "state variables in '<>' are not supported; write '[x: int = 0]'");
  parse_groups(in, [&](const std::string& owner) {
    Variable& variable = declaration.variables.emplace_back();
    variable.owner = owner;
    variable.place = in.place();
    variable.name = in.word("a variable");
    variable.type = in.accept(":") ? in.word("a type") : "int";
    if (!in.accept(":=")) in.expect("=");
    variable.initial = parse_expression(in, ExprSyntax::logic);
  });
  declaration.invariant = parse_guard_annotation(in);
}

std::vector<Argument> parse_call_annotation(Scanner in) {
  std::vector<Argument> arguments;
  parse_groups(
      in, [&](const std::string& owner) { arguments.push_back({owner, parse_expression(in, ExprSyntax::logic)}); });
  if (!in.at_end()) in.fail_expecting("values such as 'B[n, t - 1]'");
  return arguments;
}

std::vector<std::string> words_of_note(std::string_view annotation) {
  if (annotation.find_first_of("=<>!&|+-*/%~\\[") != std::string_view::npos) return {};
  std::vector<std::string> words(1);
  for (const char byte : annotation) {
    const auto code = static_cast<unsigned char>(byte);
    if (std::isalnum(code) != 0 || byte == '_' || code >= 0x80)
      words.back() += byte;
    else
      words.emplace_back();
  }
  std::erase(words, "");
  for (const char* logical : {"and", "or", "not", "true", "false", "True", "False"}) {
    if (contains(words, logical)) return {};
  }
  return words;
}

}  // namespace parley::scribble
