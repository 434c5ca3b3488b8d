#include "base/limits.hpp"
#include "base/sorted.hpp"
#include "base/text/wording.hpp"
#include "protocol/value_access.hpp"
#include "readers/scribble/calls.hpp"
#include "readers/scribble/flow.hpp"
#include "readers/scribble/role_table.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cassert>
#include <deque>
#include <set>
#include <unordered_map>

namespace parley::scribble {
namespace {

std::string unqualified(const std::string& name) { return name.substr(name.rfind('.') + 1); }

/// A protocol with actual roles and arguments. A type argument is a signature that has only a label.
struct Call {
  const Declaration* declaration = nullptr;
  std::vector<RoleReference> roles;
  std::vector<Signature> arguments;

  auto operator<=>(const Call&) const = default;
};

/// One inlined body. Calls with the same continuation share it, which is what closes a loop of `do`.
struct Instance {
  const Call* call = nullptr;
  PointId entry = 0;
  PointId continuation = 0;
  const Instance* caller = nullptr;
  std::uint32_t branch = 0;  ///< of `par`, in which it is called; 0 outside all
};

class Expander {
 public:
  Expander(ModuleSet& modules, const Declaration& main, ProtocolBuilder& builder)
      : modules_(modules), builder_(builder), roles_(main) {}

  Flow run(const Declaration& main) {
    Call call{&main, {}, {}};
    while (call.roles.size() < main.roles.size())
      call.roles.push_back({static_cast<std::uint32_t>(call.roles.size())});
    for (const Name& parameter : main.parameters) call.arguments.push_back({parameter.text, {}});
    const PointId end = add(FlowPoint::Kind::end, main.name.place, {});
    flow_.start = jump(instance_entry(call, end, main.name.place), first_values(main.variables), main.name.place);
    for (std::size_t done = 0; done < instances_.size();) {
      current_ = &instances_[done++];
      branch_ = current_->branch;
      if (used_.insert(&declaration()).second) {
        for (const auto& [place, text] : declaration().warnings) builder_.warn(place, text);
      }
      const PointId body = block(declaration().body, current_->continuation);
      flow_.points[current_->entry].next = {body};
    }
    roles_.finish(flow_, builder_);
    lift_empty_branches(flow_);
    return std::move(flow_);
  }

 private:
  [[nodiscard]] const Declaration& declaration() const { return *current_->call->declaration; }

  PointId add(FlowPoint::Kind kind, Place place, std::vector<PointId> next) {
    if (flow_.points.size() + role_arguments_ / 32 >= limits::states) {
      throw PlacedError(
          Error::Kind::unsupported, place,
          "with every 'do' expanded, the protocol has more than the limit of " + counted(limits::states, "state"));
    }
    FlowPoint& point = flow_.points.emplace_back();
    point.kind = kind;
    point.place = place;
    point.next = std::move(next);
    return static_cast<PointId>(flow_.points.size() - 1);
  }

  /// Branches that call one protocol run at once, so each gets its own copy of that protocol's variables.
  std::uint32_t copy_for(std::uint32_t branch, std::uint32_t variable) {
    if (branch == 0) return variable;
    std::vector<Variable>& all = modules_.variables();
    const auto [entry, is_new] = copies_.try_emplace({branch, variable}, all.size());
    if (is_new) all.emplace_back(Variable(all[variable])).id = entry->second;
    return entry->second;
  }

  /// With the variables of the current instance.
  ExprPtr own(const ExprPtr& expr) {
    if (current_->branch == 0) return expr;
    return substitute(expr, [&](const Expr& used) { return copied(used, current_->branch); });
  }

  ExprPtr copied(const Expr& used, std::uint32_t branch) {
    if (used.op != Op::current) return nullptr;
    return make_variable(used.op, copy_for(branch, used.slot), used.type, used.name, used.place);
  }

  /// The variables that are set belong to an instance in `branch`.
  Assignments own(const Assignments& assignments, std::uint32_t branch) {
    Assignments copies;
    for (const auto& [variable, value] : assignments) copies[copy_for(branch, variable)] = own(value);
    return copies;
  }

  PointId jump(PointId target, Assignments assignments, Place place) {
    if (assignments.empty()) return target;
    const PointId id = add(FlowPoint::Kind::jump, place, {target});
    flow_.points[id].assignments = std::move(assignments);
    return id;
  }

  PointId loop_head(const ExprPtr& invariant, Place place) {
    const PointId id = add(FlowPoint::Kind::jump, place, {});
    flow_.points[id].condition = invariant;
    return id;
  }

  PointId instance_entry(const Call& call, PointId continuation, Place place) {
    const auto [entry, first_use] = entries_.try_emplace(call);
    if (const auto known = entry->second.find(continuation); known != entry->second.end()) return known->second;
    if (first_use) role_arguments_ += call.roles.size();
    for (const Instance* active = first_use ? nullptr : current_; active != nullptr; active = active->caller) {
      if (active->call != &entry->first) continue;
      if (active->branch != branch_)
        throw PlacedError(Error::Kind::ill_formed, place,
                          "a recursive 'do' may not leave a branch of 'par'; put it after the block");
      throw PlacedError(Error::Kind::unsupported, place,
                        "recursion through 'do' is not supported unless the call is the last thing that the "
                        "protocol does: it would need a stack");
    }
    const PointId head =
        loop_head(substitute(call.declaration->invariant, [&](const Expr& used) { return copied(used, branch_); }),
                  call.declaration->name.place);
    instances_.push_back({&entry->first, head, continuation, current_, branch_});
    return entry->second[continuation] = head;
  }

  RoleId role(const Aliased& name) { return roles_.number_of(reference(name), name.place); }

  RoleReference reference(const Aliased& name) {
    const auto [entry, is_new] = role_positions_.try_emplace(&declaration());
    std::unordered_map<std::string, std::size_t>& positions = entry->second;
    for (std::size_t i = 0; is_new && i < declaration().roles.size(); ++i) {
      const Aliased& formal = declaration().roles[i];
      const std::string& inside = formal.alias.empty() ? formal.text : formal.alias;
      if (positions.emplace(inside, i).second) continue;
      throw PlacedError(Error::Kind::ill_formed, formal.place,
                        "the role " + in_quotes(inside) + " is declared twice");
    }
    // A role that has an alias answers to its own name too, unless that is another's alias.
    for (std::size_t i = 0; is_new && i < declaration().roles.size(); ++i)
      positions.emplace(declaration().roles[i].text, i);
    if (const auto found = positions.find(name.text); found != positions.end())
      return roles_.narrowed(current_->call->roles[found->second], name);
    std::vector<std::string> known;
    for (const Name& formal : declaration().roles) known.push_back(formal.text);
    throw PlacedError(Error::Kind::ill_formed, name.place, unknown_role(name.text, known));
  }

  [[nodiscard]] Signature named(const std::string& name) const {
    for (std::size_t i = 0; i < declaration().parameters.size(); ++i) {
      if (declaration().parameters[i].is_called(name)) return current_->call->arguments[i];
    }
    constexpr std::string_view brackets = "<>[], ";
    if (name.find_first_of(brackets) == std::string::npos) return {unqualified(name), {}};
    // Each name inside a generic type may be a parameter too.
    std::string type;
    for (std::size_t start = 0, end = 0; start < name.size(); start = end + 1) {
      end = std::min(name.find_first_of(brackets, start), name.size());
      type += named(name.substr(start, end - start)).label + name.substr(end, 1);
      if (type.size() > limits::type_bytes) {
        throw PlacedError(Error::Kind::unsupported, declaration().name.place,
                          "a generic type here grows past the limit of " + counted(limits::type_bytes, "byte"));
      }
    }
    return {type, {}};
  }

  [[nodiscard]] Signature signature(const MessageForm& form) const {
    if (form.bare) return named(form.label.text);
    Signature made{form.label.text, {}};
    for (const Variable& item : form.items) made.types.push_back(named(item.type).label);
    return made;
  }

  /// Built back to front, so that each statement knows what follows it.
  PointId block(const Block& statements, PointId next) {
    for (auto statement = statements.rbegin(); statement != statements.rend(); ++statement) {
      switch (statement->kind) {
        case Statement::Kind::message: next = message(*statement, next); break;
        case Statement::Kind::choice: next = choice(*statement, next); break;
        case Statement::Kind::loop: next = loop(*statement, next); break;
        case Statement::Kind::jump: next = continue_loop(*statement); break;
        case Statement::Kind::call: next = call(*statement, next); break;
        case Statement::Kind::par: next = fork(*statement, next); break;
        case Statement::Kind::each: next = each(*statement, next); break;
        case Statement::Kind::attempt: next = attempt(*statement, next); break;
        case Statement::Kind::assertion:
          next = add(FlowPoint::Kind::jump, statement->place, {next});
          flow_.points[next].assertion = &*statement;
          flow_.points[next].condition = own(statement->invariant);
      }
    }
    return next;
  }

  PointId message(const Statement& statement, PointId next) {
    const MessageForm& form = statement.messages.front();
    const RoleId sender = role(statement.roles.front());
    for (std::size_t i = statement.roles.size() - 1; i > 0; --i) {
      next = add(FlowPoint::Kind::message, statement.place, {next});
      FlowPoint& point = flow_.points[next];
      point.sender = sender;
      point.receiver = role(statement.roles[i]);
      point.signature = builder_.signature(signature(form));
      point.is_copy = i > 1;
      point.form = &form;
      point.condition = own(form.guard);
      for (std::uint32_t slot = 0; slot < form.items.size(); ++slot) {
        const Variable& item = form.items[slot];
        if (item.received && !point.is_copy)
          point.assignments[copy_for(current_->branch, *item.received)] = make_literal(true);
        if (item.name.empty() || type_named(item.type) == Type::opaque) continue;
        point.assignments[copy_for(current_->branch, item.id)] =
            make_variable(Op::payload, slot, type_named(item.type), item.name, item.place);
      }
    }
    return next;
  }

  PointId choice(const Statement& statement, PointId next) {
    const RoleId chooser = role(statement.roles.front());
    std::vector<PointId> branches;
    branches.reserve(statement.blocks.size());
    for (const Block& branch : statement.blocks) branches.push_back(block(branch, next));
    const PointId id = add(FlowPoint::Kind::choice, statement.place, std::move(branches));
    flow_.points[id].sender = chooser;
    return id;
  }

  PointId fork(const Statement& statement, PointId next) {
    const PointId join = add(FlowPoint::Kind::join, statement.place, {next});
    std::vector<PointId> entries;
    const std::uint32_t outer = branch_;
    for (const Block& branch : statement.blocks) {
      branch_ = ++branches_;
      const PointId body = block(branch, add(FlowPoint::Kind::end, statement.place, {join}));
      const Round* round = statement.rounds.empty() ? nullptr : &statement.rounds[entries.size()];
      entries.push_back(add(FlowPoint::Kind::jump, statement.place, {body}));
      flow_.branch_names[entries.back()] = round != nullptr
                                               ? fmt::format("{}[{}]", round->family, round->indices.front().value)
                                               : std::to_string(entries.size());
    }
    branch_ = outer;
    const PointId id = add(FlowPoint::Kind::fork, statement.place, std::move(entries));
    flow_.points[id].join = join;
    return id;
  }

  PointId each(const Statement& statement, PointId next) {
    for (const Aliased& family : statement.roles) std::ignore = reference(family);
    if (statement.is_parallel) {
      next = fork(statement, next);
    } else {
      for (auto round = statement.blocks.rbegin(); round != statement.blocks.rend(); ++round)
        next = block(*round, next);
    }
    return jump(next, own(first_values(statement.variables), current_->branch), statement.place);
  }

  /// Whether every way into the block meets a message before anything but a choice, a loop's head or a call.
  bool opens_with_message(const Block& statements, std::size_t depth = 0) {
    if (statements.empty() || depth == limits::nesting) return false;
    const Statement& first = statements.front();
    const auto opens = [&](const Block& inner) { return opens_with_message(inner, depth + 1); };
    switch (first.kind) {
      case Statement::Kind::message: return true;
      case Statement::Kind::choice:
      case Statement::Kind::loop: return std::ranges::all_of(first.blocks, opens);
      case Statement::Kind::each: return !first.is_parallel && !first.blocks.empty() && opens(first.blocks.front());
      case Statement::Kind::call: return opens(modules_.callee(first.name).body);
      default: return false;
    }
  }

  PointId attempt(const Statement& statement, PointId next) {
    const Aliased& waiting = statement.roles.front();
    if (!opens_with_message(statement.blocks.front())) {
      throw PlacedError(Error::Kind::ill_formed, statement.place,
                        "the body of 'try' must open with a message to " + in_quotes(waiting.text) +
                            ", or with a choice of such messages");
    }
    const RoleId receiver = role(waiting);
    const PointId body = block(statement.blocks.front(), next);
    const PointId id = add(FlowPoint::Kind::attempt, statement.place, {body, block(statement.blocks.back(), next)});
    flow_.points[id].receiver = receiver;
    return id;
  }

  PointId loop(const Statement& statement, PointId next) {
    const PointId head = loop_head(own(statement.invariant), statement.place);
    loops_.push_back({&statement, head, branch_});
    const PointId body = block(statement.blocks.front(), next);
    loops_.pop_back();
    flow_.points[head].next = {body};
    return jump(head, own(first_values(statement.variables), current_->branch), statement.place);
  }

  PointId continue_loop(const Statement& statement) {
    std::vector<std::string> known;
    for (auto open = loops_.rbegin(); open != loops_.rend(); ++open) {
      const auto& [loop, head, branch] = *open;
      if (loop->name.text == statement.name.text) {
        if (branch != branch_)
          throw PlacedError(Error::Kind::ill_formed, statement.place,
                            "'continue' may not leave a branch of 'par'; put it after the block");
        return jump(head, own(given_values(loop->variables, statement.arguments, statement), current_->branch),
                    statement.place);
      }
      known.push_back(loop->name.text);
    }
    throw PlacedError(
        Error::Kind::ill_formed, statement.name.place,
        "no enclosing 'rec' is named " + in_quotes(statement.name.text) + suggestion(statement.name.text, known));
  }

  PointId call(const Statement& statement, PointId next) {
    const Declaration& callee = modules_.callee(statement.name);
    require_count(statement, callee.roles.size(), statement.roles.size(), "role");
    require_count(statement, callee.parameters.size(), statement.messages.size(), "argument");
    Call made{&callee, {}, {}};
    const std::vector<const Aliased*> roles = matched(statement.roles, callee.roles, statement.name);
    for (const Aliased* passed : roles) {
      const Aliased& name = *passed;
      const RoleReference id = reference(name);
      if (contains(made.roles, id)) {
        throw PlacedError(Error::Kind::ill_formed, name.place,
                          "the role " + in_quotes(name.text) + " is passed twice");
      }
      made.roles.push_back(id);
    }
    for (const MessageForm* form : matched(statement.messages, callee.parameters, statement.name))
      made.arguments.push_back(signature(*form));
    const Assignments values =
        statement.arguments.empty()
            ? first_values(callee.variables)
            : given_values(callee.variables, in_declared_order(statement, roles, callee), statement);
    return jump(instance_entry(made, next, statement.place), own(values, branch_), statement.place);
  }

  struct OpenLoop {
    const Statement* statement;
    PointId head;
    std::uint32_t branch;
  };

  ModuleSet& modules_;
  ProtocolBuilder& builder_;
  RoleTable roles_;
  Flow flow_;
  std::map<Call, std::map<PointId, PointId>> entries_;  // by continuation
  std::deque<Instance> instances_;
  const Instance* current_ = nullptr;
  std::vector<OpenLoop> loops_;
  std::uint32_t branch_ = 0;  // of `par`, that is being expanded
  std::uint32_t branches_ = 0;
  std::map<std::pair<std::uint32_t, std::uint32_t>, std::uint32_t> copies_;  // by branch and variable
  std::map<const Declaration*, std::unordered_map<std::string, std::size_t>> role_positions_;
  std::set<const Declaration*> used_;
  std::size_t role_arguments_ = 0;  // counted against the limit too: a permutation of many roles is large
};

}  // namespace

Flow expand(ModuleSet& modules, const Declaration& main, ProtocolBuilder& builder) {
  return Expander(modules, main, builder).run(main);
}

}  // namespace parley::scribble
