#include <fmt/format.h>

#include <algorithm>
#include <cassert>
#include <deque>
#include <set>
#include <unordered_map>

#include "base/limits.hpp"
#include "base/sorted.hpp"
#include "base/text/wording.hpp"
#include "protocol/value_access.hpp"
#include "readers/scribble/flow.hpp"

namespace parley::scribble {
namespace {

std::string unqualified(const std::string& name) { return name.substr(name.rfind('.') + 1); }

/// A protocol with actual roles and arguments. A type argument is a signature that has only a label.
struct Call {
  const Declaration* declaration = nullptr;
  std::vector<RoleId> roles;
  std::vector<Signature> arguments;

  auto operator<=>(const Call&) const = default;
};

/// One inlined body. Calls with the same continuation share it, which is what closes a loop of `do`.
struct Instance {
  const Call* call = nullptr;
  PointId entry = 0;
  PointId continuation = 0;
  const Instance* caller = nullptr;
};

class Expander {
 public:
  Expander(const ModuleSet& modules, ProtocolBuilder& builder) : modules_(modules), builder_(builder) {}

  Flow run(const Declaration& main) {
    Call call{&main, {}, {}};
    for (const Name& role : main.roles) call.roles.push_back(builder_.add_role(role.text, role.place));
    for (const Name& parameter : main.parameters) call.arguments.push_back({parameter.text, {}});
    const PointId end = add(FlowPoint::Kind::end, main.name.place, {});
    flow_.start = jump(instance_entry(call, end, main.name.place), first_values(main.variables), main.name.place);
    for (std::size_t done = 0; done < instances_.size();) {
      current_ = &instances_[done++];
      if (used_.insert(&declaration()).second) {
        for (const auto& [place, text] : declaration().warnings) builder_.warn(place, text);
      }
      const PointId body = block(declaration().body, current_->continuation);
      flow_.points[current_->entry].next = {body};
    }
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

  static Assignments first_values(const std::vector<Variable>& variables) {
    Assignments assignments;
    for (const Variable& variable : variables) assignments[variable.id] = variable.initial;
    return assignments;
  }

  static void require_count(const Statement& statement, std::size_t wanted, std::size_t given,
                            std::string_view noun) {
    if (wanted == given) return;
    throw PlacedError(
        Error::Kind::ill_formed, statement.name.place,
        fmt::format("{} takes {}, but is given {}", in_quotes(statement.name.text), counted(wanted, noun), given));
  }

  static Assignments given_values(const std::vector<Variable>& variables, const std::vector<Argument>& arguments,
                                  const Statement& statement) {
    require_count(statement, variables.size(), arguments.size(), "value");
    Assignments assignments;
    for (std::size_t i = 0; i < variables.size(); ++i) {
      check_type(arguments[i].value, type_named(variables[i].type));
      assignments[variables[i].id] = arguments[i].value;
    }
    return assignments;
  }

  /// `given` in the order of `formals`. Those with `as` go by name, and the others fill the places that are left.
  template <typename Given>
  static std::vector<const Given*> matched(const std::vector<Given>& given, const std::vector<Aliased>& formals,
                                           const Name& callee) {
    assert(given.size() == formals.size());
    std::vector<const Given*> ordered(formals.size());
    for (const Given& each : given) {
      if (each.alias.empty()) continue;
      const auto formal =
          std::ranges::find_if(formals, [&](const Aliased& one) { return one.is_called(each.alias); });
      if (formal == formals.end())
        throw PlacedError(Error::Kind::ill_formed, callee.place,
                          in_quotes(callee.text) + " takes no " + in_quotes(each.alias));
      if (std::exchange(ordered[static_cast<std::size_t>(formal - formals.begin())], &each) != nullptr)
        throw PlacedError(Error::Kind::ill_formed, callee.place, in_quotes(each.alias) + " is given twice");
    }
    auto free = ordered.begin();
    for (const Given& each : given) {
      if (each.alias.empty()) *(free = std::find(free, ordered.end(), nullptr)) = &each;
    }
    return ordered;
  }

  /// Session* may list its groups in any order. If the roles do not match up, the order as written holds.
  static std::vector<Argument> in_declared_order(const Statement& statement,
                                                 const std::vector<const Aliased*>& roles,
                                                 const Declaration& callee) {
    std::vector<Argument> left = statement.arguments;
    std::vector<Argument> ordered;
    for (const Variable& variable : callee.variables) {
      const auto formal = std::find_if(callee.roles.begin(), callee.roles.end(),
                                       [&](const Aliased& role) { return role.is_called(variable.owner); });
      if (formal == callee.roles.end()) return statement.arguments;
      const std::string& actual = roles[static_cast<std::size_t>(formal - callee.roles.begin())]->text;
      const auto next =
          std::find_if(left.begin(), left.end(), [&](const Argument& each) { return each.owner == actual; });
      if (next == left.end()) return statement.arguments;
      ordered.push_back(*next);
      left.erase(next);
    }
    return left.empty() ? ordered : statement.arguments;
  }

  PointId instance_entry(const Call& call, PointId continuation, Place place) {
    const auto [entry, first_use] = entries_.try_emplace(call);
    if (const auto known = entry->second.find(continuation); known != entry->second.end()) return known->second;
    if (first_use) role_arguments_ += call.roles.size();
    for (const Instance* active = first_use ? nullptr : current_; active != nullptr; active = active->caller) {
      if (active->call != &entry->first) continue;
      throw PlacedError(Error::Kind::unsupported, place,
                        "recursion through 'do' is not supported unless the call is the last thing that the "
                        "protocol does: it would need a stack");
    }
    const PointId head = loop_head(call.declaration->invariant, call.declaration->name.place);
    instances_.push_back({&entry->first, head, continuation, current_});
    return entry->second[continuation] = head;
  }

  RoleId role(const Name& name) {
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
      return current_->call->roles[found->second];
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
      point.condition = form.guard;
      for (std::uint32_t slot = 0; slot < form.items.size(); ++slot) {
        const Variable& item = form.items[slot];
        if (item.name.empty() || type_named(item.type) == Type::opaque) continue;
        point.assignments[item.id] = make_variable(Op::payload, slot, type_named(item.type), item.name, item.place);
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

  PointId loop(const Statement& statement, PointId next) {
    const PointId head = loop_head(statement.invariant, statement.place);
    loops_.emplace_back(&statement, head);
    const PointId body = block(statement.blocks.front(), next);
    loops_.pop_back();
    flow_.points[head].next = {body};
    return jump(head, first_values(statement.variables), statement.place);
  }

  PointId continue_loop(const Statement& statement) {
    std::vector<std::string> known;
    for (auto open = loops_.rbegin(); open != loops_.rend(); ++open) {
      const auto& [loop, head] = *open;
      if (loop->name.text == statement.name.text) {
        return jump(head, given_values(loop->variables, statement.arguments, statement), statement.place);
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
    for (const Name* passed : roles) {
      const Name& name = *passed;
      const RoleId id = role(name);
      if (contains(made.roles, id)) {
        throw PlacedError(Error::Kind::ill_formed, name.place,
                          "the role " + in_quotes(name.text) + " is passed twice");
      }
      made.roles.push_back(id);
    }
    for (const MessageForm* form : matched(statement.messages, callee.parameters, statement.name))
      made.arguments.push_back(signature(*form));
    Assignments values =
        statement.arguments.empty()
            ? first_values(callee.variables)
            : given_values(callee.variables, in_declared_order(statement, roles, callee), statement);
    return jump(instance_entry(made, next, statement.place), std::move(values), statement.place);
  }

  const ModuleSet& modules_;
  ProtocolBuilder& builder_;
  Flow flow_;
  std::map<Call, std::map<PointId, PointId>> entries_;  // by continuation
  std::deque<Instance> instances_;
  const Instance* current_ = nullptr;
  std::vector<std::pair<const Statement*, PointId>> loops_;
  std::map<const Declaration*, std::unordered_map<std::string, std::size_t>> role_positions_;
  std::set<const Declaration*> used_;
  std::size_t role_arguments_ = 0;  // counted against the limit too: a permutation of many roles is large
};

}  // namespace

Flow expand(const ModuleSet& modules, const Declaration& main, ProtocolBuilder& builder) {
  return Expander(modules, builder).run(main);
}

}  // namespace parley::scribble
