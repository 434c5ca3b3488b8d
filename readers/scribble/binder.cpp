#include <algorithm>

#include "base/sorted.hpp"
#include "base/text/wording.hpp"
#include "protocol/value_access.hpp"
#include "readers/scribble/annotations.hpp"
#include "readers/scribble/module_set.hpp"

namespace parley::scribble {
namespace {

/// A name is in scope from where it is bound to the end of its branch or protocol.
class Binder {
 public:
  Binder(std::vector<Variable>& variables, Declaration& declaration) : all_(variables), declaration_(declaration) {}

  void run() {
    bind_loop_head(declaration_.variables, declaration_.invariant);
    for (const ExprPtr& condition : conditions_among(declaration_.remarks, {})) {
      check_type(bound(condition), Type::boolean);
      declaration_.invariant = conjoin(declaration_.invariant, bound(condition));
    }
    bind_block(declaration_.body);
  }

 private:
  /// Takes the remarks that name no variable as notes. One word that is near a variable's name is a slip.
  std::vector<ExprPtr> conditions_among(const std::vector<Remark>& remarks, const std::vector<Variable>& payload) {
    std::vector<ExprPtr> conditions;
    for (const Remark& remark : remarks) {
      const std::vector<std::string> known = names_in_scope(payload);
      const std::vector<std::string> words = words_of_note(remark.text);
      if (std::ranges::any_of(words, [&](const std::string& word) { return contains(known, word); }) ||
          (words.size() == 1 && !suggestion(words.front(), known).empty())) {
        conditions.push_back(parse_guard_annotation(Scanner(remark.text, remark.place)));
      } else {
        declaration_.warnings.push_back(
            {remark.place, "the annotation " + in_quotes(remark.text) + " is taken as a note, not as a guard"});
      }
    }
    return conditions;
  }

  [[nodiscard]] std::vector<std::string> names_in_scope(const std::vector<Variable>& payload) const {
    std::vector<std::string> known;
    known.reserve(payload.size() + scope_.size());
    for (const Variable& item : payload) known.push_back(item.name);
    for (const std::uint32_t id : scope_) known.push_back(all_[id].name);
    std::erase(known, "");
    return known;
  }

  void bind_loop_head(std::vector<Variable>& variables, ExprPtr& invariant) {
    for (Variable& variable : variables) {
      if (type_named(variable.type) == Type::opaque) {
        throw PlacedError(Error::Kind::ill_formed, variable.place,
                          "a loop variable is of type int, bool or string");
      }
      variable.initial = bound(variable.initial);
      check_type(variable.initial, type_named(variable.type));
    }
    declare(variables);
    invariant = bound(invariant);
    if (invariant) check_type(invariant, Type::boolean);
  }

  void bind_block(Block& block) {
    for (Statement& statement : block) {
      for (Argument& argument : statement.arguments) argument.value = bound(argument.value);
      if (statement.kind == Statement::Kind::message) bind_message(statement.messages.front(), statement.remarks);
      if (statement.kind == Statement::Kind::call) refuse_guards(statement);
      if (statement.kind == Statement::Kind::loop) bind_loop_head(statement.variables, statement.invariant);
      for (Block& inner : statement.blocks) {
        const std::size_t outer = scope_.size();
        bind_block(inner);
        if (statement.kind == Statement::Kind::choice) scope_.resize(outer);
      }
    }
  }

  void refuse_guards(const Statement& call) {
    if (const std::vector<ExprPtr> conditions = conditions_among(call.remarks, {}); !conditions.empty())
      throw PlacedError(Error::Kind::error, conditions.front()->place, "expected values such as 'B[n, t - 1]'");
    for (const MessageForm& form : call.messages) {
      if (!form.guard) continue;
      throw PlacedError(Error::Kind::unsupported, form.label.place, "a refinement inside '<>' is not supported");
    }
  }

  void declare(std::vector<Variable>& variables) {
    const std::size_t outer = scope_.size();
    for (Variable& variable : variables) {
      if (variable.name.empty()) continue;
      const auto namesake =
          std::find_if(scope_.rbegin(), scope_.rend(), [&](auto id) { return all_[id].name == variable.name; });
      if (static_cast<std::size_t>(scope_.rend() - namesake) > outer) {
        throw PlacedError(Error::Kind::ill_formed, variable.place,
                          in_quotes(variable.name) + " is declared twice here");
      }
      // Namesakes that hide no other are never in use at once. As one variable, they let equal branches merge.
      variable.id = static_cast<std::uint32_t>(all_.size());
      if (namesake == scope_.rend())
        variable.id = unhidden_.try_emplace({variable.name, variable.type}, variable.id).first->second;
      if (variable.id == all_.size()) all_.push_back(variable);
      scope_.push_back(variable.id);
    }
  }

  [[nodiscard]] Type type_of(const Variable& variable, Place use) const {
    if (std::ranges::any_of(declaration_.parameters,
                            [&](const Aliased& each) { return each.is_called(variable.type); })) {
      throw PlacedError(Error::Kind::unsupported, use,
                        "a guard on a value whose type is a parameter is not supported");
    }
    return type_named(variable.type);
  }

  void bind_message(MessageForm& form, const std::vector<Remark>& remarks) {
    for (const ExprPtr& condition : conditions_among(remarks, form.items))
      form.guard = conjoin(form.guard, condition);
    form.guard = substitute(form.guard, [&](const Expr& used) -> ExprPtr {
      for (std::uint32_t slot = 0; slot < form.items.size(); ++slot) {
        if (form.items[slot].name != used.name) continue;
        return make_variable(Op::payload, slot, type_of(form.items[slot], used.place), used.name, used.place);
      }
      return lookup(used, form.items);
    });
    if (form.guard) check_type(form.guard, Type::boolean);
    declare(form.items);
  }

  [[nodiscard]] ExprPtr bound(const ExprPtr& expr) const {
    return substitute(expr, [&](const Expr& used) { return lookup(used, {}); });
  }

  [[nodiscard]] ExprPtr lookup(const Expr& used, const std::vector<Variable>& payload) const {
    const auto found =
        std::find_if(scope_.rbegin(), scope_.rend(), [&](auto id) { return all_[id].name == used.name; });
    if (found != scope_.rend()) {
      return make_variable(Op::current, *found, type_of(all_[*found], used.place), used.name, used.place);
    }
    throw PlacedError(
        Error::Kind::ill_formed, used.place,
        "the name " + in_quotes(used.name) + " is not bound here" + suggestion(used.name, names_in_scope(payload)));
  }

  std::vector<Variable>& all_;
  Declaration& declaration_;
  std::vector<std::uint32_t> scope_;
  std::map<std::pair<std::string, std::string>, std::uint32_t> unhidden_;  // by name and type
};

}  // namespace

void bind_names(Declaration& declaration, std::vector<Variable>& variables) {
  Binder(variables, declaration).run();
}

}  // namespace parley::scribble
