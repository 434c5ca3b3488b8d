// The top level of a file: pragmas, imports, types, and the headers of protocols.
#include "base/sorted.hpp"
#include "readers/expr_parser.hpp"
#include "readers/scribble/grammar.hpp"

#include <map>
#include <utility>

namespace parley::scribble {
namespace {

class ModuleParser {
 public:
  ModuleParser(std::string_view text, std::uint32_t file, Escapes escapes) : in_(text, {file, 0}, escapes) {}

  Module module() {
    while (in_.at("(") && in_.peek_second().text == "*") pragmas();
    while (!in_.at_end()) {
      if (in_.accept("module") || in_.accept("package")) {
        module_.name = read_dotted_name(in_, "a module name").text;
        in_.expect(";");
      } else if (in_.accept("import")) {
        import();
      } else if (in_.at("type") || in_.at("data") || in_.at("sig")) {
        type_declaration();
      } else if (in_.accept("const")) {
        constant();
      } else if (in_.at("from")) {
        throw unsupported(in_.place(), "imports of single members are");
      } else {
        declaration(module_.declarations.emplace_back());
      }
    }
    return std::move(module_);
  }

 private:
  /// Refinements are read with or without their pragma, so most names are only checked.
  void pragmas() {
    const std::vector<std::string> known{"RefinementTypes",
                                         "NestedProtocols",
                                         "ValidateRefinementProgress",
                                         "ValidateRefinementSatisfiability",
                                         "SenderValidateRefinements",
                                         "ReceiverValidateRefinements"};
    for (const char* symbol : {"(", "*", "#"}) in_.expect(symbol);
    read_list(in_, "#", [&] {
      const Name pragma = read_name(in_, "a pragma");
      const bool has_value = in_.accept(":");
      const bool is_off = has_value && in_.at("false");
      while (has_value && !in_.at_end() && !in_.at(",") && !in_.at("#")) in_.take();
      if (pragma.text == "ErrorHandlingCrashBranch" && !is_off)
        throw unsupported(pragma.place, "crashes (the pragma ErrorHandlingCrashBranch) are");
      if (is_off || contains(known, pragma.text)) return;
      module_.warnings.push_back({pragma.place, "the unknown pragma " + in_quotes(pragma.text) + " is ignored" +
                                                    suggestion(pragma.text, known)});
    });
    for (const char* symbol : {"*", ")"}) in_.expect(symbol);
  }

  void constant() {
    if (in_.at("int") && in_.peek_second().text != "=") in_.take();
    Constant& added = module_.constants.emplace_back(Constant{read_name(in_, "the constant's name")});
    in_.expect("=");
    added.value = read_index(in_);
    if (in_.at("..")) throw unsupported(in_.place(), "a range of values for a constant is");
    in_.expect(";");
  }

  void import() {
    Import& added = module_.imports.emplace_back();
    added.module = read_dotted_name(in_, "a module name");
    added.alias = read_alias(in_);
    in_.expect(";");
  }

  /// Only the name after `as` is ever used, and it needs no declaration.
  void type_declaration() {
    const auto text = [&] {
      if (in_.peek().kind != Token::Kind::string) in_.fail_expecting("a string");
      in_.take();
    };
    in_.take();
    read_angled_list(in_, [&] { in_.word("a schema"); });
    text();
    if (in_.accept("from")) text();
    in_.expect("as");
    in_.word("a name");
    in_.expect(";");
  }

  /// A construct that parley lacks spoils only the protocol that it stands in. The rest of that protocol is passed
  /// over, as its grammar is not known.
  void declaration(Declaration& declared) {
    modifiers(declared);
    declared.name = read_name(in_, "the protocol's name");
    const Scanner header = in_;
    try {
      if (!declared.fault) {
        parameters(declared);
        read_body(in_, declared);
        return;
      }
    } catch (const PlacedError& fault) {
      if (fault.kind != Error::Kind::unsupported) throw;
      if (!declared.fault) declared.fault = fault;
    }
    in_ = header;
    skip_declaration();
  }

  void modifiers(Declaration& declared) {
    static const std::map<std::string_view, std::string> lacking{{"explicit", "explicit connections are"},
                                                                 {"nested", "nested protocols are"},
                                                                 {"local", "local protocols are"},
                                                                 {"timed", "time constraints are"}};
    bool may_omit_keyword = false;
    for (; in_.at("aux") || in_.at("global") || lacking.contains(in_.peek().text); in_.take()) {
      if (const auto found = lacking.find(in_.peek().text); found != lacking.end() && !declared.fault)
        declared.fault = unsupported(in_.place(), found->second);
      if (in_.at("nested") || in_.at("local")) declared.is_global = false;
      if (in_.at("aux") || !declared.is_global) declared.auxiliary = true;
      may_omit_keyword = may_omit_keyword || in_.at("global") || !declared.is_global;
    }
    if (in_.accept("protocol")) return;
    const std::string_view second = in_.peek_second().text;
    if (!may_omit_keyword || (!declared.fault && second != "(" && !second.starts_with('<')))
      in_.fail_expecting("'global protocol'");
  }

  void parameters(Declaration& declared) {
    read_angled_list(in_, [&] {
      if (in_.at("const")) throw unsupported(in_.place(), "constants inside '<>' are");
      if (!in_.accept("sig") && !in_.accept("type") && !in_.accept("data")) in_.fail_expecting("'sig' or 'type'");
      declared.parameters.push_back({read_name(in_, "a parameter")});
      declared.parameters.back().alias = read_alias(in_);
    });
    in_.expect("(");
    read_list(in_, ")", [&] {
      do {
        if (in_.at("new")) throw unsupported(in_.place(), "new roles are");
        if (in_.at("reliable")) throw unsupported(in_.place(), "crashes ('reliable' roles) are");
        for (const char* keyword : {"group", "param", "const"}) {
          if (in_.at(keyword)) throw unsupported(in_.place(), in_quotes(keyword) + " is");
        }
        in_.expect("role");
        Aliased& role = declared.roles.emplace_back(read_role(in_, "a role"));
        if (!role.first && in_.accept("(")) {
          role.first = read_index(in_);
          in_.expect(")");
        }
        note_indices(role, {}, declared);
        role.alias = read_alias(in_);
      } while (in_.accept(";"));
    });
    if (in_.at("instantiates")) throw unsupported(in_.place(), "'instantiates' is");
  }

  void skip_declaration() {
    for (std::size_t open = 0, parentheses = 0; !in_.at_end();) {
      const std::string_view token = in_.at_annotation() || (in_.at("assert") && in_.is_before_quote())
                                         ? (in_.take_annotation(), "")
                                         : in_.take().text;
      if (token == "(") ++parentheses;
      if (token == ")" && parentheses > 0) --parentheses;
      if (token == "{") ++open;
      if (token == "}" && open > 0) --open;
      if ((token == "}" || token == ";") && open == 0 && parentheses == 0) return;
    }
  }

  Scanner in_;
  Module module_;
};

}  // namespace

Aliased read_role(Scanner& in, std::string_view what) {
  Aliased role{read_name(in, what)};
  if (in.accept("[")) read_indices(in, role);
  return role;
}

ExprPtr read_index(Scanner& in) {
  if (Scanner ahead = in; ahead.accept("(")) {
    parse_expression(ahead, ExprSyntax::logic);
    if (ahead.at(",")) throw unsupported(in.place(), "pairs as indices are");
  }
  return parse_expression(in, ExprSyntax::logic);
}

void read_indices(Scanner& in, Aliased& role) {
  role.first = read_index(in);
  if (in.accept(",") || in.accept("..")) role.last = read_index(in);
  if (!in.accept("]")) in.fail_expecting(role.last ? "']'" : "',' or ']'");
}

void note_indices(const Aliased& role, const std::vector<std::string>& bound, Declaration& declared) {
  declared.has_indices = declared.has_indices || role.first;
  for (const ExprPtr& index : {role.first, role.last}) {
    for_each_node(index, [&](const Expr& node) {
      if (node.op == Op::name && !contains(bound, node.name)) declared.free_names.push_back(node.name);
    });
  }
}

std::string read_alias(Scanner& in) { return in.accept("as") ? in.word("a name after 'as'") : ""; }

Module parse_module(std::string_view text, std::uint32_t file) {
  try {
    return ModuleParser(text, file, Escapes::as_in_json).module();
  } catch (const PlacedError& fault) {
    // nuScr's strings have no escapes, so a file that fails with them may be right without.
    try {
      return ModuleParser(text, file, Escapes::none).module();
    } catch (const PlacedError& second) {
      throw second.place.offset > fault.place.offset ? second : fault;
    }
  }
}

}  // namespace parley::scribble
