#include "readers/scribble/scope.hpp"

#include "base/text/unicode.hpp"
#include "base/text/wording.hpp"
#include "protocol/value_access.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <span>
#include <utility>

namespace parley::scribble {
namespace {

[[noreturn]] void refuse(Place place, const std::string& cause) {
  throw PlacedError(Error::Kind::ill_formed, place, cause);
}

/// Balanced, so that many members do not make a deep tree.
ExprPtr combined(Op op, std::span<const ExprPtr> terms, Place place) {
  if (terms.size() == 1) return terms.front();
  const std::size_t half = terms.size() / 2;
  return make_operation(op, combined(op, terms.first(half), place), combined(op, terms.subspan(half), place),
                        place);
}

}  // namespace

std::vector<std::string> Scope::names(const std::vector<Variable>& payload) const {
  std::vector<std::string> known;
  known.reserve(payload.size() + entries.size());
  for (const Variable& item : payload) known.push_back(item.name);
  for (const Entry& entry : entries) known.push_back(entry.name);
  std::erase(known, "");
  return known;
}

const Scope::Entry* Scope::find(const std::string& name) const {
  const auto found =
      std::find_if(entries.rbegin(), entries.rend(), [&](const Entry& each) { return each.name == name; });
  return found == entries.rend() ? nullptr : &*found;
}

Type Scope::type_of(const std::string& type, Place use) const {
  if (std::ranges::any_of(declaration_.parameters, [&](const Aliased& each) { return each.is_called(type); }))
    throw PlacedError(Error::Kind::unsupported, use,
                      "a guard on a value whose type is a parameter is not supported");
  return type_named(type);
}

std::vector<Parameter> Scope::indices() const {
  std::vector<Parameter> all;
  for (const Round* round : rounds) all.insert(all.end(), round->indices.begin(), round->indices.end());
  return all;
}

ExprPtr Scope::bound(const ExprPtr& expr, const std::vector<Variable>& payload) {
  if (!expr || expr->op == Op::literal) return expr;
  if (expr->is_variable()) return lookup(*expr, payload);
  if (expr->op == Op::over_members) return over_members(*expr, payload);
  if (expr->op == Op::member) {
    const Entry* entry = members_named(*expr->left, payload);
    if (entry == nullptr)
      refuse(expr->place, in_quotes(expr->left->name) + " is not a payload of an earlier 'foreach'");
    return member_at(*entry, parameters_.evaluate_index(expr->right, indices()), expr->place);
  }
  ExprPtr left = bound(expr->left, payload);
  return make_operation(expr->op, std::move(left), bound(expr->right, payload), expr->place);
}

ExprPtr Scope::lookup(const Expr& used, const std::vector<Variable>& payload) {
  if (const auto item = std::ranges::find(payload, used.name, &Variable::name); item != payload.end()) {
    return make_variable(Op::payload, static_cast<std::uint32_t>(item - payload.begin()),
                         type_of(item->type, used.place), used.name, used.place);
  }
  const Entry* entry = find(used.name);
  const std::string name = in_quotes(used.name);
  if (entry == nullptr) {
    if (const std::optional<std::int64_t> value = parameters_.value_of(used, indices()))
      return make_literal(*value, used.place);
    refuse(used.place, "the name " + name + " is not bound here" + suggestion(used.name, names(payload)));
  }
  switch (entry->kind) {
    case Entry::Kind::variable:
      return make_variable(Op::current, entry->id, type_of(entry->type, used.place), used.name, used.place);
    case Entry::Kind::ambiguous:
      refuse(used.place, "two branches of a 'par' each have a variable " + name + "; rename one");
    case Entry::Kind::members: break;
  }
  if (counted_round_) {
    const auto member = std::ranges::find(entry->members, *counted_round_, &Member::round);
    if (member == entry->members.end())
      refuse(used.place, name + " belongs to another 'foreach' than the variable before it");
    return value_of(*entry, *member, used.place);
  }
  // In a later loop over the same family, it is the member's own.
  for (auto round = rounds.rbegin(); round != rounds.rend() && !entry->members.empty(); ++round) {
    if ((*round)->family == entry->members.front().family)
      return member_at(*entry, (*round)->indices.front().value, used.place);
  }
  refuse(used.place,
         fmt::format("{} is one variable for each member; read them with count, all, any or sum, or one as {}[1]",
                     name, printable(used.name)));
}

ExprPtr Scope::value_of(const Entry& entry, const Member& member, Place use) const {
  return make_variable(Op::current, member.value, type_of(entry.type, use), entry.name, use);
}

ExprPtr Scope::member_at(const Entry& entry, std::int64_t index, Place use) const {
  const auto count = std::ranges::count(entry.members, index, &Member::index);
  if (count == 1) return value_of(entry, *std::ranges::find(entry.members, index, &Member::index), use);
  refuse(use, fmt::format("{}[{}] {}", printable(entry.name), index,
                          count == 0 ? "is out of range: its 'foreach' has no such round"
                                     : "is not one variable, as it is named inside nested loops"));
}

const Scope::Entry* Scope::members_named(const Expr& node, const std::vector<Variable>& payload) const {
  if (node.op != Op::name || std::ranges::count(payload, node.name, &Variable::name) > 0) return nullptr;
  const Entry* entry = find(node.name);
  return entry != nullptr && entry->kind == Entry::Kind::members ? entry : nullptr;
}

// Each member gives a term that is neutral unless all its variables in the argument were received.
ExprPtr Scope::over_members(const Expr& function, const std::vector<Variable>& payload) {
  const Place place = function.place;
  const std::string text = function.name + "(" + to_string(function.left) + ")";
  std::vector<const Entry*> read;
  const auto collect = [&](const auto& self, const ExprPtr& part) -> void {
    if (!part || part->op == Op::member || part->op == Op::over_members) return;
    if (const Entry* entry = members_named(*part, payload);
        entry != nullptr && std::ranges::count(read, entry) == 0)
      read.push_back(entry);
    self(self, part->left);
    self(self, part->right);
  };
  collect(collect, function.left);
  if (read.empty()) {
    std::ignore = bound(function.left, payload);  // a misspelt name has the better message
    refuse(place, in_quotes(text) + " needs a payload that is named inside an earlier 'foreach'");
  }
  const bool is_sum = function.name == "sum";
  const bool is_number = is_sum || function.name == "count";
  const bool counts_messages =
      function.name == "count" && function.left->op == Op::name && read.front()->type != "bool";
  const auto operation = [&](Op op, ExprPtr left, ExprPtr right) {
    return make_operation(op, std::move(left), std::move(right), place);
  };
  const std::optional<std::size_t> outer = counted_round_;
  std::vector<ExprPtr> terms;
  for (const Member& member : read.front()->members) {
    counted_round_ = member.round;
    const ExprPtr value = counts_messages ? nullptr : bound(function.left, payload);
    if (value) check_type(value, is_sum ? Type::integer : Type::boolean);
    ExprPtr received;
    for (const Entry* entry : read) {
      const std::uint32_t flag = std::ranges::find(entry->members, member.round, &Member::round)->received;
      received = conjoin(received, make_variable(Op::current, flag, Type::boolean, entry->name, place));
    }
    terms.push_back(is_sum      ? operation(Op::when, received, value)
                    : is_number ? operation(Op::when, conjoin(received, value), make_literal(1))
                    : function.name == "any"
                        ? conjoin(received, value)
                        : operation(Op::logical_or, operation(Op::logical_not, received, nullptr), value));
  }
  counted_round_ = outer;
  if (terms.empty()) return is_number ? make_literal(0, place) : make_literal(function.name == "all", place);
  return named(combined(is_number                ? Op::add
                        : function.name == "any" ? Op::logical_or
                                                 : Op::logical_and,
                        terms, place),
               text);
}

}  // namespace parley::scribble
