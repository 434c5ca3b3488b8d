#include "simulator/replay/edits.hpp"

#include <algorithm>
#include <array>
#include <map>
#include <set>
#include <tuple>

#include "simulator/replay/simpler_values.hpp"

namespace parley {

namespace {

using Decisions = std::vector<Decision>;
using Edit = ScheduleEdit;

std::tuple<std::size_t, std::size_t, __uint128_t> cost_of(const Schedule& schedule) {
  std::size_t events = 0;
  __uint128_t weight = 0;
  for (const Decision& decision : schedule.decisions) {
    events += decision.is_event() ? 1U : 0U;
    if (decision.kind == Decision::Kind::choose) weight += weight_of(decision.value);
    if (decision.kind != Decision::Kind::send || decision.message.origin() == no_transition) continue;
    for (const Value& value : decision.message.values()) weight += weight_of(value);
  }
  return {events, schedule.decisions.size(), weight};
}

/// Only a canonical actor's message has an origin, and only such an actor can be steered.
bool is_request(const Decision& decision) {
  return decision.kind == Decision::Kind::send && decision.message.origin() != no_transition;
}

/// The values of a decision that an edit can set.
Values values_of(const Decision& decision) {
  if (decision.kind == Decision::Kind::choose) return {decision.value};
  return is_request(decision) ? decision.message.values() : Values();
}

void set_values(Decision& decision, Values values) {
  if (decision.kind == Decision::Kind::choose)
    decision.value = values.front().as_int();
  else if (is_request(decision))
    decision.message = Message(decision.message.signature(), decision.message.origin(), std::move(values));
}

/// Calls `change(decision, item, value)` on each of those values.
template <typename Change>
void change_values(Decisions& decisions, Change change) {
  for (Decision& decision : decisions) {
    Values values = values_of(decision);
    for (std::size_t item = 0; item < values.size(); ++item) change(decision, item, values[item]);
    set_values(decision, std::move(values));
  }
}

Edit removal(std::size_t begin, std::size_t end) {
  return [=](Decisions& all) {
    all.erase(all.begin() + static_cast<std::ptrdiff_t>(begin), all.begin() + static_cast<std::ptrdiff_t>(end));
  };
}

void add_whole_roles(const Decisions& decisions, std::vector<Edit>& edits) {
  std::set<RoleId> roles;
  for (const Decision& decision : decisions) roles.insert(decision.role);
  for (const RoleId role : roles)
    edits.emplace_back(
        [role](Decisions& all) { std::erase_if(all, [&](const Decision& each) { return each.role == role; }); });
}

void add_kinds_of_request(const Decisions& decisions, std::vector<Edit>& edits) {
  std::set<SignatureId> seen;
  for (const Decision& decision : decisions) {
    if (!is_request(decision) || !seen.insert(decision.message.signature()).second) continue;
    edits.emplace_back([unwanted = decision.message.signature()](Decisions& all) {
      bool is_dropped = false;
      for (Decision& each : std::exchange(all, {})) {
        if (is_request(each)) is_dropped = each.message.signature() == unwanted;
        if (!is_dropped) all.push_back(std::move(each));
      }
    });
  }
}

/// Delta debugging, from the end of the run to its start. Pairs slide, as a push may go only with its pop.
void add_requests(const Decisions& decisions, std::vector<Edit>& edits) {
  std::vector<std::size_t> starts;
  for (std::size_t at = 0; at < decisions.size(); ++at) {
    if (is_request(decisions[at])) starts.push_back(at);
  }
  const std::size_t count = starts.size();
  starts.push_back(decisions.size());
  for (std::size_t length = (count + 1) / 2; length > 0; length = length > 2 ? (length + 1) / 2 : length - 1) {
    for (std::size_t end = count; end >= length; end -= length > 2 ? length : 1)
      edits.push_back(removal(starts[end - length], starts[end]));
  }
}

void add_columns(const Decisions& decisions, std::vector<Edit>& edits) {
  using Column = std::pair<SignatureId, std::size_t>;
  // Ranges of decisions too, since one value of a column may be the cause.
  const auto add = [&](std::optional<Column> only, std::size_t begin, std::size_t end) {
    edits.emplace_back([=](Decisions& all) {
      change_values(all, [&](const Decision& decision, std::size_t item, Value& value) {
        if (const auto at = static_cast<std::size_t>(&decision - all.data()); at < begin || at >= end) return;
        if (only && *only != Column(decision.message.signature(), item)) return;
        if (const Values simpler = simpler_than(value); !simpler.empty()) value = simpler.front();
      });
    });
  };
  constexpr std::size_t shortest_stretch = 16;
  std::set<Column> columns;
  for (const Decision& decision : decisions) {
    for (std::size_t item = 0; item < values_of(decision).size(); ++item)
      columns.emplace(decision.message.signature(), item);
  }
  add({}, 0, decisions.size());
  for (const Column& column : columns) add(column, 0, decisions.size());
  for (std::size_t length = decisions.size() / 2; length >= shortest_stretch; length /= 2) {
    for (std::size_t begin = 0; begin < decisions.size(); begin += length) add({}, begin, begin + length);
  }
}

/// "a" to "z", then "aa" and so on.
std::string short_name(std::size_t number) {
  constexpr std::size_t letters = 26;
  return (number < letters ? "" : short_name(number / letters - 1)) + static_cast<char>('a' + number % letters);
}

void add_recurring_values(const Decisions& decisions, std::vector<Edit>& edits) {
  std::map<std::string, std::pair<Value, std::size_t>> uses;
  for (const Decision& decision : decisions) {
    for (const Value& value : values_of(decision))
      ++uses.try_emplace(value.to_json(), value, 0).first->second.second;
  }
  // Where all that matters is which values differ, each gets the next short name or small number.
  for (const Type type : {Type::string, Type::integer}) {
    edits.emplace_back([type](Decisions& all) {
      std::map<std::string, std::size_t> numbers;
      change_values(all, [&](const Decision& /*decision*/, std::size_t /*item*/, Value& value) {
        if (value.type() != type || weight_of(value) == 0) return;
        const std::size_t number = numbers.try_emplace(value.to_json(), numbers.size()).first->second;
        value = type == Type::string ? Value(short_name(number)) : Value(number + 1);
      });
    });
  }
  for (const auto& [spelling, use] : uses) {
    for (const Value& simpler : use.second > 1 ? simpler_than(use.first) : Values()) {
      edits.emplace_back([old = use.first, simpler](Decisions& all) {
        change_values(all, [&](const Decision& /*decision*/, std::size_t /*item*/, Value& value) {
          value = value == old ? simpler : value;
        });
      });
    }
  }
}

void add_single_values(const Decisions& decisions, std::vector<Edit>& edits) {
  for (std::size_t at = 0; at < decisions.size(); ++at) {
    const Values values = values_of(decisions[at]);
    for (std::size_t item = 0; item < values.size(); ++item) {
      for (const Value& simpler : simpler_than(values[item])) {
        edits.emplace_back([at, item, simpler](Decisions& all) {
          Values changed = values_of(all[at]);
          changed[item] = simpler;
          set_values(all[at], std::move(changed));
        });
      }
    }
  }
}

void add_branches(const Decisions& decisions, std::vector<Edit>& edits) {
  constexpr std::int64_t branches = 4;
  for (std::size_t at = 0; at < decisions.size(); ++at) {
    for (std::int64_t branch = 0; branch < branches && is_request(decisions[at]); ++branch) {
      edits.emplace_back([at, branch](Decisions& all) {
        all[at].message = Message::foreign({}, {});
        all[at].value = branch;
      });
    }
  }
}

/// A round of a loop has any length and starts anywhere, so short stretches are tried at every place.
void add_moves(const Decisions& decisions, std::vector<Edit>& edits) {
  constexpr std::size_t sliding_up_to = 12;
  for (std::size_t length = decisions.size(); length > 0;
       length = length > 2 * sliding_up_to ? length / 2 : length - 1) {
    const std::size_t stride = length > sliding_up_to ? length / 2 : 1;
    for (std::size_t end = decisions.size(); end >= length; end -= std::min(end, stride))
      edits.push_back(removal(end - length, end));
  }
}

}  // namespace

bool is_simpler(const Schedule& a, const Schedule& b) { return cost_of(a) < cost_of(b); }

std::vector<ScheduleEdit> edits_of(EditKind kind, const Schedule& schedule) {
  static constexpr std::array<void (*)(const Decisions&, std::vector<Edit>&), edit_kind_count> makers{
      add_whole_roles,      add_kinds_of_request, add_requests, add_columns,
      add_recurring_values, add_single_values,    add_branches, add_moves};
  std::vector<Edit> edits;
  makers[static_cast<std::size_t>(kind)](schedule.decisions, edits);
  return edits;
}

}  // namespace parley
