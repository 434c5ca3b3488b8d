#include <fmt/core.h>

#include <deque>
#include <unordered_map>

#include "protocol/limits.hpp"
#include "protocol/readers/scribble/flow.hpp"
#include "protocol/support/sorted.hpp"
#include "protocol/text/wording.hpp"
#include "protocol/value_access.hpp"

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
  NodeId entry = 0;
  NodeId continuation = 0;
  const Instance* caller = nullptr;
};

class Expander {
 public:
  Expander(const Program& program, ProtocolBuilder& builder) : program_(program), builder_(builder) {}

  Flow run(const Declaration& main) {
    Call call{&main, {}, {}};
    for (const Name& role : main.roles) call.roles.push_back(builder_.add_role(role.text, role.place));
    for (const Name& parameter : main.parameters) call.arguments.push_back({parameter.text, {}});
    const NodeId end = add(Node::Kind::end, main.name.place, {});
    flow_.start = jump(instance_entry(call, end, main.name.place), first_values(main.variables), main.name.place);
    for (std::size_t done = 0; done < instances_.size();) {
      current_ = &instances_[done++];
      const NodeId body = block(declaration().body, current_->continuation);
      flow_.nodes[current_->entry].next = {body};
    }
    return std::move(flow_);
  }

 private:
  [[nodiscard]] const Declaration& declaration() const { return *current_->call->declaration; }

  NodeId add(Node::Kind kind, Place place, std::vector<NodeId> next) {
    if (flow_.nodes.size() + role_arguments_ / 32 >= limits::states) {
      throw PlacedError(
          Error::Kind::unsupported, place,
          "with every 'do' expanded, the protocol has more than the limit of " + counted(limits::states, "state"));
    }
    Node& node = flow_.nodes.emplace_back();
    node.kind = kind;
    node.place = place;
    node.next = std::move(next);
    return static_cast<NodeId>(flow_.nodes.size() - 1);
  }

  NodeId jump(NodeId target, Assignments assignments, Place place) {
    if (assignments.empty()) return target;
    const NodeId id = add(Node::Kind::jump, place, {target});
    flow_.nodes[id].assignments = std::move(assignments);
    return id;
  }

  NodeId loop_head(const ExprPtr& invariant, Place place) {
    const NodeId id = add(Node::Kind::jump, place, {});
    flow_.nodes[id].condition = invariant;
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

  /// Session* may list its groups in any order. If the roles do not match up, the order as written holds.
  static std::vector<Argument> in_declared_order(const Statement& statement, const Declaration& callee) {
    std::vector<Argument> left = statement.arguments;
    std::vector<Argument> ordered;
    for (const Variable& variable : callee.variables) {
      const auto formal = std::find_if(callee.roles.begin(), callee.roles.end(),
                                       [&](const Name& role) { return role.text == variable.owner; });
      if (formal == callee.roles.end()) return statement.arguments;
      const std::string& actual = statement.roles[static_cast<std::size_t>(formal - callee.roles.begin())].text;
      const auto next =
          std::find_if(left.begin(), left.end(), [&](const Argument& each) { return each.owner == actual; });
      if (next == left.end()) return statement.arguments;
      ordered.push_back(*next);
      left.erase(next);
    }
    return left.empty() ? ordered : statement.arguments;
  }

  NodeId instance_entry(const Call& call, NodeId continuation, Place place) {
    const auto [entry, first_use] = entries_.try_emplace(call);
    if (const auto known = entry->second.find(continuation); known != entry->second.end()) return known->second;
    if (first_use) role_arguments_ += call.roles.size();
    for (const Instance* active = first_use ? nullptr : current_; active != nullptr; active = active->caller) {
      if (active->call != &entry->first) continue;
      throw PlacedError(Error::Kind::unsupported, place,
                        "recursion through 'do' is not supported unless the call is the last thing that the "
                        "protocol does: it would need a stack");
    }
    const NodeId head = loop_head(call.declaration->invariant, call.declaration->name.place);
    instances_.push_back({&entry->first, head, continuation, current_});
    return entry->second[continuation] = head;
  }

  RoleId role(const Name& name) {
    const auto [entry, is_new] = role_positions_.try_emplace(&declaration());
    std::unordered_map<std::string, std::size_t>& positions = entry->second;
    for (std::size_t i = 0; is_new && i < declaration().roles.size(); ++i) {
      const Name& formal = declaration().roles[i];
      if (positions.emplace(formal.text, i).second) continue;
      throw PlacedError(Error::Kind::ill_formed, formal.place,
                        "the role " + in_quotes(formal.text) + " is declared twice");
    }
    if (const auto found = positions.find(name.text); found != positions.end())
      return current_->call->roles[found->second];
    std::vector<std::string> known;
    for (const Name& formal : declaration().roles) known.push_back(formal.text);
    throw PlacedError(Error::Kind::ill_formed, name.place, unknown_role(name.text, known));
  }

  [[nodiscard]] Signature named(const std::string& name) const {
    for (std::size_t i = 0; i < declaration().parameters.size(); ++i) {
      if (declaration().parameters[i].text == name) return current_->call->arguments[i];
    }
    return {unqualified(name), {}};
  }

  [[nodiscard]] Signature signature(const MessageForm& form) const {
    if (form.bare) return named(form.label.text);
    Signature made{form.label.text, {}};
    for (const Variable& item : form.items) made.types.push_back(named(item.type).label);
    return made;
  }

  /// Built back to front, so that each statement knows what follows it.
  NodeId block(const Block& statements, NodeId next) {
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

  NodeId message(const Statement& statement, NodeId next) {
    const MessageForm& form = statement.messages.front();
    const RoleId sender = role(statement.roles.front());
    for (std::size_t i = statement.roles.size() - 1; i > 0; --i) {
      next = add(Node::Kind::message, statement.place, {next});
      Node& node = flow_.nodes[next];
      node.sender = sender;
      node.receiver = role(statement.roles[i]);
      node.signature = builder_.signature(signature(form));
      node.is_copy = i > 1;
      node.form = &form;
      node.condition = form.guard;
      for (std::uint32_t slot = 0; slot < form.items.size(); ++slot) {
        const Variable& item = form.items[slot];
        if (item.name.empty() || type_named(item.type) == Type::opaque) continue;
        node.assignments[item.id] = make_variable(Op::payload, slot, type_named(item.type), item.name, item.place);
      }
    }
    return next;
  }

  NodeId choice(const Statement& statement, NodeId next) {
    const RoleId chooser = role(statement.roles.front());
    std::vector<NodeId> branches;
    branches.reserve(statement.blocks.size());
    for (const Block& branch : statement.blocks) branches.push_back(block(branch, next));
    const NodeId id = add(Node::Kind::choice, statement.place, std::move(branches));
    flow_.nodes[id].sender = chooser;
    return id;
  }

  NodeId loop(const Statement& statement, NodeId next) {
    const NodeId head = loop_head(statement.invariant, statement.place);
    loops_.emplace_back(&statement, head);
    const NodeId body = block(statement.blocks.front(), next);
    loops_.pop_back();
    flow_.nodes[head].next = {body};
    return jump(head, first_values(statement.variables), statement.place);
  }

  NodeId continue_loop(const Statement& statement) {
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

  NodeId call(const Statement& statement, NodeId next) {
    const Declaration& callee = program_.callee(statement.name);
    require_count(statement, callee.roles.size(), statement.roles.size(), "role");
    require_count(statement, callee.parameters.size(), statement.messages.size(), "argument");
    Call made{&callee, {}, {}};
    for (const Name& name : statement.roles) {
      const RoleId id = role(name);
      if (contains(made.roles, id)) {
        throw PlacedError(Error::Kind::ill_formed, name.place,
                          "the role " + in_quotes(name.text) + " is passed twice");
      }
      made.roles.push_back(id);
    }
    for (const MessageForm& form : statement.messages) made.arguments.push_back(signature(form));
    Assignments values = statement.arguments.empty()
                             ? first_values(callee.variables)
                             : given_values(callee.variables, in_declared_order(statement, callee), statement);
    return jump(instance_entry(made, next, statement.place), std::move(values), statement.place);
  }

  const Program& program_;
  ProtocolBuilder& builder_;
  Flow flow_;
  std::map<Call, std::map<NodeId, NodeId>> entries_;  // by continuation
  std::deque<Instance> instances_;
  const Instance* current_ = nullptr;
  std::vector<std::pair<const Statement*, NodeId>> loops_;
  std::map<const Declaration*, std::unordered_map<std::string, std::size_t>> role_positions_;
  std::size_t role_arguments_ = 0;  // counted against the limit too: a permutation of many roles is large
};

}  // namespace

Flow expand(const Program& program, const Declaration& main, ProtocolBuilder& builder) {
  return Expander(program, builder).run(main);
}

}  // namespace parley::scribble
