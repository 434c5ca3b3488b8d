#include <set>

#include <fmt/format.h>

#include "bench/mutation/mutation.hpp"
#include "protocol/guard/guard.hpp"

namespace parley::bench {
namespace {

constexpr unsigned most_visits = 3;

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
  add(early_receive, EventKind::receive);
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

std::vector<Mutation> mutations_of(const Protocol& protocol) {
  std::vector<Mutation> all;
  std::set<ActionId> seen;
  for (const Transition& site : protocol.transitions) {
    if (seen.insert(site.action).second) {
      for (unsigned visit = 1; visit <= most_visits; ++visit) add_slips(protocol, site, visit, all);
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
  return fmt::format(
      "{}: {} where {} {} {} {} {}, visit {}", protocol.name,
      mutation_names.at(static_cast<std::size_t>(mutation.kind)), protocol.roles[mutation.role],
      mutation.step == EventKind::send ? "sends" : "receives", protocol.signatures[mutation.signature].label,
      mutation.step == EventKind::send ? "to" : "from", protocol.roles[mutation.peer], mutation.visit);
}

}  // namespace parley::bench
