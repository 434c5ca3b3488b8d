#include "repair/route.hpp"

#include "repair/labels.hpp"

namespace parley::repairing {

bool Act::has_message_of(const Act& other) const {
  if (sender != other.sender || receiver != other.receiver || signature != other.signature) return false;
  if (!number && !other.number) return std::ranges::equal(values, other.values);
  const auto number_of = [](const Act& act) { return act.number ? *act.number : act.values.front().as_int(); };
  return number_of(*this) == number_of(other);
}

bool Act::looks_like(const Act& other, RoleId role) const {
  if (receiver == role && (times_out || other.times_out))
    return times_out == other.times_out && sender == other.sender && receiver == other.receiver;
  return has_message_of(other);
}

std::span<const Addition> additions_at(const Plan& plan, SiteId site) {
  const auto found = std::ranges::equal_range(plan, site, {}, &Addition::site);
  return {found.begin(), found.end()};
}

std::vector<Act> acts_of(const Survey& survey, const Route& route, const Plan& plan) {
  const Variant& marked = survey.marked();
  const bool has_labels = survey.editor->has_labels();
  std::vector<Act> acts;
  acts.reserve(route.size());
  for (std::size_t stop = 0; stop < route.size(); ++stop) {
    const auto& [step, passage, values] = route[stop];
    if (passage == nullptr) {
      acts.push_back({.stop = stop,
                      .sender = marked.original_role(step->sender),
                      .receiver = marked.original_role(step->receiver),
                      .times_out = step->times_out(),
                      .signature = has_labels ? step->signature : 0,
                      .values = values});
      continue;
    }
    std::size_t index = 0;
    for (const Addition& each : additions_at(plan, passage->site)) {
      bool is_forced = index > 0 || !survey.sites[each.site].opens_a_branch;
      for (const auto& [sender, receiver] : passage->channels(each.sender, each.receiver)) {
        Act& act = acts.emplace_back(Act{.stop = stop,
                                         .index = index,
                                         .addition = &each,
                                         .sender = sender,
                                         .receiver = receiver,
                                         .is_forced = std::exchange(is_forced, true),
                                         .signature = has_labels ? number_for(each.label) : 0});
        if (each.value != Addition::no_value)
          act.values = std::span(values).subspan(each.value, 1);
        else if (!has_labels)
          act.number = number_for(each.label);
      }
      ++index;
    }
  }
  return acts;
}

StateId end_of(const Survey& survey, const Route& route) {
  if (route.empty()) return survey.marked().protocol.initial;
  return route.back().passage != nullptr ? route.back().passage->to : route.back().step->to;
}

/// Goes through passages alone, and adds them and the goal to `route`.
bool RouteFinder::find(StateId state, const std::function<bool(const Stop&)>& is_goal, Route& route) const {
  for (const Transition& step : survey_.marked().protocol.leaving(state)) {
    const Passage* passage = survey_.passage_at(step);
    if (is_goal(route.emplace_back(Stop{&step, passage, {}})) ||
        (passage != nullptr && find(passage->to, is_goal, route)))
      return true;
    route.pop_back();
  }
  return false;
}

bool RouteFinder::fill_in_values(Route& route) try {
  const Protocol& graph = survey_.marked().protocol;
  Values registers = graph.initial_registers();
  for (Stop& stop : route) {
    if (stop.passage == nullptr) {
      if (!stepper_.apply(*stop.step, stop.values, registers)) return false;
      continue;
    }
    const std::vector<TransitionId>& markers = stop.passage->markers;
    for (std::size_t i = 0; i < markers.size(); ++i) {
      const Transition& marker = graph.transitions[markers[i]];
      if (!marker.guard) continue;
      if (!stepper_.enabled(marker, registers)) return false;
      const Values payload = stepper_.draw(marker, registers, 0).values();
      if (markers.size() - i <= survey_.sites[stop.passage->site].spot.values.size())
        stop.values.push_back(payload.front());
      if (!stepper_.apply(marker, payload, registers)) return false;
    }
  }
  return true;
} catch (const RunStopped&) {
  return false;
}

std::optional<Route> RouteFinder::route_of(const Variant& variant, const std::vector<SiteId>& site_of,
                                           const Path& path) {
  constexpr std::size_t longest = 2'000;
  if (path.size() > longest) return {};
  const Variant& marked = survey_.marked();
  Route route;
  for (const Step& step : path) {
    const Transition& taken = variant.protocol.transitions[step.transition];
    const StateId state = end_of(survey_, route);
    if (const std::optional<std::size_t> message = variant.message_of(taken)) {
      const auto is_its_site = [&](const Stop& stop) {
        return stop.passage != nullptr && stop.passage->site == site_of[*message];
      };
      if ((route.empty() || !is_its_site(route.back())) && !find(state, is_its_site, route)) return {};
      continue;
    }
    const auto is_it = [&](const Transition* old) {
      return marked.identity_of(*old) == variant.identity_of(taken);
    };
    if (std::ranges::count_if(marked.next_old_steps(state), is_it) != 1) return {};
    find(state, [&](const Stop& stop) { return stop.passage == nullptr && is_it(stop.step); }, route);
    route.back().values = step.values;
  }
  if (marked.protocol.has_data && !fill_in_values(route)) return {};
  return route;
}

}  // namespace parley::repairing
