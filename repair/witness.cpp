#include "repair/witness.hpp"

#include "base/sorted.hpp"
#include "checker/blocked_roles.hpp"
#include "checker/shape.hpp"

// A role's two views part at some pair of events. The plan is at fault there if one is a send and the other a
// receive, if one is the only send that the protocol allows and the other another, or if one message can overtake
// the other. Only three kinds of addition change that: a message to the role that differs between the routes, a
// copy of its own new message on the other route, and a message that makes the early sender wait.

namespace parley::repairing {
namespace {

/// A route under a plan.
struct Side {
  const Route& route;
  std::vector<Act> acts;

  /// The role's next event from `start` on, or the number of acts.
  [[nodiscard]] std::size_t next_of(RoleId role, std::size_t start) const {
    while (start < acts.size() && !acts[start].involves(role)) ++start;
    return start;
  }
};

/// Where the role's views part. Either index may be the end.
std::pair<std::size_t, std::size_t> parting_for(RoleId role, const Side& one, const Side& other) {
  std::size_t i = one.next_of(role, 0);
  std::size_t k = other.next_of(role, 0);
  while (i < one.acts.size() && k < other.acts.size() && one.acts[i].looks_like(other.acts[k], role)) {
    i = one.next_of(role, i + 1);
    k = other.next_of(role, k + 1);
  }
  return {i, k};
}

/// The places in the plan of the additions that the proof rests on, if it has just those.
std::optional<std::vector<const Addition*>> find_needs(const Witness::BarredSend& barred, const Plan& plan) {
  std::vector<const Addition*> found;
  for (const Addition& each : plan) {
    if (std::ranges::count(barred.needs, each.route(), &Addition::route) > 0) found.push_back(&each);
  }
  const auto fits = [](const Addition* have, const Addition& need) {
    return have->route() == need.route() && (need.value == Addition::no_value || need.value == have->value);
  };
  if (!std::ranges::equal(found, barred.needs, fits)) return {};
  if (!barred.send) return found;
  const std::uint16_t label = found[barred.send->need]->label;
  const std::uint16_t old_label = barred.needs[barred.send->need].label;
  for (const Addition& each : plan) {
    const auto place = static_cast<std::size_t>(std::ranges::find(found, &each) - found.begin());
    if (each.label == label && (place == found.size() || barred.needs[place].label != old_label)) return {};
  }
  return found;
}

class Examination {
 public:
  Examination(const Survey& survey, const Witness& witness, const Plan& plan, std::vector<Fault>& faults)
      : survey_(survey),
        network_(survey.original.network),
        witness_(witness),
        plan_(plan),
        faults_(faults),
        first_{witness.first, acts_of(survey, witness.first, plan)},
        second_{witness.second, acts_of(survey, witness.second, plan)},
        common_(static_cast<std::size_t>(
            std::ranges::mismatch(witness.first, witness.second, {}, &Stop::step, &Stop::step).in1 -
            witness.first.begin())) {}

  bool is_cut_short = false;

  void run(const std::vector<const Addition*>* needs) {
    std::vector<RoleId> roles{witness_.role};
    for (const Side* side : {&first_, &second_}) {
      if (network_.has_mailboxes()) find_races(*side);
      for (const Act& act : side->acts) {
        if (act.addition != nullptr) roles.insert(roles.end(), {act.sender, act.receiver});
      }
    }
    sort_unique(roles);
    bool is_own_fault_found = false;
    for (const RoleId role : roles)
      is_own_fault_found = (find_conflict(role) && role == witness_.role) || is_own_fault_found;
    if (needs != nullptr && !is_own_fault_found) find_barred_send(*needs);
  }

 private:
  using Visit = std::function<void(std::size_t stop, const Passage&, std::size_t index)>;

  /// The gaps between the act at `end` and the one before it.
  void for_each_gap(const Side& side, std::size_t end, const Visit& visit) const {
    const Act* before = end > 0 ? &side.acts[end - 1] : nullptr;
    const Act& after = side.acts[end];
    if (before != nullptr && before->stop == after.stop && before->index == after.index) return;  // within a range
    for (std::size_t stop = before != nullptr ? before->stop : 0; stop <= after.stop; ++stop) {
      const Passage* passage = side.route[stop].passage;
      if (passage != nullptr)
        visit(stop, *passage, before != nullptr && before->stop == stop ? before->index + 1 : 0);
    }
  }

  /// For each name of the passage's site that covers `role`.
  static void for_each_name(const Passage& passage, RoleId role, const std::function<void(NameId)>& visit) {
    for (NameId name = 0; name < passage.name_count(); ++name) {
      if (role == no_role || contains(passage.members(name), role)) visit(name);
    }
  }

  static void offer(Fault& fault, const Passage& passage, RoleId sender, RoleId receiver, Option option) {
    option.addition.site = passage.site;
    for_each_name(passage, receiver, [&](NameId to) {
      for_each_name(passage, sender, [&](NameId from) {
        option.addition.sender = from;
        option.addition.receiver = to;
        if (from != to) fault.push_back(option);
      });
    });
  }

  /// Messages to the role ahead of the act at `last`, which it would not get alike on both routes.
  void offer_telling(Fault& fault, RoleId role, const Side& side, std::size_t last) const {
    for (std::size_t end = 0; end <= last && end < side.acts.size(); ++end) {
      for_each_gap(side, end, [&](std::size_t stop, const Passage& passage, std::size_t index) {
        if (stop >= common_) return offer(fault, passage, no_role, role, {.index = index});
        const Values& values = witness_.first[stop].values;
        for (std::size_t value = 0; value < values.size(); ++value) {
          if (values[value] == witness_.second[stop].values[value]) continue;
          offer(fault, passage, no_role, role,
                {{.value = static_cast<std::uint8_t>(value)}, index, Option::Freedom::label});
        }
      });
    }
  }

  /// The role is not to act on `eager` before it has heard more. So it is told there, or else on the other route
  /// ahead of a message that it gets on both. Later than that, it would act on one route and wait on the other.
  void offer_delaying(Fault& fault, RoleId role, const Side& eager, std::size_t act, const Side& other,
                      std::size_t end) const {
    offer_telling(fault, role, eager, act);
    while (end > 0 && !other.acts[end - 1].is_received_by(role)) --end;
    if (end > 0) offer_telling(fault, role, other, end - 1);
  }

  void offer_copy(Fault& fault, const Act& act, const Passage& passage, std::size_t index) const {
    Addition copy = *act.addition;
    if (copy.value != Addition::no_value) {
      const std::vector<NamedValue>& values = survey_.sites[passage.site].spot.values;
      const auto found = std::ranges::find(values, survey_.sites[copy.site].spot.values[copy.value]);
      if (found == values.end()) return;
      copy.value = static_cast<std::uint8_t>(found - values.begin());
    }
    offer(fault, passage, act.sender, act.receiver, {copy, index, Option::Freedom::none});
  }

  void offer_copies(Fault& fault, RoleId role, const Act& act, const Side& other, std::size_t last) const {
    if (act.addition == nullptr || act.sender != role) return;
    for (std::size_t end = 0; end <= last && end < other.acts.size(); ++end) {
      for_each_gap(other, end, [&](std::size_t stop, const Passage& passage, std::size_t index) {
        if (stop >= common_) offer_copy(fault, act, passage, index);
      });
    }
  }

  /// Walks on from the act at `due` while `blocked` wait, for a message to its receiver that `is_early`. If there
  /// is one, the messages that could hold it back are offered. `sender` is `no_role` in a race.
  bool find_early(const Side& side, std::size_t due, BlockedRoles blocked, RoleId sender,
                  const std::function<bool(const Act&)>& is_early, Fault& fault) {
    constexpr std::size_t most_options = 5'000;
    const RoleId role = side.acts[due].receiver;
    const bool has_queues = network_.kind == Network::Kind::fifo;
    std::vector<BlockedRoles> before;
    std::size_t end = due + 1;
    for (;; ++end) {
      if (end == side.acts.size()) return false;
      const Act& act = side.acts[end];
      before.push_back(blocked);
      if (act.receiver == role && !blocked.contains(act.sender) && is_early(act)) break;
      if (has_queues && act.receiver == role && act.sender == sender) return false;
      if (blocked.contains(act.sender) && !act.times_out) blocked.add(act.receiver);
    }
    for (std::size_t at = due + 1; at <= end; ++at) {
      is_cut_short = is_cut_short || fault.size() > most_options;
      if (fault.size() > most_options) break;
      const BlockedRoles& waiting = before[at - due - 1];
      for_each_gap(side, at, [&](std::size_t /*stop*/, const Passage& passage, std::size_t index) {
        const auto waits = [&](RoleId each) { return waiting.contains(each); };
        for (NameId from = 0; from < passage.name_count(); ++from) {
          for (NameId to = 0; to < passage.name_count() && std::ranges::any_of(passage.members(from), waits);
               ++to) {
            if (!std::ranges::all_of(passage.members(to), waits))
              fault.push_back({{.site = passage.site, .sender = from, .receiver = to, .makes_wait = true}, index});
          }
        }
        if (has_queues) offer(fault, passage, sender, role, {.index = index});
      });
    }
    return true;
  }

  void find_races(const Side& side) {
    // Fewer faults only weaken the bound.
    constexpr std::size_t most_races = 64;
    for (std::size_t due = 0; due < side.acts.size() && faults_.size() < most_races; ++due) {
      BlockedRoles blocked(survey_.original, side.acts[due].receiver);
      blocked.add(side.acts[due].sender);
      if (Fault fault; find_early(side, due, blocked, no_role, [](const Act&) { return true; }, fault))
        faults_.push_back(std::move(fault));
    }
  }

  bool can_overtake(const Act& act, const Side& other, std::size_t due, Fault& fault) {
    if (network_.has_mailboxes() || (act.sender == other.acts[due].sender && !network_.reorders())) return false;
    return find_early(
        other, due, BlockedRoles(survey_.original, act.receiver), act.sender,
        [&](const Act& later) { return later.has_message_of(act); }, fault);
  }

  [[nodiscard]] bool is_mixed(RoleId role, const Side& side, std::size_t own, const Side& other,
                              std::size_t due) const {
    const Act& act = side.acts[own];
    const Act& awaited = other.acts[due];
    if (act.is_received_by(role) || !awaited.is_received_by(role)) return false;
    return act.sender == role || awaited.addition != nullptr ||
           is_mixed_choice(survey_.marked().protocol, *side.route[act.stop].step, *other.route[awaited.stop].step);
  }

  bool find_conflict(RoleId role) {
    const auto [i, k] = parting_for(role, first_, second_);
    if (i == first_.acts.size() || k == second_.acts.size()) return false;
    const Act& one = first_.acts[i];
    const Act& other = second_.acts[k];
    Fault fault;
    if (one.is_received_by(role) && other.is_received_by(role)) {
      if (!can_overtake(one, second_, k, fault) && !can_overtake(other, first_, i, fault)) return false;
    } else if (one.is_received_by(role) || other.is_received_by(role)) {
      if (!is_mixed(role, first_, i, second_, k) && !is_mixed(role, second_, k, first_, i)) return false;
    } else if (!one.is_forced && !other.is_forced) {
      return false;
    }
    offer_copies(fault, role, one, second_, k);
    offer_copies(fault, role, other, first_, i);
    if (!one.is_received_by(role)) offer_delaying(faults_.emplace_back(fault), role, first_, i, second_, k);
    if (!other.is_received_by(role)) offer_delaying(faults_.emplace_back(fault), role, second_, k, first_, i);
    if (!one.is_received_by(role) || !other.is_received_by(role)) return true;
    offer_telling(fault, role, first_, i);
    offer_telling(fault, role, second_, k);
    faults_.push_back(std::move(fault));
    return true;
  }

  void find_barred_send(const std::vector<const Addition*>& needs) {
    const Witness::BarredSend& barred = *witness_.barred;
    const auto cut = [&](Side& side, const std::optional<Witness::BarredSend::Cut>& at) {
      const auto is_last = [&](const Act& act) {
        return act.addition == needs[at->need] && std::pair(act.sender, act.receiver) == at->channel;
      };
      while (at && !is_last(side.acts.back())) side.acts.pop_back();
    };
    cut(first_, barred.send);
    cut(second_, barred.end);
    const RoleId role = witness_.role;
    const auto [i, k] = parting_for(role, first_, second_);
    const auto is_told = [&](const Act& act) { return act.receiver == role && &act != &first_.acts.back(); };
    if (k < second_.acts.size() || i == first_.acts.size() ||
        std::ranges::any_of(std::span(first_.acts).subspan(i), is_told))
      return;
    Fault& fault = faults_.emplace_back();
    offer_delaying(fault, role, first_, first_.acts.size(), second_, second_.acts.size());
    if (!barred.send) return;
    offer_copies(fault, role, first_.acts.back(), second_, second_.acts.size());
    for (const Passage* passage : barred.ahead) {
      for (std::size_t index = 0; index <= additions_at(plan_, passage->site).size(); ++index)
        offer_copy(fault, first_.acts.back(), *passage, index);
    }
  }

  const Survey& survey_;
  const Network& network_;
  const Witness& witness_;
  const Plan& plan_;
  std::vector<Fault>& faults_;
  Side first_;
  Side second_;
  std::size_t common_;  // so many stops of the two routes differ at most in their values
};

}  // namespace

bool add_faults(const Survey& survey, const Witness& witness, const Plan& plan, std::vector<Fault>& faults) {
  const auto needs = witness.barred ? find_needs(*witness.barred, plan) : std::nullopt;
  if (witness.barred && !needs) return true;
  Examination examination(survey, witness, plan, faults);
  examination.run(needs ? &*needs : nullptr);
  return !examination.is_cut_short;
}

bool is_out_of_reach(const Survey& survey, const Channels& channels, const Witness& witness) {
  if (!witness.barred || !witness.barred->needs.empty()) return false;
  Side first{witness.first, acts_of(survey, witness.first, {})};
  const Side second{witness.second, acts_of(survey, witness.second, {})};
  const Act send = first.acts.back();
  first.acts.pop_back();
  return std::ranges::all_of(channels.upstream_of(witness.role),
                             [&](RoleId role) {
                               return parting_for(role, first, second) ==
                                      std::pair(first.acts.size(), second.acts.size());
                             }) &&
         send.sender == witness.role;
}

}  // namespace parley::repairing
