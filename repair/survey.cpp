#include "repair/survey.hpp"

#include "base/sorted.hpp"

#include <fmt/format.h>
#include <numeric>

namespace parley::repairing {
namespace {

constexpr std::size_t most_values = 24;
/// Reading cannot be stopped half-way, so it is begun only if it should end in time.
constexpr double markers_per_second = 100'000;

std::size_t marker_count(const Spot& spot) { return 1 + spot.roles->size() - spot.plain + spot.values.size(); }

/// Roughly how many transitions the markers will be.
double marked_size(const Protocol& protocol, const std::vector<Site>& sites) {
  std::size_t markers = 0;
  for (const Site& site : sites) markers += marker_count(site.spot) + site.spot.ranges * protocol.roles.size();
  const double passages_for_a_site =
      static_cast<double>(protocol.transitions.size()) / static_cast<double>(sites.size() + 1);
  return static_cast<double>(markers) * std::max(1.0, passages_for_a_site);
}

void add_markers(const Site& site, SiteId id, std::vector<NewMessage>& markers) {
  const std::vector<std::string>& roles = *site.spot.roles;
  for (const std::size_t spot : site.spots) {
    for (std::size_t i = 0; i < marker_count(site.spot); ++i) {
      const std::size_t name = site.spot.plain + i - 1;
      const bool has_value = i > 0 && name >= roles.size();

      markers.push_back({.spot = spot,
                         .sender = roles[site.spot.opener],
                         .receiver = roles[i == 0 || has_value ? site.spot.opener : name],
                         .label = fmt::format("marker_{}_{}", id, i),
                         .value = has_value ? &site.spot.values[name - roles.size()] : nullptr,
                         .item = "marked_value"});
    }
  }
}

}  // namespace

std::vector<std::pair<RoleId, RoleId>> Passage::channels(NameId sender, NameId receiver) const {
  std::vector<std::pair<RoleId, RoleId>> pairs;
  for (const RoleId from_role : members(sender)) {
    for (const RoleId to_role : members(receiver)) pairs.emplace_back(from_role, to_role);
  }
  return pairs;
}

Survey::Survey(const Protocol& of, const Deadline& deadline) : original(of) {
  const auto is_too_large = [&](double markers) { return markers > markers_per_second * deadline.seconds_left(); };
  if (is_too_large(2 * static_cast<double>(original.transitions.size()))) return;
  editor = make_editor(original);
  std::vector<Site> all;
  for (const Spot& spot : editor->spots) {
    std::vector<NamedValue>& values = all.emplace_back(Site{.spot = spot, .spots = {all.size()}}).spot.values;
    if (values.size() > most_values) values.erase(values.begin(), values.end() - most_values);
  }
  if (is_too_large(marked_size(original, all))) {
    editor.reset();
    return;
  }
  std::map<StateId, Site> merged;
  keep_sound(all, deadline, merged);
  for (const auto& [state, site] : merged) {
    if (site.spots.size() > 1 && !deadline.passed()) try_sites({&site, 1});
  }
  if (deadline.passed()) sites.clear();
  if (sites.empty()) return;
  find_passages();
  describe_sites();
}

bool Survey::try_sites(std::span<const Site> more, std::optional<StateId>* difference) {
  const std::size_t before = sites.size();
  sites.insert(sites.end(), more.begin(), more.end());
  std::vector<NewMessage> markers;
  std::vector<SiteId> owners;
  for (SiteId id = 0; id < sites.size(); ++id) {
    add_markers(sites[id], id, markers);
    owners.resize(markers.size(), id);
  }
  try {
    auto variant = std::make_unique<Variant>(original, *editor, markers);
    const std::optional<StateId> state = variant->first_difference();
    if (difference != nullptr && state) *difference = state;
    if (!state) {
      marked_ = std::move(variant);
      site_of_marker_ = std::move(owners);
      return true;
    }
  } catch (const Error&) {  // NOLINT(bugprone-empty-catch): a marker stands where no message may
  }
  sites.resize(before);
  return false;
}

void Survey::keep_sound(std::span<const Site> more, const Deadline& deadline, std::map<StateId, Site>& merged) {
  std::optional<StateId> difference;
  if (more.empty() || deadline.passed() || try_sites(more, &difference)) return;
  if (more.size() > 1) {
    keep_sound(more.first(more.size() / 2), deadline, merged);
    return keep_sound(more.subspan(more.size() / 2), deadline, merged);
  }
  Site site = more.front();
  for (NameId name = 0; name < site.name_count() - site.spot.ranges && !difference && !deadline.passed(); ++name) {
    site.spot.opener = name;
    if (try_sites({&site, 1}, &difference)) return;
  }
  if (!difference) site.spot.opener = more.front().spot.opener;
  if (Site bare = site; !std::exchange(bare.spot.values, {}).empty() && try_sites({&bare, 1})) return;
  if (!difference) return;
  const auto [group, is_new] = merged.try_emplace(*difference, site);
  if (!is_new) group->second.spots.push_back(site.spots.front());
}

Passage Survey::passage_from(const Transition& first, SiteId id) const {
  const Protocol& graph = marked_->protocol;
  const Spot& spot = sites[id].spot;
  const std::size_t singles = spot.roles->size() - spot.ranges;
  const std::size_t start = marked_->message_of(first).value();
  Passage passage{.site = id,
                  .ranges = std::vector<std::vector<RoleId>>(spot.ranges),
                  .markers = {first.id},
                  .from = first.from,
                  .to = first.to};
  passage.roles.resize(spot.plain);
  std::iota(passage.roles.begin(), passage.roles.end(), RoleId{0});
  while (!graph.leaving(passage.to).empty()) {
    const Transition& step = graph.leaving(passage.to).front();
    const std::size_t marker = marked_->message_of(step).value_or(start);
    if (marker <= start || marker >= start + marker_count(spot)) break;
    const std::size_t name = spot.plain + marker - start - 1;
    if (name < spot.roles->size())
      (name < singles ? passage.roles : passage.ranges[name - singles])
          .push_back(marked_->original_role(step.receiver));
    passage.markers.push_back(step.id);
    passage.to = step.to;
  }
  assert(passage.roles.size() == singles);
  return passage;
}

void Survey::find_passages() {
  const Protocol& graph = marked_->protocol;
  const std::vector<bool> is_reached = reachable_from(graph.successors(), {graph.initial});
  ways_in_.resize(graph.states.size());
  for (const Transition& first : graph.transitions) {
    if (!is_reached[first.from]) continue;
    ways_in_[first.to].push_back(first.id);
    const std::optional<std::size_t> marker = marked_->message_of(first);
    if (!marker) continue;
    const SiteId id = site_of_marker_[*marker];
    const auto first_marker =
        static_cast<std::size_t>(std::ranges::lower_bound(site_of_marker_, id) - site_of_marker_.begin());
    if ((*marker - first_marker) % marker_count(sites[id].spot) != 0) continue;
    passages_.push_back(passage_from(first, id));
  }
  by_transition_.resize(graph.transitions.size());
  for (const Passage& passage : passages_) {
    by_transition_[passage.markers.front()] = &passage;
    std::vector<const Transition*> beside = marked_->next_old_steps(passage.to);
    if (const Transition* before = way_into(passage.from); before != nullptr && !marked_->message_of(*before))
      beside.push_back(before);
    for (const Transition* step : beside) beside_[marked_->identity_of(*step)].push_back(&passage);
  }
}

void Survey::describe_sites() {
  const Protocol& graph = marked_->protocol;
  const Components components = find_components(graph.successors());
  for (const Passage& passage : passages_) {
    Site& site = sites[passage.site];
    site.passages.push_back(&passage);
    site.is_in_a_loop = site.is_in_a_loop || components.of[passage.from] == components.of[passage.to];
  }
  for (const Passage& head : passages_) {
    if (graph.leaving(head.from).size() < 2) continue;
    for (const Passage* passage = &head; passage != nullptr;) {
      Site& site = sites[passage->site];
      const std::vector<const Transition*> next = marked_->next_old_steps(passage->to);
      const auto chooser = next.empty()
                               ? passage->roles.end()
                               : std::ranges::find(passage->roles, marked_->original_role(next.front()->sender));
      if (chooser != passage->roles.end())
        site.spot.opener = static_cast<std::size_t>(chooser - passage->roles.begin());
      site.opens_a_branch = true;

      const std::span<const Transition> ways = graph.leaving(passage->to);
      passage = ways.size() == 1 ? passage_at(ways.front()) : nullptr;
    }
  }
}

const Transition* Survey::way_into(StateId state) const {
  const bool is_only = ways_in_[state].size() == 1 && state != marked_->protocol.initial;
  return is_only ? &marked_->protocol.transitions[ways_in_[state].front()] : nullptr;
}

std::vector<const Passage*> Survey::passages_beside(const Variant::Identity& step) const {
  const auto found = beside_.find(step);
  return found != beside_.end() ? found->second : std::vector<const Passage*>();
}

bool Survey::is_whole() const {
  const Protocol& graph = marked_->protocol;
  return std::ranges::all_of(graph.transitions, [&](const Transition& step) {
    if (marked_->message_of(step) || !contains(ways_in_[step.to], step.id)) return true;
    const std::span<const Transition> ways = graph.leaving(step.to);
    const Passage* after = ways.size() == 1 ? passage_at(ways.front()) : nullptr;
    return after != nullptr && sites[after->site].passages.size() == 1 && after->roles.size() >= graph.roles.size();
  });
}

}  // namespace parley::repairing
