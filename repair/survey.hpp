#pragma once

#include "base/deadline.hpp"
#include "repair/variant.hpp"

namespace parley::repairing {

using SiteId = std::uint32_t;
/// An index into the roles of a site.
using NameId = std::uint16_t;

/// One of the points of the graph that a site stands for. There are several if its text is called or repeated.
struct Passage {
  SiteId site = 0;
  std::vector<RoleId> roles;                ///< by name, as the original numbers them
  std::vector<std::vector<RoleId>> ranges;  ///< by the names that follow those
  std::vector<TransitionId> markers;  ///< its steps in the marked protocol. The last ones carry the site's values
  StateId from = 0;
  StateId to = 0;

  [[nodiscard]] NameId name_count() const { return static_cast<NameId>(roles.size() + ranges.size()); }
  [[nodiscard]] std::span<const RoleId> members(NameId name) const {
    return name < roles.size() ? std::span(&roles[name], 1) : std::span(ranges[name - roles.size()]);
  }
  /// Of a statement with these names, in order.
  [[nodiscard]] std::vector<std::pair<RoleId, RoleId>> channels(NameId sender, NameId receiver) const;
};

/// A place at which messages can be added without changing the old runs.
struct Site {
  Spot spot;
  std::vector<std::size_t> spots;  ///< several where branches begin alike, and each needs the same text
  bool opens_a_branch = false;     ///< so the spot's opener has to send first
  bool is_in_a_loop = false;
  std::vector<const Passage*> passages;

  [[nodiscard]] NameId name_count() const { return static_cast<NameId>(spot.roles->size()); }
  /// As "W[2]" does.
  [[nodiscard]] bool names_a_member(NameId name) const {
    const std::string& text = (*spot.roles)[name];
    return text.ends_with(']') && text[text.find_last_not_of("0123456789", text.size() - 2)] == '[';
  }
};

/// Finds out where the spots of a text lie in its graph, whatever the dialect: markers are written at all of them,
/// and the text is read again. Further markers show whom the names at a spot mean, and what its variables hold.
class Survey {
 public:
  /// Has no sites, and no editor, if the protocol is too large for the time.
  Survey(const Protocol& original, const Deadline& deadline);
  Survey(const Survey&) = delete;
  Survey& operator=(const Survey&) = delete;

  [[nodiscard]] const Variant& marked() const { return *marked_; }
  /// The one that starts with this transition of the marked protocol, or null.
  [[nodiscard]] const Passage* passage_at(const Transition& step) const { return by_transition_[step.id]; }
  /// The only transition of the marked protocol that leads to the state, or null.
  [[nodiscard]] const Transition* way_into(StateId state) const;
  /// The passages right before and after the counterparts of an old transition.
  [[nodiscard]] std::vector<const Passage*> passages_beside(const Variant::Identity& step) const;
  /// Every role can be named between any two steps.
  [[nodiscard]] bool is_whole() const;

  const Protocol& original;
  std::unique_ptr<ProtocolEditor> editor;
  std::vector<Site> sites;

 private:
  /// Keeps `more` if the runs stay the same, and otherwise says where they do not.
  bool try_sites(std::span<const Site> more, std::optional<StateId>* difference = nullptr);
  void keep_sound(std::span<const Site> more, const Deadline& deadline, std::map<StateId, Site>& merged);
  [[nodiscard]] Passage passage_from(const Transition& first, SiteId id) const;
  void find_passages();
  void describe_sites();

  std::unique_ptr<Variant> marked_;
  std::vector<SiteId> site_of_marker_;
  std::vector<Passage> passages_;
  std::vector<const Passage*> by_transition_;
  std::vector<std::vector<TransitionId>> ways_in_;
  std::map<Variant::Identity, std::vector<const Passage*>> beside_;
};

}  // namespace parley::repairing
