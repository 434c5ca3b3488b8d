#pragma once

#include "protocol/role_view.hpp"

#include <unordered_map>

namespace parley {

/// A role's canonical machine without data, of which only the states that are visited get built. No block may split
/// the role.
class SubsetMachine {
 public:
  struct State;
  struct Edge {
    std::uint64_t key;  ///< peer and signature
    SignatureId signature;
    TransitionId transition;
    RoleId peer;
    bool has_payload;
    State* to;
  };
  struct State {
    const RoleView::RegionSet* regions = nullptr;
    bool built = false;
    bool final = false;
    std::vector<Edge> sends;            ///< sorted by key
    std::vector<Edge> receives;         ///< sorted by key
    std::vector<TransitionId> options;  ///< the transition of each of `sends`
    std::vector<RoleId> senders;
    std::vector<Edge> timeouts;
    std::vector<RoleId> gives_up_on;  ///< the peer of each of `timeouts`
    /// These say the same again, in the form that each step of a run needs.
    bool can_send = false;
    bool has_one_bare_send = false;
    Edge first_send{};
    std::span<const RoleId> all_senders;
    std::span<const RoleId> all_given_up_on;
  };

  SubsetMachine(const Protocol& protocol, RoleId role);

  /// Each of these two may forget the states that it gave earlier.
  const State& start() { return start_ != nullptr ? *start_ : build_start(); }
  const State& follow(const Edge& edge) { return edge.to->built ? *edge.to : build(*edge.to); }

 private:
  State& state_of(const RoleView::RegionSet& regions);
  const State& build_start();
  State& build(State& wanted);

  const Protocol& protocol_;
  RoleId role_;
  RoleView view_;
  std::unordered_map<RoleView::RegionSet, State, RoleView::SetHash> states_;
  std::size_t size_ = 0;
  State* start_ = nullptr;
};

}  // namespace parley
