#include "repair/plan.hpp"

#include "base/sorted.hpp"

namespace parley::repairing {

void normalise(Plan& plan) {
  std::ranges::stable_sort(plan, {}, &Addition::site);
  std::map<std::uint16_t, std::uint16_t> labels;
  for (Addition& each : plan) each.label = labels.try_emplace(each.label, labels.size()).first->second;
}

Plan with(Plan plan, const Addition& addition, std::size_t index) {
  const auto first = std::ranges::lower_bound(plan, addition.site, {}, &Addition::site);
  plan.insert(first + static_cast<std::ptrdiff_t>(index), addition);
  normalise(plan);
  return plan;
}

Plan without(Plan plan, std::size_t first, std::size_t count) {
  const auto start = plan.begin() + static_cast<std::ptrdiff_t>(first);
  plan.erase(start, start + static_cast<std::ptrdiff_t>(std::min(count, plan.size() - first)));
  normalise(plan);
  return plan;
}

std::string key_of(const Plan& plan) {
  std::string key;
  for (const Addition& each : plan) {
    for (const std::uint32_t field :
         {each.site >> 16U, each.site, std::uint32_t{each.sender}, std::uint32_t{each.receiver},
          std::uint32_t{each.label}, std::uint32_t{each.value}})
      key.append({static_cast<char>(field >> 8U), static_cast<char>(field)});
  }
  return key;
}

bool includes(const Plan& whole, const Plan& part) {
  auto wanted = part.begin();
  for (const Addition& each : whole) {
    if (wanted != part.end() && wanted->route() == each.route()) ++wanted;
  }
  return wanted == part.end();
}

Channels::Channels(const Survey& survey) : survey_(survey) {
  const Protocol& protocol = survey.original;
  const std::vector<bool> is_reached = reachable_from(protocol.successors(), {protocol.initial});
  for (const Transition& step : protocol.transitions) {
    if (!step.is_silent() && is_reached[step.from]) existing_.emplace(step.sender, step.receiver);
  }
}

bool Channels::allows(const Addition& addition, bool only_existing) const {
  const std::vector<const Passage*>& passages = survey_.sites[addition.site].passages;
  return !passages.empty() && std::ranges::all_of(passages, [&](const Passage* passage) {
    const std::vector<std::pair<RoleId, RoleId>> channels = passage->channels(addition.sender, addition.receiver);
    return !channels.empty() && std::ranges::all_of(channels, [&](const std::pair<RoleId, RoleId>& ends) {
      return ends.first != ends.second && (!only_existing || existing_.contains(ends));
    });
  });
}

Burden Channels::burden_of(const Plan& plan) const {
  Burden burden;
  std::vector<std::pair<RoleId, RoleId>> channels;
  std::vector<std::pair<RoleId, RoleId>> pairs;
  for (const Addition& each : plan) {
    const Site& site = survey_.sites[each.site];
    if (site.is_in_a_loop) ++burden.in_loops;
    if (site.names_a_member(each.sender) || site.names_a_member(each.receiver)) ++burden.single_members;
    if (site.opens_a_branch) ++burden.ahead_of_choices;
    if (each.value != Addition::no_value) ++burden.values;
    for (const Passage* passage : site.passages) {
      for (const auto& [from, to] : passage->channels(each.sender, each.receiver)) {
        if (existing_.contains({from, to})) continue;
        channels.emplace_back(from, to);
        if (!existing_.contains({to, from})) pairs.emplace_back(std::minmax(from, to));
      }
    }
  }
  sort_unique(channels);
  sort_unique(pairs);
  burden.new_channels = static_cast<std::uint16_t>(channels.size());
  burden.new_pairs = static_cast<std::uint16_t>(pairs.size());
  return burden;
}

std::vector<RoleId> Channels::upstream_of(RoleId role) const {
  Adjacency senders(survey_.original.roles.size());
  for (const auto& [from, to] : existing_) senders[to].push_back(from);
  const std::vector<bool> is_upstream = reachable_from(senders, {role});
  std::vector<RoleId> roles;
  for (RoleId each = 0; each < survey_.original.role_count(); ++each) {
    if (is_upstream[each]) roles.push_back(each);
  }
  return roles;
}

}  // namespace parley::repairing
