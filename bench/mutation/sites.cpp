#include <algorithm>
#include <set>

#include <fmt/format.h>

#include "base/text/unicode.hpp"
#include "bench/mutation/mutation.hpp"
#include "protocol/guard/guard.hpp"
#include "protocol/guard/type_hint.hpp"
#include "protocol/loops.hpp"

namespace parley::bench {
namespace {

constexpr std::array visits{1U, 2U, 3U, 10U, 50U};

void add_odd_values(const Protocol& protocol, const Transition& site, std::vector<Mutation>& all) {
  for (const Oddity& oddity : oddities()) {
    const auto can_be_odd = [&](const std::string& type) {
      const TypeHint::Kind kind = TypeHint(type).kind;
      return oddity.type == Type::integer
                 ? kind == TypeHint::Kind::integer
                 : kind == TypeHint::Kind::any || (oddity.type == Type::string && kind == TypeHint::Kind::string);
    };
    if (std::ranges::none_of(protocol.signatures[site.signature].types, can_be_odd)) continue;
    all.push_back({.kind = MutationKind::odd_value,
                   .role = site.receiver,
                   .step = EventKind::receive,
                   .peer = site.sender,
                   .signature = site.signature,
                   .oddity = &oddity});
  }
}

bool has_any(const Value& text, std::string_view bytes) {
  return text.as_string().find_first_of(bytes) != std::string::npos;
}

/// The next label that the sender uses elsewhere, or else the next of the protocol.
SignatureId likely_mix_up(const Protocol& protocol, const Transition& site) {
  std::set<SignatureId> own;
  for (const Transition& other : protocol.transitions) {
    if (other.sender == site.sender) own.insert(other.signature);
  }
  if (own.size() == 1) return static_cast<SignatureId>((site.signature + 1) % protocol.signatures.size());
  const auto next = own.upper_bound(site.signature);
  return next != own.end() ? *next : *own.begin();
}

void add_slips(const Protocol& protocol, const Transition& site, unsigned visit, std::vector<Mutation>& all) {
  using enum MutationKind;
  const auto add = [&](MutationKind kind, EventKind step) -> Mutation& {
    const bool sends = step == EventKind::send;
    all.push_back({kind, sends ? site.sender : site.receiver, step, sends ? site.receiver : site.sender,
                   site.signature, visit});
    return all.back();
  };
  if (protocol.signatures.size() > 1)
    add(wrong_label, EventKind::send).wrong_signature = likely_mix_up(protocol, site);
  for (std::size_t step = 1; step < protocol.roles.size(); ++step) {
    const auto other = static_cast<RoleId>((site.receiver + step) % protocol.roles.size());
    if (other == site.sender) continue;
    add(wrong_receiver, EventKind::send).wrong_peer = other;
    break;
  }
  for (const MutationKind kind : {swapped_steps, dropped_step, early_exit}) {
    add(kind, EventKind::send);
    add(kind, EventKind::receive);
  }
  const auto could_overtake = [&](const Transition& other) {
    return other.receiver == site.receiver && other.sender != site.sender;
  };
  if (std::ranges::any_of(protocol.transitions, could_overtake)) add(early_receive, EventKind::receive);
}

/// `formula` with 1 added to, or taken from, the right side of one comparison of integers, in every way.
std::vector<ExprPtr> off_by_one(const ExprPtr& formula) {
  std::vector<ExprPtr> variants;
  if (!formula || !formula->left) return variants;
  const auto add = [&](const ExprPtr& left, const ExprPtr& right) {
    variants.push_back(make_operation(formula->op, left, right, formula->place));
  };
  if (formula->is_comparison() && formula->right->type == Type::integer) {
    for (const Op op : {Op::add, Op::subtract})
      add(formula->left, make_operation(op, formula->right, make_literal(1), formula->place));
  }
  for (const ExprPtr& left : off_by_one(formula->left)) add(left, formula->right);
  for (const ExprPtr& right : off_by_one(formula->right)) add(formula->left, right);
  return variants;
}

}  // namespace

const std::vector<Oddity>& oddities() {
  static const std::vector<Oddity> all{
      {"a negative number", Type::integer, [](const Value& value) { return value.as_int() < 0; }},
      {"256", Type::integer, [](const Value& value) { return value.as_int() == 256; }},
      {"a number past 32 bits", Type::integer, [](const Value& value) { return value.as_int() > INT32_MAX; }},
      {"a number past 53 bits", Type::integer,
       [](const Value& value) { return value.as_int() > std::int64_t{1} << 53U; }},
      {"the least number", Type::integer, [](const Value& value) { return value.as_int() == INT64_MIN; }},
      {"an empty string", Type::string, [](const Value& value) { return value.as_string().empty(); }},
      {"a long string", Type::string,
       [](const Value& value) { return count_code_points(value.as_string()) > 1'000; }},
      {"a quote", Type::string, [](const Value& value) { return has_any(value, "\""); }},
      {"a backslash", Type::string, [](const Value& value) { return has_any(value, "\\"); }},
      {"a line end", Type::string, [](const Value& value) { return has_any(value, "\n"); }},
      {"an emoji", Type::string, [](const Value& value) { return has_any(value, "\xf0"); }},
      {"null", Type::opaque, [](const Value& value) { return value.to_json() == "null"; }},
      {"an object", Type::opaque, [](const Value& value) { return value.to_json().starts_with('{'); }},
  };
  return all;
}

std::vector<Mutation> mutations_of(const Protocol& protocol) {
  std::vector<Mutation> all;
  const Loops& loops = protocol.table<Loops>();
  std::set<ActionId> seen;
  for (const Transition& site : protocol.transitions) {
    if (seen.insert(site.action).second) {
      // A step that the protocol has only so often is never visited more.
      std::size_t most_visits = 0;
      for (const Transition& same : protocol.transitions) {
        if (same.action == site.action) most_visits += loops.steps_to_leave(same) > 0 ? visits.back() : 1;
      }
      for (const unsigned visit : visits) {
        if (visit <= most_visits) add_slips(protocol, site, visit, all);
      }
      add_odd_values(protocol, site, all);
    }
    for (const ExprPtr& formula : off_by_one(site.guard ? site.guard->formula() : nullptr)) {
      auto misread = std::make_shared<Protocol>(protocol);
      misread->transitions[site.id].guard = std::make_shared<const Guard>(formula);
      all.push_back({.kind = MutationKind::guard_off_by_one,
                     .role = site.sender,
                     .peer = site.receiver,
                     .signature = site.signature,
                     .misread = std::move(misread)});
    }
  }
  return all;
}

std::string describe(const Protocol& protocol, const Mutation& mutation) {
  return fmt::format("{}: {} where {} {} {} {} {}, visit {}", protocol.name,
                     mutation.oddity != nullptr ? mutation.oddity->name
                                                : mutation_names.at(static_cast<std::size_t>(mutation.kind)),
                     protocol.roles[mutation.role], mutation.step == EventKind::send ? "sends" : "receives",
                     protocol.signatures[mutation.signature].label,
                     mutation.step == EventKind::send ? "to" : "from", protocol.roles[mutation.peer],
                     mutation.visit);
}

}  // namespace parley::bench
