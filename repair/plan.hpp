#pragma once

#include "repair/survey.hpp"

#include <set>

namespace parley::repairing {

/// One message that a repair adds.
struct Addition {
  static constexpr std::uint8_t no_value = UINT8_MAX;

  SiteId site = 0;
  NameId sender = 0;
  NameId receiver = 0;
  std::uint16_t label = 0;        ///< those with one number share a word
  std::uint8_t value = no_value;  ///< among the site's
  bool makes_wait = false;        ///< it was added to hold its receiver back, rather than to inform it

  [[nodiscard]] auto route() const { return std::tuple(site, sender, receiver); }
};

/// Sorted by site, and within a site in the order of the text. The labels are numbered as they first appear.
using Plan = std::vector<Addition>;
/// So that each can have a label of its own.
inline constexpr std::size_t most_additions = 60'000;

/// Sorts the plan, and numbers its labels.
void normalise(Plan& plan);
/// With `addition` after `index` others of its site.
Plan with(Plan plan, const Addition& addition, std::size_t index);
/// Less `count` additions from `first` on, or as many as there are.
Plan without(Plan plan, std::size_t first, std::size_t count);
/// Equal for plans that add the same.
std::string key_of(const Plan& plan);
/// All that `part` adds, `whole` adds too, labels and values aside.
bool includes(const Plan& whole, const Plan& part);

/// What tells repairs of one size apart; less is better. It never falls when a message is added.
struct Burden {
  std::uint16_t new_pairs = 0;  ///< of roles between which nothing passes in either direction
  std::uint16_t in_loops = 0;
  std::uint16_t single_members = 0;  ///< messages that name a member by its number, and so fit only one size
  std::uint16_t new_channels = 0;
  std::uint16_t values = 0;
  std::uint16_t ahead_of_choices = 0;

  auto operator<=>(const Burden&) const = default;
};

/// Who sends to whom in the original.
class Channels {
 public:
  explicit Channels(const Survey& survey);

  /// It goes from one role to another wherever its site is passed, and if wanted only on channels that exist.
  [[nodiscard]] bool allows(const Addition& addition, bool only_existing) const;
  [[nodiscard]] Burden burden_of(const Plan& plan) const;
  /// `role`, and all from which a chain of messages leads to it.
  [[nodiscard]] std::vector<RoleId> upstream_of(RoleId role) const;

 private:
  const Survey& survey_;
  std::set<std::pair<RoleId, RoleId>> existing_;
};

}  // namespace parley::repairing
