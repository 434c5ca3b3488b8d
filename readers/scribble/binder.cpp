#include "base/sorted.hpp"
#include "base/text/wording.hpp"
#include "protocol/value_access.hpp"
#include "readers/scribble/annotations.hpp"
#include "readers/scribble/module_set.hpp"
#include "readers/scribble/scope.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <set>
#include <span>
#include <utility>

namespace parley::scribble {
namespace {

/// A name is in scope from where it is bound to the end of its branch or protocol. That of a branch of `par` lasts
/// past the block, and that of a payload inside a `foreach` then stands for all members.
class Binder {
 public:
  Binder(std::vector<Variable>& variables, Declaration& declaration, Parameters& parameters)
      : all_(variables), declaration_(declaration), scope_(parameters, declaration) {}

  void run() {
    bind_loop_head(declaration_.variables, declaration_.invariant);
    for (const ExprPtr& condition : conditions_among(declaration_.remarks, {})) {
      check_type(scope_.bound(condition), Type::boolean);
      declaration_.invariant = conjoin(declaration_.invariant, scope_.bound(condition));
    }
    bind_block(declaration_.body);
  }

 private:
  using Entry = Scope::Entry;

  /// A branch of `par` or a round of `foreach`, whose variables are its own.
  struct Region {
    std::size_t number = 0;
    std::size_t first_entry = 0;
  };

  /// Takes the remarks that name no variable as notes. One word that is near a variable's name is a slip.
  std::vector<ExprPtr> conditions_among(const std::vector<Remark>& remarks, const std::vector<Variable>& payload) {
    std::vector<ExprPtr> conditions;
    for (const Remark& remark : remarks) {
      const std::vector<std::string> known = scope_.names(payload);
      const std::vector<std::string> words = words_of_note(remark.text);
      const bool follows_foreach = std::ranges::count(scope_.entries, Entry::Kind::members, &Entry::kind) > 0;
      if (std::ranges::any_of(words, [&](const std::string& word) { return contains(known, word); }) ||
          (words.size() == 1 && !suggestion(words.front(), known).empty()) ||
          (follows_foreach && (remark.text.starts_with("all(") || remark.text.starts_with("any(")))) {
        conditions.push_back(parse_guard_annotation(Scanner(remark.text, remark.place)));
      } else if (warned_.emplace(remark.place.offset).second) {
        declaration_.warnings.push_back(
            {remark.place, "the annotation " + in_quotes(remark.text) + " is taken as a note, not as a guard"});
      }
    }
    return conditions;
  }

  void bind_loop_head(std::vector<Variable>& variables, ExprPtr& invariant) {
    for (Variable& variable : variables) {
      if (type_named(variable.type) == Type::opaque) {
        throw PlacedError(Error::Kind::ill_formed, variable.place,
                          "a loop variable is of type int, bool or string");
      }
      variable.initial = scope_.bound(variable.initial);
      check_type(variable.initial, type_named(variable.type));
    }
    declare(variables);
    bind_condition(invariant);
  }

  void bind_condition(ExprPtr& condition, const std::vector<Variable>& payload = {}) {
    condition = scope_.bound(condition, payload);
    if (condition) check_type(condition, Type::boolean);
  }

  void bind_block(Block& block) {
    for (Statement& statement : block) {
      for (Argument& argument : statement.arguments) argument.value = scope_.bound(argument.value);
      switch (statement.kind) {
        case Statement::Kind::message: bind_message(statement.messages.front(), statement.remarks); break;
        case Statement::Kind::call: refuse_guards(statement); break;
        case Statement::Kind::assertion: bind_condition(statement.invariant); break;
        case Statement::Kind::par: bind_branches(statement); break;
        case Statement::Kind::each: bind_rounds(statement); break;
        case Statement::Kind::jump: break;
        case Statement::Kind::loop:
          bind_loop_head(statement.variables, statement.invariant);
          bind_block(statement.blocks.front());
          break;
        case Statement::Kind::attempt: bind_attempt(statement); break;
        case Statement::Kind::choice:
          for (Block& inner : statement.blocks) bind_apart(inner);
      }
    }
  }

  /// Returns what the block has bound, which is no longer in scope.
  std::vector<Entry> bind_apart(Block& block) {
    const std::size_t outer = scope_.entries.size();
    bind_block(block);
    std::vector<Entry> bound(scope_.entries.begin() + static_cast<std::ptrdiff_t>(outer), scope_.entries.end());
    scope_.entries.resize(outer);
    return bound;
  }

  /// A variable outlives a `try` if each of its blocks that goes on has bound it.
  void bind_attempt(Statement& attempt) {
    std::optional<std::vector<Entry>> shared;
    for (Block& inner : attempt.blocks) {
      const std::vector<Entry> bound = bind_apart(inner);
      if (!inner.empty() && inner.back().kind == Statement::Kind::jump) continue;
      if (!shared) shared = bound;
      std::erase_if(*shared, [&](const Entry& entry) {
        const auto last =
            std::find_if(bound.rbegin(), bound.rend(), [&](const Entry& each) { return each.name == entry.name; });
        return last == bound.rend() || last->kind != Entry::Kind::variable || last->id != entry.id;
      });
    }
    if (shared) scope_.entries.insert(scope_.entries.end(), shared->begin(), shared->end());
  }

  std::vector<Entry> bind_region(Block& block) {
    const Region outer = std::exchange(region_, {.number = ++regions_, .first_entry = scope_.entries.size()});
    std::vector<Entry> bound = bind_apart(block);
    region_ = outer;
    return bound;
  }

  void bind_branches(Statement& par) {
    std::vector<Entry> after;
    std::map<std::string, const Block*> binders;
    for (Block& branch : par.blocks) {
      for (Entry& entry : bind_region(branch)) {
        if (binders.try_emplace(entry.name, &branch).first->second != &branch) entry.kind = Entry::Kind::ambiguous;
        after.push_back(std::move(entry));
      }
    }
    scope_.entries.insert(scope_.entries.end(), after.begin(), after.end());
  }

  void bind_rounds(Statement& each) {
    const std::size_t first_member = members_.size();
    for (std::size_t i = 0; i < each.blocks.size(); ++i) {
      scope_.rounds.push_back(&each.rounds[i]);
      const std::size_t outer = std::exchange(round_, regions_ + 1);
      bind_region(each.blocks[i]);
      round_ = outer;
      scope_.rounds.pop_back();
    }
    std::map<std::string, std::string> types;
    for (const Variable& item : std::exchange(each.variables, {})) types[item.name] = item.type;
    types.erase("");
    for (const auto& [name, type] : types) {
      // Of two payloads of one name in a round, the later counts.
      std::map<std::size_t, Scope::Member> by_round;
      for (const auto& [item, member] : std::span(members_).subspan(first_member)) {
        if (item->name == name && item->type == type) by_round[member.round] = member;
      }
      Entry& entry = scope_.entries.emplace_back(Entry{.kind = Entry::Kind::members, .name = name, .type = type});
      for (const auto& [round, member] : by_round) {
        entry.members.push_back(member);
        each.variables.push_back(all_[member.received]);
        if (type_named(type) != Type::opaque) each.variables.push_back(all_[member.value]);
      }
    }
    for (Variable& reset : each.variables) reset.initial = make_literal(zero_of(type_named(reset.type)));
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
    std::vector<Entry>& entries = scope_.entries;
    const std::size_t outer = entries.size();
    for (Variable& variable : variables) {
      if (variable.name.empty()) continue;
      const auto namesake = std::find_if(entries.rbegin(), entries.rend(),
                                         [&](const Entry& each) { return each.name == variable.name; });
      const auto past_namesake = static_cast<std::size_t>(entries.rend() - namesake);
      if (past_namesake > outer)
        throw PlacedError(Error::Kind::ill_formed, variable.place,
                          in_quotes(variable.name) + " is declared twice here");
      // Namesakes that hide no other are never in use at once. As one variable, they let equal branches merge.
      variable.id = static_cast<std::uint32_t>(all_.size());
      if (past_namesake <= region_.first_entry)
        variable.id =
            unhidden_.try_emplace({variable.name, variable.type, region_.number}, variable.id).first->second;
      if (variable.id == all_.size()) all_.push_back(variable);
      entries.push_back({.name = variable.name, .type = variable.type, .id = variable.id});
    }
  }

  void make_member(Variable& item) {
    if (!all_[item.id].received) {
      for (const Round* round : scope_.rounds)
        all_[item.id].name += fmt::format("[{}]", round->indices.front().value);
      const auto flag = static_cast<std::uint32_t>(all_.size());
      all_.push_back({.name = all_[item.id].name + ".received", .type = "bool", .place = item.place, .id = flag});
      all_[item.id].received = flag;
    }
    item.received = all_[item.id].received;
    const Round& round = *scope_.rounds.back();
    members_.emplace_back(
        &item, Scope::Member{item.id, *item.received, round_, round.family, round.indices.front().value});
  }

  void bind_message(MessageForm& form, const std::vector<Remark>& remarks) {
    for (const ExprPtr& condition : conditions_among(remarks, form.items))
      form.guard = conjoin(form.guard, condition);
    bind_condition(form.guard, form.items);
    declare(form.items);
    for (Variable& item : form.items) {
      if (!item.name.empty() && !scope_.rounds.empty()) make_member(item);
    }
  }

  std::vector<Variable>& all_;
  Declaration& declaration_;
  Scope scope_;
  Region region_;
  std::size_t regions_ = 0;
  std::size_t round_ = 0;  // the region of the innermost round
  std::vector<std::pair<const Variable*, Scope::Member>> members_;
  std::map<std::tuple<std::string, std::string, std::size_t>, std::uint32_t> unhidden_;  // by name, type and region
  std::set<std::uint32_t> warned_;  // a note inside a `foreach` comes once for each round
};

}  // namespace

void bind_names(Declaration& declaration, std::vector<Variable>& variables, Parameters& parameters) {
  Binder(variables, declaration, parameters).run();
}

}  // namespace parley::scribble
