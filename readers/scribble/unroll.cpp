#include "readers/scribble/unroll.hpp"

#include "base/limits.hpp"
#include "base/text/unicode.hpp"
#include "base/text/wording.hpp"

#include <fmt/format.h>

namespace parley::scribble {
namespace {

/// Both ends are included.
struct Span {
  std::int64_t first;
  std::int64_t last;

  [[nodiscard]] std::size_t size() const { return last < first ? 0 : static_cast<std::size_t>(last - first + 1); }
};

bool is_range(const Aliased& role) { return role.last && to_string(role.first) != to_string(role.last); }

Aliased member_of(const Aliased& family, std::int64_t index) {
  Aliased member{{family.text, family.place}};
  member.index = index;
  member.alias = family.alias;
  return member;
}

void collect_named_items(const Block& block, std::vector<Variable>& items) {
  for (const Statement& statement : block) {
    if (statement.kind == Statement::Kind::message)
      items.insert(items.end(), statement.messages.front().items.begin(), statement.messages.front().items.end());
    for (const Block& inner : statement.blocks) collect_named_items(inner, items);
  }
}

class Unroller {
 public:
  Unroller(Parameters& parameters, std::size_t& room) : parameters_(parameters), room_(room) {}

  void run(Declaration& declaration) {
    for (Aliased& role : declaration.roles) {
      if (!role.first) continue;
      const std::int64_t size = parameters_.evaluate_index(role.last ? role.last : role.first, {});
      if (size != 0) require_in_range(role, size);
      role.index = size;
    }
    measure(declaration.body);
    declaration.body = unrolled(declaration.body);
  }

 private:
  static void require_in_range(const Aliased& role, std::int64_t index) {
    if (index < 1) {
      throw PlacedError(
          Error::Kind::ill_formed, role.place,
          fmt::format("{}[{}] is out of range: members are numbered from 1", printable(role.text), index));
    }
    if (index <= static_cast<std::int64_t>(limits::roles)) return;
    throw PlacedError(
        Error::Kind::unsupported, role.place,
        fmt::format("{}[{}] is past the limit of {}", printable(role.text), index, counted(limits::roles, "role")));
  }

  Span span_of(const Aliased& role) {
    const std::int64_t first = parameters_.evaluate_index(role.first, indices_);
    const Span span{first, role.last ? parameters_.evaluate_index(role.last, indices_) : first};
    if (span.last < span.first) return span;
    require_in_range(role, span.first);
    require_in_range(role, span.last);
    return span;
  }

  /// Calls `visit` for each round, with its indices in scope.
  template <typename Visit>
  void for_each_round(const Statement& each, Visit visit) {
    std::vector<Span> spans;
    for (const Aliased& range : each.roles) {
      if (spans.emplace_back(span_of(range)).size() == spans.front().size()) continue;
      throw PlacedError(
          Error::Kind::ill_formed, range.place,
          fmt::format("this range has {}, but the first has {}; ranges that advance together must be equally long",
                      counted(spans.back().size(), "member"), spans.front().size()));
    }
    const std::size_t outer = indices_.size();
    for (std::size_t round = 0; round < spans.front().size(); ++round) {
      for (std::size_t i = 0; i < spans.size(); ++i)
        indices_.push_back({each.roles[i].alias, spans[i].first + static_cast<std::int64_t>(round)});
      visit(std::span(indices_).subspan(outer));
      indices_.resize(outer);
    }
  }

  void take_room(std::size_t statements, Place place) {
    if (statements > room_) {
      throw PlacedError(Error::Kind::unsupported, place,
                        "with every 'foreach' and range written out, the protocol has more than the limit of " +
                            counted(limits::states, "state"));
    }
    room_ -= statements;
  }

  /// A dry run, so that sizes past the limit are refused before anything is built.
  void measure(const Block& block) {
    const auto size_of = [&](const Aliased& role) { return role.last ? span_of(role).size() : 1; };
    for (const Statement& statement : block) {
      std::size_t size = 0;
      if (statement.kind == Statement::Kind::message) {
        for (const Aliased& receiver : std::span(statement.roles).subspan(1)) size += size_of(receiver);
        size *= size_of(statement.roles.front());
      }
      take_room(std::max<std::size_t>(size, 1), statement.place);
      if (statement.kind != Statement::Kind::each) {
        for (const Block& inner : statement.blocks) measure(inner);
        continue;
      }
      for_each_round(statement, [&](std::span<const Parameter> /*indices*/) {
        if (statement.blocks.front().empty()) take_room(1, statement.place);
        measure(statement.blocks.front());
      });
    }
  }

  Block unrolled(const Block& block) {
    Block made;
    made.reserve(block.size());
    for (const Statement& statement : block) {
      made.push_back(statement.kind == Statement::Kind::each      ? rounds_of(statement)
                     : statement.kind == Statement::Kind::message ? pairs_of(statement)
                                                                  : with_members(statement));
    }
    return made;
  }

  static Statement without_blocks(const Statement& from) {
    return {.kind = from.kind,
            .is_parallel = from.is_parallel,
            .place = from.place,
            .name = from.name,
            .messages = from.messages,
            .variables = from.variables,
            .invariant = from.invariant,
            .arguments = from.arguments,
            .remarks = from.remarks};
  }

  /// Stands for a range, so that its family has all those members even if no message names them.
  static Aliased last_of(const Aliased& family, const Span& span) {
    return member_of(family, span.size() > 0 ? span.last : 0);
  }

  Statement with_members(const Statement& statement) {
    Statement made = without_blocks(statement);
    for (const Aliased& role : statement.roles) {
      const Span span = role.first ? span_of(role) : Span{1, 1};
      const bool passes_family = statement.kind == Statement::Kind::call && is_range(role) && span.first == 1;
      if (span.size() != 1 && !passes_family) {
        throw PlacedError(
            Error::Kind::ill_formed, role.place,
            fmt::format("one role is needed here, but this range has {}", counted(span.size(), "member")));
      }
      made.roles.push_back(member_of(role, span.first));
      if (!role.first || passes_family) made.roles.back().index.reset();
    }
    for (const Block& inner : statement.blocks) made.blocks.push_back(unrolled(inner));
    return made;
  }

  Statement rounds_of(const Statement& each) {
    Statement made = without_blocks(each);
    collect_named_items(each.blocks.front(), made.variables);
    for (const Aliased& range : each.roles) made.roles.push_back(last_of(range, span_of(range)));
    for_each_round(each, [&](std::span<const Parameter> indices) {
      made.rounds.push_back({each.roles.front().text, {indices.begin(), indices.end()}});
      made.blocks.push_back(unrolled(each.blocks.front()));
    });
    return made;
  }

  Statement pairs_of(const Statement& message) {
    Statement one = without_blocks(message);
    Statement each{
        .kind = Statement::Kind::each, .place = message.place, .variables = message.messages.front().items};
    const Aliased& sender = message.roles.front();
    const Span senders = sender.first ? span_of(sender) : Span{1, 1};
    one.roles.push_back(sender.first ? last_of(sender, senders) : sender);
    each.roles = one.roles;
    for (const Aliased& receiver : std::span(message.roles).subspan(1)) {
      if (!receiver.first) {
        one.roles.push_back(receiver);
        continue;
      }
      const Span span = span_of(receiver);
      each.roles.push_back(last_of(receiver, span));
      for (std::int64_t index = span.first; index <= span.last; ++index)
        one.roles.push_back(member_of(receiver, index));
    }
    if (one.roles.size() > 1 && !is_range(sender)) return one;
    for (std::int64_t index = senders.first; index <= senders.last && one.roles.size() > 1; ++index) {
      one.roles.front().index = index;
      each.rounds.push_back({sender.text, {{"", index}}});
      each.blocks.push_back({one});
    }
    return each;
  }

  Parameters& parameters_;
  std::size_t& room_;
  std::vector<Parameter> indices_;
};

}  // namespace

void unroll(Declaration& declaration, Parameters& parameters, std::size_t& room) {
  Unroller(parameters, room).run(declaration);
}

}  // namespace parley::scribble
