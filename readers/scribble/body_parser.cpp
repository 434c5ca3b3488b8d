// The statements of a protocol.
#include "readers/expr_parser.hpp"
#include "readers/payload.hpp"
#include "readers/scribble/annotations.hpp"
#include "readers/scribble/grammar.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

namespace parley::scribble {
namespace {

/// With the parentheses that show how `&&` and `||` are grouped.
std::string grouped(const ExprPtr& expr) {
  if (expr->op != Op::logical_and && expr->op != Op::logical_or) return to_string(expr);
  const auto side = [&](const ExprPtr& part) {
    return part->op >= Op::logical_and && part->op != expr->op ? "(" + grouped(part) + ")" : grouped(part);
  };
  return side(expr->left) + (expr->op == Op::logical_and ? " && " : " || ") + side(expr->right);
}

class BodyParser {
 public:
  BodyParser(Scanner& in, Declaration& declared) : in_(in), declared_(declared) {}

  void run() {
    annotations(declared_.remarks, [&](Scanner text) { parse_header_annotation(text, declared_); });
    declared_.opening = in_.place().offset + 1;
    declared_.body = block();
  }

 private:
  /// An annotation that does not parse spoils only the protocol that it stands in.
  template <typename Parse>
  void annotations(std::vector<Remark>& remarks, Parse parse) {
    while (in_.at_annotation()) {
      const Token text = in_.take_annotation();
      try {
        if (words_of_note(text.text).empty())
          parse(Scanner(text.text, text.place));
        else
          remarks.push_back({std::string(text.text), text.place});
      } catch (const PlacedError& fault) {
        if (declared_.fault) continue;
        declared_.fault = fault;
        if (fault.kind == Error::Kind::error)
          declared_.fault->advice =
              "\n  An annotation that holds an operator is read as a formula. If this is a note, make it a "
              "comment.";
      }
    }
    if (in_.at("@")) throw unsupported(in_.place(), "annotations without quotes are");
  }

  /// One in nuScr's own syntax, which its grammar may group otherwise.
  ExprPtr expression() {
    Scanner again = in_;
    const Place place = in_.place();
    ExprPtr read = parse_expression(in_, ExprSyntax::logic);
    ExprPtr by_nuscr;
    try {
      by_nuscr = parse_expression(again, ExprSyntax::nuscr);
    } catch (const PlacedError&) {
      return read;  // nuScr has no reading of it
    }
    if (is_same(read, by_nuscr)) return read;
    declared_.warnings.push_back(
        {place, fmt::format("parley reads this as {{{}}}, but nuScr as {{{}}}", grouped(read), grouped(by_nuscr))});
    return read;
  }

  Block block() {
    const NestingLevel level(depth_, in_.place());
    in_.expect("{");
    Block statements;
    while (!in_.accept("}")) {
      if (in_.at_end()) in_.fail_expecting("'}'");
      statements.push_back(statement());
    }
    return statements;
  }

  void add_block(Statement& made) {
    made.openings.push_back(in_.place().offset + 1);
    made.blocks.push_back(block());
  }

  /// Keywords are not reserved: `connect() from A to B` is a message.
  [[nodiscard]] bool at_keyword(std::string_view keyword) const {
    if (!in_.at(keyword)) return false;
    const std::string_view second = in_.peek_second().text;
    return second != "(" && second != "from" && second != "->";
  }

  void refuse_lacking_statement() const {
    for (const char* keyword : {"connect", "disconnect", "wrap", "interruptible", "mixed", "call", "repeat"}) {
      if (at_keyword(keyword)) throw unsupported(in_.place(), in_quotes(keyword) + " is");
    }
    if (at_keyword("nested") || at_keyword("protocol")) throw unsupported(in_.place(), "nested protocols are");
    const std::string_view second = in_.at_word() ? in_.peek_second().text : "";
    if (second == "calls") throw unsupported(in_.place(), "calls of nested protocols are");
    if (second == "initiates" || second == "introduces") throw unsupported(in_.place(), in_quotes(second) + " is");
    if (in_.at("[") && in_.peek_second().text == "@") throw unsupported(in_.place(), "time constraints are");
    if (in_.at("@")) throw unsupported(in_.place(), "annotations before a statement are");
  }

  Statement statement() {
    Statement made;
    made.place = in_.place();
    if (at_keyword("choice"))
      choice(made);
    else if (at_keyword("rec"))
      loop(made);
    else if (at_keyword("continue"))
      jump(made);
    else if (at_keyword("do"))
      call(made);
    else if (at_construct("par"))
      parallel(made);
    else if (at_construct("foreach"))
      each(made);
    else if (at_construct("try"))
      attempt(made);
    else if (in_.at("assert") && in_.is_before_quote())
      assertion(made);
    else
      message(made);
    made.end = in_.previous_end().offset;
    return made;
  }

  /// `try.again() from A to B` and `par[1] -> B: m()` are messages too.
  [[nodiscard]] bool at_construct(std::string_view keyword) const {
    return at_keyword(keyword) && in_.peek_second().text != "." && in_.peek_second().text != "[";
  }

  Aliased role(std::string_view what) {
    Aliased read = read_role(in_, what);
    note_indices(read, indices_, declared_);
    return read;
  }

  void parallel(Statement& made) {
    in_.take();
    made.is_parallel = true;
    if (in_.at("foreach")) return each(made);
    made.kind = Statement::Kind::par;
    add_block(made);
    while (in_.at("and") && in_.peek_second().text == "{") {
      in_.take();
      add_block(made);
    }
  }

  void each(Statement& made) {
    made.kind = Statement::Kind::each;
    in_.take();
    do {
      Aliased& range = made.roles.emplace_back(Aliased{read_name(in_, "a family of roles")});
      in_.expect("[");
      range.alias = in_.word("a name for the index");
      if (!in_.accept(":")) in_.fail_expecting("':', as in 'foreach W[I:1,N]'");
      read_indices(in_, range);
      if (!range.last) throw PlacedError(Error::Kind::error, range.place, "a range has two ends, as in 'W[I:1,N]'");
      if (std::ranges::count(made.roles, range.alias, &Aliased::alias) > 1)
        throw PlacedError(Error::Kind::ill_formed, range.place,
                          "two ranges name their index " + in_quotes(range.alias));
      note_indices(range, indices_, declared_);
    } while (in_.accept(","));
    for (const Aliased& range : made.roles) indices_.push_back(range.alias);
    add_block(made);
    indices_.resize(indices_.size() - made.roles.size());
  }

  void attempt(Statement& made) {
    made.kind = Statement::Kind::attempt;
    in_.take();
    add_block(made);
    if (in_.at("catch") || in_.at("handle"))
      throw unsupported(made.place, "'try' with " + in_quotes(in_.peek().text) + " is");
    if (!in_.accept("timeout")) in_.fail_expecting("'timeout at ROLE { ... }' after the body of 'try'");
    in_.expect("at");
    made.roles.push_back(role("the role that may give up"));
    add_block(made);
  }

  void assertion(Statement& made) {
    made.kind = Statement::Kind::assertion;
    const Token text = in_.take_annotation();
    made.name = {std::string(text.text), text.place};
    made.invariant = parse_guard_annotation(Scanner(text.text, text.place));
    if (!made.invariant) throw PlacedError(Error::Kind::error, text.place, "this assertion is empty");
    in_.expect(";");
  }

  void choice(Statement& made) {
    made.kind = Statement::Kind::choice;
    in_.take();
    in_.expect("at");
    made.roles.push_back(role("the role that chooses"));
    add_block(made);
    while (at_keyword("or")) {
      in_.take();
      add_block(made);
    }
  }

  void loop(Statement& made) {
    made.kind = Statement::Kind::loop;
    in_.take();
    made.name = read_name(in_, "a name for the loop");
    if (in_.accept("[")) read_list(in_, "]", [&] { loop_variable(made); });
    add_block(made);
  }

  /// `v<A, B>: int = 0`, where the type may be `int{...}`, `w: int{...}`, or that in parentheses.
  void loop_variable(Statement& made) {
    Variable& variable = made.variables.emplace_back();
    variable.place = in_.place();
    variable.name = in_.word("a loop variable");
    read_angled_list(in_, [&] { in_.word("a role"); });
    in_.expect(":");
    const bool parenthesised = in_.accept("(");
    std::string alias = variable.name;
    variable.type = in_.word("a type");
    if (in_.accept(":")) alias = std::exchange(variable.type, in_.word("a type"));
    made.invariant = conjoin(
        made.invariant, substitute(predicate(), [&](const Expr& used) {
          return used.name == alias ? make_variable(Op::name, 0, Type::opaque, variable.name, used.place) : nullptr;
        }));
    if (parenthesised) in_.expect(")");
    in_.expect("=");
    variable.initial = expression();
  }

  ExprPtr predicate() {
    if (!in_.accept("{")) return nullptr;
    ExprPtr condition = expression();
    in_.expect("}");
    return condition;
  }

  void jump(Statement& made) {
    made.kind = Statement::Kind::jump;
    in_.take();
    made.name = read_name(in_, "the name of a loop");
    if (in_.accept("[")) read_list(in_, "]", [&] { made.arguments.push_back({"", expression()}); });
    if (in_.at("with")) throw unsupported(in_.place(), "'continue ... with' is");
    in_.expect(";");
  }

  void call(Statement& made) {
    made.kind = Statement::Kind::call;
    in_.take();
    made.name = read_dotted_name(in_, "the name of a protocol");
    read_angled_list(in_, [&] {
      MessageForm& form = made.messages.emplace_back(message_form());
      if (form.bare) form.label.text += type_suffix();
      form.alias = read_alias(in_);
    });
    in_.expect("(");
    read_list(in_, ")", [&] {
      made.roles.push_back(role("a role"));
      made.roles.back().alias = read_alias(in_);
    });
    in_.expect(";");
    annotations(made.remarks, [&](Scanner text) { made.arguments = parse_call_annotation(text); });
  }

  /// `m() from A to B, C;` or `A -> B, C: m();`
  void message(Statement& made) {
    refuse_lacking_statement();
    if (!in_.at_word() && !in_.at("(")) in_.fail_expecting("a message, 'choice', 'rec', 'continue' or 'do'");
    MessageForm& form = made.messages.emplace_back();
    if (const std::string_view second = in_.peek_second().text; second == "->" || second == "[") {
      sender_and_receivers(made, "->");
      in_.expect(":");
      form = message_form();
    } else {
      form = message_form();
      if (!in_.at("from")) refuse_other_than_from(form);
      in_.expect("from");
      sender_and_receivers(made, "to");
    }
    if (in_.at("within")) throw unsupported(in_.place(), "time constraints are");
    if (in_.at("returning") || in_.at("via")) throw unsupported(in_.place(), in_quotes(in_.peek().text) + " is");
    in_.expect(";");
    annotations(made.remarks,
                [&](Scanner text) { form.guard = conjoin(form.guard, parse_guard_annotation(text)); });
  }

  void sender_and_receivers(Statement& made, std::string_view between) {
    made.roles.push_back(role("the sender"));
    if (in_.at("dot") || in_.at("pair")) throw unsupported(in_.place(), in_quotes(in_.peek().text) + " is");
    in_.expect(between);
    do made.roles.push_back(role("a receiver"));
    while (in_.accept(","));
  }

  /// A word before a brace is a slip if it is near a keyword, and otherwise some dialect's own block.
  void refuse_other_than_from(const MessageForm& form) const {
    for (const char* keyword : {"connect", "returning", "dot", "pair"}) {
      if (in_.at(keyword)) throw unsupported(in_.place(), in_quotes(keyword) + " is");
    }
    if (!form.bare) return;
    if (form.label.text == "assert")
      throw PlacedError(Error::Kind::error, form.label.place, "an assertion stands in quotes: assert 'x > 0';");
    const std::string word = in_quotes(form.label.text);
    const std::string hint = suggestion(form.label.text, {"choice", "rec", "continue", "do", "foreach", "assert"});
    if (!hint.empty()) throw PlacedError(Error::Kind::error, form.label.place, "unknown keyword " + word + hint);
    if (in_.at("{") && form.label.text != "or") throw unsupported(form.label.place, word + " is");
  }

  MessageForm message_form() {
    MessageForm form;
    form.label = in_.at("(") ? Name{"", in_.place()} : read_dotted_name(in_, "a message");
    form.bare = !in_.accept("(");
    if (!form.bare) read_list(in_, ")", [&] { payload_item(form); });
    return form;
  }

  void payload_item(MessageForm& form) {
    require_room_for_payload_item(form.items.size(), in_.place());
    Variable& item = form.items.emplace_back();
    item.place = in_.place();
    item.type = type();
    if (in_.accept(":")) item.name = std::exchange(item.type, type());
    if (in_.at("@")) throw unsupported(item.place, "delegation is");
    form.guard = conjoin(form.guard, predicate());
  }

  /// In one spelling, whatever its blanks: "Map<string, List<int>>".
  std::string type() {
    const NestingLevel level(depth_, in_.place());
    if (in_.accept("[")) {
      in_.expect("]");
      return type() + "[]";
    }
    if (std::vector<std::string> parts; in_.accept("(")) {
      read_list(in_, ")", [&] { parts.push_back(type()); });
      return "Tuple<" + joined(parts, ", ") + ">";
    }
    std::string spelling = read_dotted_name(in_, "a payload type").text;
    while (in_.at(":") && in_.peek_second().text == ":") {
      in_.take();
      in_.take();
      spelling += "::" + in_.word("a name after '::'");
    }
    return spelling + type_suffix();
  }

  std::string type_suffix() {
    std::vector<std::string> arguments;
    read_angled_list(in_, [&] { arguments.push_back(type()); });
    std::string suffix = arguments.empty() ? "" : "<" + joined(arguments, ", ") + ">";
    for (; in_.accept("["); suffix += "[]") in_.expect("]");
    return suffix;
  }

  Scanner& in_;
  Declaration& declared_;
  std::vector<std::string> indices_;  // of the enclosing `foreach` statements
  std::size_t depth_ = 0;
};

}  // namespace

void read_body(Scanner& in, Declaration& declared) { BodyParser(in, declared).run(); }

}  // namespace parley::scribble
