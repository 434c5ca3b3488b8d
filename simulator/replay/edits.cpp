#include <algorithm>
#include <set>
#include <tuple>

#include "simulator/replay/shrink.hpp"

namespace parley {
namespace {

/// Zero is simplest, and a positive number is simpler than its negative.
__uint128_t weight_of(const Value& value) {
  if (value.type() == Type::boolean) return value.as_bool() ? 1 : 0;
  if (value.type() == Type::string) return value.as_string().size();
  if (value.type() == Type::opaque) return 0;
  const __int128_t number = value.as_int();
  return static_cast<__uint128_t>(number < 0 ? 1 - 2 * number : 2 * number);
}

std::tuple<std::size_t, std::size_t, __uint128_t> cost_of(const Schedule& schedule) {
  std::size_t events = 0;
  __uint128_t weight = 0;
  for (const Decision& decision : schedule.decisions) {
    events += decision.is_event() ? 1U : 0U;
    if (decision.kind == Decision::Kind::choose) weight += weight_of(decision.value);
    if (decision.kind != Decision::Kind::send) continue;
    for (const Value& value : decision.message.values()) weight += weight_of(value);
  }
  return {events, schedule.decisions.size(), weight};
}

}  // namespace

bool is_simpler(const Schedule& a, const Schedule& b) { return cost_of(a) < cost_of(b); }

ScheduleEdits::ScheduleEdits(Schedule schedule) : schedule_(std::move(schedule)) {
  constexpr std::size_t sliding_up_to = 12;
  constexpr std::size_t branches = 4;
  const std::vector<Decision>& decisions = schedule_.decisions;
  std::set<RoleId> roles;
  for (const Decision& decision : decisions) roles.insert(decision.role);
  for (const RoleId role : roles) edits_.push_back({.kind = Edit::Kind::remove_role, .at = role, .extent = 0});
  // A round of a loop has any length and starts anywhere, so short stretches are tried at every place.
  // A very long schedule gets only the bold edits, until it is shorter.
  const std::size_t too_fine = decisions.size() > 10'000 ? decisions.size() / 256 : 0;
  for (std::size_t length = decisions.size(); length > too_fine;
       length = length > 2 * sliding_up_to ? length / 2 : length - 1) {
    const std::size_t stride = length > sliding_up_to ? length / 2 : 1;
    for (std::size_t end = decisions.size(); end >= length; end -= std::min(end, stride)) {
      edits_.push_back({.kind = Edit::Kind::remove, .at = end - length, .extent = length});
    }
  }
  for (std::size_t at = 0; at < decisions.size() && too_fine == 0; ++at) {
    const Decision& decision = decisions[at];
    if (decision.kind == Decision::Kind::choose) add_smaller_values(at, 0, decision.value);
    if (decision.kind != Decision::Kind::send) continue;
    for (std::size_t item = 0; item < decision.message.values().size(); ++item)
      add_smaller_values(at, item, decision.message.values()[item]);
    // Only a canonical actor's message has an origin, and only such an actor can be steered.
    for (std::size_t branch = 0; branch < branches && decision.message.origin() != no_transition; ++branch) {
      edits_.push_back({.kind = Edit::Kind::set_branch, .at = at, .extent = branch});
    }
  }
}

void ScheduleEdits::add_smaller_values(std::size_t at, std::size_t item, const Value& value) {
  const auto add = [&](Value smaller) { edits_.push_back({Edit::Kind::set_value, at, item, std::move(smaller)}); };
  if (weight_of(value) == 0) return;
  if (value.type() == Type::boolean) add(false);
  if (value.type() == Type::string) add("");
  if (value.type() != Type::integer) return;
  for (std::int64_t step = value.as_int(); step != 0; step /= 2) add(value.as_int() - step);
}

Schedule ScheduleEdits::operator[](std::size_t index) const {
  const Edit& edit = edits_[index];
  Schedule edited = schedule_;
  std::vector<Decision>& decisions = edited.decisions;
  if (edit.kind == Edit::Kind::remove_role) {
    std::erase_if(decisions, [&](const Decision& each) { return each.role == edit.at; });
  } else if (edit.kind == Edit::Kind::remove) {
    const auto first = decisions.begin() + static_cast<std::ptrdiff_t>(edit.at);
    decisions.erase(first, first + static_cast<std::ptrdiff_t>(edit.extent));
  } else if (Decision& decision = decisions[edit.at]; edit.kind == Edit::Kind::set_branch) {
    decision.message = Message::foreign({}, {});
    decision.value = static_cast<std::int64_t>(edit.extent);
  } else if (decision.kind == Decision::Kind::choose) {
    decision.value = edit.value.as_int();
  } else if (decision.message.signature() != foreign_signature) {
    Values values = decision.message.values();
    values[edit.extent] = edit.value;
    decision.message = Message(decision.message.signature(), decision.message.origin(), std::move(values));
  }
  return edited;
}

}  // namespace parley
