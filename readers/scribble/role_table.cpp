#include "readers/scribble/role_table.hpp"

#include "base/limits.hpp"
#include "base/text/unicode.hpp"
#include "base/text/wording.hpp"

#include <fmt/format.h>

namespace parley::scribble {

RoleTable::RoleTable(const Declaration& main) : main_(main), declared_(main.roles.size()) {
  for (std::size_t i = 0; i < declared_.size(); ++i) {
    if (main.roles[i].index) declared_[i].size = static_cast<std::uint32_t>(*main.roles[i].index);
  }
}

RoleReference RoleTable::narrowed(RoleReference base, const Aliased& use) {
  if (!use.index) return base;
  const std::optional<std::int64_t> size = base.member != 0 ? 1 : main_.roles[base.declared].index;
  if (size && *use.index > *size) {
    throw PlacedError(Error::Kind::ill_formed, use.place,
                      fmt::format("{0}[{1}] is out of range: {0} has {2} here", printable(use.text), *use.index,
                                  counted(static_cast<std::uint64_t>(*size), "member")));
  }
  if (base.member != 0) return base;
  base.member = static_cast<std::uint32_t>(*use.index);
  declared_[base.declared].size = std::max(declared_[base.declared].size.value_or(0), base.member);
  return base;
}

RoleId RoleTable::number_of(RoleReference role, Place use) {
  Declared& declared = declared_[role.declared];
  if (role.member == 0 && !declared.bare_use) declared.bare_use = use;
  if (declared.numbers.size() <= role.member) declared.numbers.resize(role.member + 1, no_role);
  if (declared.numbers[role.member] != no_role) return declared.numbers[role.member];
  // A role can have two numbers here, as `M` and as `M[1]`.
  if (numbered_.size() == 2 * limits::roles)
    throw PlacedError(Error::Kind::unsupported, use,
                      "the protocol has more than the limit of " + counted(limits::roles, "role"));
  numbered_.push_back(role);
  return declared.numbers[role.member] = static_cast<RoleId>(numbered_.size() - 1);
}

void RoleTable::finish(Flow& flow, ProtocolBuilder& builder) const {
  std::vector<std::size_t> firsts;
  for (std::size_t i = 0; i < declared_.size(); ++i) {
    const auto& [size, bare_use, numbers] = declared_[i];
    const Name& name = main_.roles[i];
    firsts.push_back(builder.so_far().roles.size());
    if (!size) builder.add_role(name.text, name.place);
    if (size && bare_use && *size != 1) {
      throw PlacedError(Error::Kind::ill_formed, *bare_use,
                        fmt::format("{} is a family of {}, so it needs an index or a range here",
                                    in_quotes(name.text), counted(*size, "role")));
    }
    for (std::uint32_t member = 1; member <= size.value_or(0); ++member)
      builder.add_role(fmt::format("{}[{}]", name.text, member), name.place);
  }
  const auto renumber = [&](RoleId& role) {
    role = static_cast<RoleId>(firsts[numbered_[role].declared] + std::max(numbered_[role].member, 1U) - 1);
  };
  for (FlowPoint& point : flow.points) {
    if (point.kind == FlowPoint::Kind::message || point.kind == FlowPoint::Kind::choice) renumber(point.sender);
    if (point.kind == FlowPoint::Kind::message || point.kind == FlowPoint::Kind::attempt) renumber(point.receiver);
  }
}

}  // namespace parley::scribble
