#include "readers/expr_parser.hpp"

#include "base/text/wording.hpp"

#include <algorithm>
#include <array>
#include <cctype>
#include <charconv>

namespace parley {
namespace {

struct Operator {
  std::string_view symbol;
  Op op;
  int binding;
  bool logic_only;
};

constexpr int or_binding = 1;
constexpr int equality_binding = 3;
constexpr std::array<Operator, 19> operators{{
    {"||", Op::logical_or, 1, false},  {"\\/", Op::logical_or, 1, true},    {"or", Op::logical_or, 1, true},
    {"&&", Op::logical_and, 2, false}, {"/\\", Op::logical_and, 2, true},   {"and", Op::logical_and, 2, true},
    {"==", Op::equal, 3, false},       {"=", Op::equal, 3, true},           {"!=", Op::not_equal, 3, false},
    {"<>", Op::not_equal, 3, true},    {"<", Op::less, 4, false},           {"<=", Op::less_equal, 4, false},
    {">", Op::greater, 4, false},      {">=", Op::greater_equal, 4, false}, {"+", Op::add, 5, false},
    {"-", Op::subtract, 5, false},     {"*", Op::multiply, 6, false},       {"/", Op::divide, 6, false},
    {"%", Op::modulo, 6, false},
}};

class ExprParser {
 public:
  ExprParser(Scanner& scanner, ExprSyntax syntax)
      : in_(scanner), logic_(syntax != ExprSyntax::c_like), nuscr_(syntax == ExprSyntax::nuscr) {}

  ExprPtr expression(int weakest) {
    ExprPtr left = operand();
    while (const Operator* next = operator_here()) {
      const int binding = nuscr_ && next->op == Op::logical_and ? or_binding : next->binding;
      if (binding < weakest) break;
      const Place place = in_.take().place;
      if (next->op == Op::equal && in_.at(">"))
        throw PlacedError(Error::Kind::unsupported, place,
                          "implication is not supported; write 'a => b' as '!a || b'");
      left = make_operation(next->op, left, expression(binding + 1), place);
    }
    return left;
  }

 private:
  [[nodiscard]] const Operator* operator_here() const {
    for (const Operator& candidate : operators) {
      if (!in_.at(candidate.symbol)) continue;
      if (logic_ || !candidate.logic_only) return &candidate;
      const auto* usual = std::find_if(operators.begin(), operators.end(),
                                       [&](const Operator& other) { return other.op == candidate.op; });
      throw PlacedError(
          Error::Kind::error, in_.place(),
          in_quotes(candidate.symbol) + " is written " + in_quotes(usual->symbol) + " in this format");
    }
    return nullptr;
  }

  [[nodiscard]] bool at_number() const {
    return in_.at_word() && std::isdigit(static_cast<unsigned char>(in_.peek().text.front())) != 0;
  }

  ExprPtr operand() {
    const Place place = in_.place();
    const NestingLevel level(depth_, place);
    if (in_.accept("(")) {
      ExprPtr inner = expression(0);
      in_.expect(")");
      return inner;
    }
    if (nuscr_ && in_.accept("not")) return make_operation(Op::logical_not, expression(0), nullptr, place);
    if (nuscr_ && in_.accept("-")) return negated_rest(place);
    if (in_.accept("-"))
      return at_number() ? number("-", place) : make_operation(Op::negate, operand(), nullptr, place);
    if (in_.accept("!") || (logic_ && (in_.accept("~") || in_.accept("not")))) {
      return make_operation(Op::logical_not, logic_ ? expression(equality_binding) : operand(), nullptr, place);
    }
    if (in_.accept("true") || (logic_ && in_.accept("True"))) return make_literal(true, place);
    if (in_.accept("false") || (logic_ && in_.accept("False"))) return make_literal(false, place);
    if (at_number()) return number("", place);
    if (in_.peek().kind == Token::Kind::string) return text(place);
    std::string name = in_.word("a value, a name or '('");
    if (in_.accept("(")) return function(name, place);
    ExprPtr variable = make_variable(Op::name, 0, Type::opaque, std::move(name), place);
    if (!in_.accept("[")) return variable;
    ExprPtr index = expression(0);
    in_.expect("]");
    return make_operation(Op::member, std::move(variable), std::move(index), place);
  }

  ExprPtr function(const std::string& name, Place place) {
    const bool is_over_members = name == "count" || name == "all" || name == "any" || name == "sum";
    if (name != "len" && name != "matches" && name != "when" && !is_over_members) {
      throw PlacedError(
          Error::Kind::unsupported, place,
          "the function " + in_quotes(name) +
              " is not supported: guards have 'len', 'matches', 'when', 'count', 'all', 'any' and 'sum'");
    }
    ExprPtr subject = expression(0);
    if (is_over_members) {
      in_.expect(")");
      return named(make_operation(Op::over_members, subject, nullptr, place), name);
    }
    if (name == "when") {
      in_.expect(",");
      ExprPtr value = expression(0);
      in_.expect(")");
      return make_operation(Op::when, subject, std::move(value), place);
    }
    ExprPtr pattern;
    if (name == "matches") {
      in_.expect(",");
      if (in_.peek().kind != Token::Kind::string) in_.fail_expecting("a pattern in double quotes");
      // nuScr has no `matches`, and so no reading of its own.
      if (nuscr_) in_.fail_expecting("nuScr's syntax");
      const ExprPtr spelt = text(in_.place());
      pattern = make_pattern(spelt->literal.as_string(), spelt->place);
    }
    in_.expect(")");
    return make_operation(pattern ? Op::matches : Op::length, subject, pattern, place);
  }

  ExprPtr negated_rest(Place place) {
    const bool opens_with_number = at_number();
    const ExprPtr rest = expression(0);
    if (rest->type == Type::boolean) throw PlacedError(Error::Kind::error, place, "nuScr would negate a condition");
    return opens_with_number && rest->op == Op::literal ? make_literal(-rest->literal.as_int(), place)
                                                        : make_operation(Op::negate, rest, nullptr, place);
  }

  ExprPtr number(std::string spelling, Place place) {
    spelling += in_.take().text;
    if (in_.at("."))
      throw PlacedError(Error::Kind::unsupported, place,
                        "fractions are not supported: a guard's numbers are whole");
    std::int64_t value = 0;
    const auto [end, fault] = std::from_chars(spelling.data(), spelling.data() + spelling.size(), value);
    if (end != spelling.data() + spelling.size()) {
      throw PlacedError(Error::Kind::error, place, in_quotes(spelling) + " is not a number");
    }
    if (fault != std::errc()) {
      throw PlacedError(Error::Kind::error, place,
                        "the number " + in_quotes(spelling) + " does not fit in 64 bits");
    }
    return make_literal(value, place);
  }

  ExprPtr text(Place place) {
    const std::string spelling(in_.take().text);
    if (nuscr_ || in_.escapes() == Escapes::none)
      return make_literal(spelling.substr(1, spelling.size() - 2), place);
    try {
      return make_literal(Value::from_json(spelling), place);
    } catch (const Error&) {
      throw PlacedError(
          Error::Kind::error, place,
          R"(this string has a character or an escape that JSON does not allow; a backslash is written \\)");
    }
  }

  Scanner& in_;
  bool logic_;
  bool nuscr_;
  std::size_t depth_ = 0;
};

}  // namespace

ExprPtr parse_expression(Scanner& scanner, ExprSyntax syntax) { return ExprParser(scanner, syntax).expression(0); }

}  // namespace parley
