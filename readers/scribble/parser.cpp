#include <utility>

#include "base/sorted.hpp"
#include "base/text/wording.hpp"
#include "readers/expr_parser.hpp"
#include "readers/payload.hpp"
#include "readers/scribble/annotations.hpp"

namespace parley::scribble {
namespace {

class Parser {
 public:
  Parser(std::string_view text, std::uint32_t file) : in_(text, {file, 0}) {}

  Module module() {
    if (in_.at("(") && in_.peek_second().text == "*") pragmas();
    while (!in_.at_end()) {
      if (in_.accept("module")) {
        module_.name = dotted_name("a module name").text;
        in_.expect(";");
      } else if (in_.accept("import")) {
        import();
      } else if (in_.at("type") || in_.at("data") || in_.at("sig")) {
        type_declaration();
      } else {
        module_.declarations.push_back(declaration());
      }
    }
    return std::move(module_);
  }

 private:
  Name name(std::string_view what) {
    const Place place = in_.place();
    return {in_.word(what), place};
  }

  Name dotted_name(std::string_view what) {
    Name whole = name(what);
    while (in_.accept(".")) whole.text.append(".").append(in_.word("a name after '.'"));
    return whole;
  }

  /// Items up to `closing`, with commas between them.
  template <typename ReadItem>
  void list(std::string_view closing, ReadItem read_item) {
    if (in_.accept(closing)) return;
    do read_item();
    while (in_.accept(","));
    if (!in_.accept(closing)) in_.fail_expecting("',' or " + in_quotes(closing));
  }

  /// Refinements are read with or without their pragma, so the names are only checked.
  void pragmas() {
    const std::vector<std::string> known{"RefinementTypes",
                                         "NestedProtocols",
                                         "ValidateRefinementProgress",
                                         "ValidateRefinementSatisfiability",
                                         "SenderValidateRefinements",
                                         "ReceiverValidateRefinements"};
    for (const char* symbol : {"(", "*", "#"}) in_.expect(symbol);
    list("#", [&] {
      const Name pragma = name("a pragma");
      if (contains(known, pragma.text)) return;
      throw PlacedError(Error::Kind::error, pragma.place,
                        "unknown pragma " + in_quotes(pragma.text) + suggestion(pragma.text, known));
    });
    for (const char* symbol : {"*", ")"}) in_.expect(symbol);
  }

  void import() {
    Import& added = module_.imports.emplace_back();
    added.module = dotted_name("a module name");
    if (in_.accept("as")) added.alias = in_.word("a name for the module");
    in_.expect(";");
  }

  /// Only the name after `as` is ever used, and it needs no declaration.
  void type_declaration() {
    const auto text = [&] {
      if (in_.peek().kind != Token::Kind::string) in_.fail_expecting("a string");
      in_.take();
    };
    in_.take();
    in_.expect("<");
    in_.word("a schema");
    in_.expect(">");
    text();
    if (in_.accept("from")) text();
    in_.expect("as");
    in_.word("a name");
    in_.expect(";");
  }

  void refuse(Place place, const std::string& construct) {
    if (!fault_) fault_.emplace(Error::Kind::unsupported, place, construct + " not supported");
  }

  Declaration declaration() {
    Declaration declared;
    for (;; in_.take()) {
      if (in_.at("explicit"))
        refuse(in_.place(), "explicit connections are");
      else if (in_.at("nested"))
        refuse(in_.place(), "nested protocols are");
      else if (in_.at("local"))
        throw PlacedError(Error::Kind::unsupported, in_.place(), "local protocols are not supported");
      else if (!in_.at("aux") && !in_.at("global"))
        break;
      declared.auxiliary = declared.auxiliary || in_.at("aux") || in_.at("nested");
    }
    if (!in_.accept("protocol")) in_.fail_expecting("'global protocol'");
    declared.name = name("the protocol's name");
    if (in_.accept("<")) {
      list(">", [&] {
        if (!in_.accept("sig") && !in_.accept("type") && !in_.accept("data")) in_.fail_expecting("'sig' or 'type'");
        declared.parameters.push_back(name("a parameter"));
      });
    }
    in_.expect("(");
    list(")", [&] {
      do {
        if (in_.at("new")) refuse(in_.take().place, "new roles are");
        in_.expect("role");
        declared.roles.push_back(name("a role"));
      } while (in_.accept(";"));
    });
    if (in_.at_annotation()) deferring_faults([&](Scanner text) { parse_header_annotation(text, declared); });
    declared.body = block();
    declared.fault = std::exchange(fault_, std::nullopt);
    return declared;
  }

  /// An annotation that does not parse spoils only the protocol that it stands in.
  template <typename Parse>
  void deferring_faults(Parse parse) {
    const Scanner text = in_.take_annotation();
    try {
      parse(text);
    } catch (const PlacedError& fault) {
      if (!fault_) fault_ = fault;
    }
  }

  Block block() {
    const NestingLevel level(depth_, in_.place());
    in_.expect("{");
    Block statements;
    while (!in_.accept("}")) {
      if (in_.at_end()) in_.fail_expecting("'}'");
      if (!skip_unsupported()) statements.push_back(statement());
    }
    return statements;
  }

  /// Keywords are not reserved: `connect() from A to B` is a message.
  [[nodiscard]] bool at_keyword(std::string_view keyword) const {
    if (!in_.at(keyword)) return false;
    const std::string_view second = in_.peek_second().text;
    return second != "(" && second != "from";
  }

  bool skip_unsupported() {
    for (const char* keyword : {"connect", "disconnect", "wrap"}) {
      if (at_keyword(keyword)) return skip_statement(in_quotes(keyword) + " is");
    }
    if (in_.at_word() && in_.peek_second().text == "calls") return skip_statement("calls of nested protocols are");
    for (const char* keyword : {"par", "interruptible", "nested"}) {
      if (!at_keyword(keyword)) continue;
      refuse(in_.place(), in_.at("nested") ? "nested protocols are" : in_quotes(keyword) + " is");
      do skip_through_block();
      while (in_.at("and") || in_.at("with"));
      return true;
    }
    return false;
  }

  bool skip_statement(const std::string& construct) {
    refuse(in_.place(), construct);
    while (!in_.at_end() && !in_.at(";")) in_.take();
    in_.expect(";");
    return true;
  }

  void skip_through_block() {
    for (std::size_t open = 0; !in_.at_end();) {
      const std::string_view token = in_.take().text;
      if (token == "{") ++open;
      if (token == "}" && open-- <= 1) return;
    }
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
    else
      message(made);
    return made;
  }

  void choice(Statement& made) {
    made.kind = Statement::Kind::choice;
    in_.take();
    in_.expect("at");
    made.roles.push_back(name("the role that chooses"));
    made.blocks.push_back(block());
    while (at_keyword("or")) {
      in_.take();
      made.blocks.push_back(block());
    }
  }

  void loop(Statement& made) {
    made.kind = Statement::Kind::loop;
    in_.take();
    made.name = name("a name for the loop");
    if (in_.accept("[")) list("]", [&] { loop_variable(made); });
    made.blocks.push_back(block());
  }

  /// `v<A, B>: int = 0`, where the type may be `int{...}`, `w: int{...}`, or that in parentheses.
  void loop_variable(Statement& made) {
    Variable& variable = made.variables.emplace_back();
    variable.place = in_.place();
    variable.name = in_.word("a loop variable");
    if (!in_.accept("<>") && in_.accept("<")) list(">", [&] { in_.word("a role"); });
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
    variable.initial = parse_expression(in_, ExprSyntax::logic);
  }

  ExprPtr predicate() {
    if (!in_.accept("{")) return nullptr;
    ExprPtr condition = parse_expression(in_, ExprSyntax::logic);
    in_.expect("}");
    return condition;
  }

  void jump(Statement& made) {
    made.kind = Statement::Kind::jump;
    in_.take();
    made.name = name("the name of a loop");
    if (in_.accept("["))
      list("]", [&] { made.arguments.push_back({"", parse_expression(in_, ExprSyntax::logic)}); });
    in_.expect(";");
  }

  void call(Statement& made) {
    made.kind = Statement::Kind::call;
    in_.take();
    made.name = dotted_name("the name of a protocol");
    if (in_.accept("<")) list(">", [&] { made.messages.push_back(message_form()); });
    in_.expect("(");
    list(")", [&] { made.roles.push_back(name("a role")); });
    in_.expect(";");
    if (in_.at_annotation()) deferring_faults([&](Scanner text) { made.arguments = parse_call_annotation(text); });
  }

  void message(Statement& made) {
    if (!in_.at_word() && !in_.at("(")) in_.fail_expecting("a message, 'choice', 'rec', 'continue' or 'do'");
    MessageForm& form = made.messages.emplace_back(message_form());
    if (in_.at("connect")) {
      skip_statement("'connect' is");
      return;
    }
    const std::string hint = form.bare ? suggestion(form.label.text, {"choice", "rec", "continue", "do"}) : "";
    if (!in_.at("from") && !hint.empty()) {
      throw PlacedError(Error::Kind::error, made.place, "unknown keyword " + in_quotes(form.label.text) + hint);
    }
    in_.expect("from");
    made.roles.push_back(name("the sender"));
    in_.expect("to");
    do made.roles.push_back(name("a receiver"));
    while (in_.accept(","));
    in_.expect(";");
    while (in_.at_annotation()) {
      deferring_faults([&](Scanner text) { form.guard = conjoin(form.guard, parse_guard_annotation(text)); });
    }
  }

  MessageForm message_form() {
    MessageForm form;
    form.label = in_.at("(") ? Name{"", in_.place()} : dotted_name("a message");
    form.bare = !in_.accept("(");
    if (!form.bare) list(")", [&] { payload_item(form); });
    return form;
  }

  void payload_item(MessageForm& form) {
    require_room_for_payload_item(form.items.size(), in_.place());
    Variable& item = form.items.emplace_back();
    item.place = in_.place();
    item.type = dotted_name("a payload type").text;
    if (in_.accept(":")) item.name = std::exchange(item.type, dotted_name("a payload type").text);
    if (in_.accept("@")) {
      refuse(item.place, "delegation is");
      in_.word("a role");
    }
    form.guard = conjoin(form.guard, predicate());
  }

  Scanner in_;
  Module module_;
  std::optional<PlacedError> fault_;  // of the declaration being read
  std::size_t depth_ = 0;
};

}  // namespace

Module parse_module(std::string_view text, std::uint32_t file) { return Parser(text, file).module(); }

}  // namespace parley::scribble
