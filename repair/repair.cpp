#include "repair/repair.hpp"

#include "checker/check.hpp"
#include "repair/search.hpp"

namespace parley {
namespace {

using namespace repairing;

/// Of the faults without the message, that of its receiver is the likeliest to be the one that it mends.
std::optional<std::pair<Protocol, Violation>> fault_without(const Survey& survey, const Judge& judge,
                                                            const Verdict& original, Plan plan, std::size_t index,
                                                            const Deadline& deadline) try {
  const Addition addition = plan[index];
  plan = without(std::move(plan), index, 1);
  if (!plan.empty() && deadline.passed()) return {};
  const std::unique_ptr<Judge::Checked> checked = plan.empty() ? nullptr : judge.check(plan, deadline);
  if (!plan.empty() && (!checked || checked->verdict.violations.empty())) return {};
  const Protocol& protocol = checked ? checked->variant.protocol : survey.original;
  const std::vector<Violation>& violations = checked ? checked->verdict.violations : original.violations;
  const std::string& receiver =
      survey.original.roles[survey.sites[addition.site].passages.front()->members(addition.receiver).front()];
  const auto found = std::ranges::find_if(violations, [&](const Violation& each) {
    return each.role != no_role && protocol.roles[each.role] == receiver;
  });
  return std::pair(protocol, found != violations.end() ? *found : violations.front());
} catch (const Error&) {
  return {};
} catch (const RunStopped&) {
  return {};
}

Repair written_out(const Survey& survey, const Judge& judge, const Verdict& verdict, const Plan& plan,
                   const Deadline& deadline) {
  constexpr std::size_t most_explained = 40;
  const Labeller::Written written = judge.labeller.write(plan);
  Variant variant(survey.original, *survey.editor, written.messages);
  Repair repair{std::vector<AddedMessage>(plan.size()), {survey.original.sources.files.front(), variant.edits}, {}};
  for (const Transition& step : variant.protocol.transitions) {
    const std::optional<std::size_t> index = variant.message_of(step);
    if (!index) continue;
    const std::size_t place = written.addition_of[*index];
    AddedMessage& added = repair.added[place];
    if (added.line != 0) continue;
    const NewMessage& message = written.messages[*index];
    const Site& site = survey.sites[plan[place].site];
    added = {
        .sender = message.sender,
        .receiver = message.receiver,
        .label = message.label,
        .meaning = judge.labeller.meaning_of(plan, place),
        .line = variant.protocol.sources.line_of(step.place),
        .is_in_a_loop = site.is_in_a_loop,
        .opens_a_channel = !judge.channels.allows(plan[place], /*only_existing=*/true),
        .names_a_member = site.names_a_member(plan[place].sender) || site.names_a_member(plan[place].receiver)};
    if (plan.size() <= most_explained)
      added.otherwise = fault_without(survey, judge, verdict, plan, place, deadline);
  }
  std::ranges::stable_sort(repair.added, {}, &AddedMessage::line);
  repair.protocol = std::move(variant.protocol);
  return repair;
}

}  // namespace

RepairResult find_repair(const Protocol& protocol, const Verdict& verdict, const RepairSettings& settings) {
  assert(!verdict.violations.empty());
  if (protocol.has_data && protocol.is_concurrent() && protocol.network.kind != Network::Kind::fifo)
    return {.kind = RepairResult::Kind::unprovable};
  // The rest of the time is for saying why each message is needed.
  constexpr double share_for_search = 0.9;
  const double seconds = settings.seconds.value_or(default_check_seconds);
  const Deadline deadline(seconds);
  const SearchLimits limits{Deadline(share_for_search * seconds),
                            Deadline(settings.seconds ? share_for_search * seconds : usual_patience_seconds),
                            1 + settings.alternatives, settings.most_plans};
  const Survey survey(protocol, limits.deadline);
  if (survey.sites.empty())
    return {.kind = !survey.editor || limits.deadline.passed() ? RepairResult::Kind::too_large
                                                               : RepairResult::Kind::nothing_left};
  Judge judge(survey, verdict, settings.only_existing_channels);
  const Findings found = search_for_repairs(survey, judge, limits);
  RepairResult result{.least_size = found.least_size};
  for (const Plan& plan : found.repairs)
    result.repairs.push_back(written_out(survey, judge, verdict, plan, deadline));
  if (!result.repairs.empty()) {
    result.kind = RepairResult::Kind::repaired;
  } else if (const std::optional<RoleId> role = judge.role_out_of_reach()) {
    result = {.kind = RepairResult::Kind::out_of_reach, .role = *role};
  } else if (found.is_exhausted) {
    result.kind =
        !protocol.has_data && survey.is_whole() ? RepairResult::Kind::exhausted : RepairResult::Kind::nothing_left;
  }
  return result;
}

}  // namespace parley
