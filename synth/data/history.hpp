#pragma once

#include "base/packet.hpp"
#include "synth/data/role_kit.hpp"
#include "synth/data/shortcuts.hpp"

#include <unordered_map>

namespace parley {

/// Exactly the states that fit a role's own events: a summary, and the events since it was made. The solver folds
/// those into it one by one, when they are asked about, so a question does not grow with the run.
class History {
 public:
  History(const RoleKit& kit, Stepper& stepper, Shortcuts& used);

  /// These are exactly the states that fit the history so far.
  void start_from(const Candidates& candidates);
  /// The role's event was that of `step`, or of another with the same action.
  void note(const Transition& step, const Message& message);
  /// Folds what it can. False if the events were not kept, as no question was foreseen.
  bool prepare_question();

  /// Equal for two histories that allow the same.
  void put_key(Packet& key);
  /// The part of a payload that some guard of this action reads. The rest would make every question a new one.
  [[nodiscard]] Values relevant_part(ActionId action, const Values& payload);
  /// The runs that have the history and then take `last` to the goal.
  Solution find_run_to(const Transition& last, const ExprPtr& demand, const Values* payload, Wanted wanted) const;

 private:
  using Summary = std::vector<RunGraph::Start>;  // `node` is a state
  using Events = std::span<const std::pair<const Transition*, Message>>;
  using Nodes = std::map<std::pair<std::size_t, StateId>, std::uint32_t>;

  [[nodiscard]] std::span<const RunGraph::Start> summary() const {
    return std::span(summary_).first(summary_size_);
  }
  RunGraph runs_with(Events events, bool goes_on, Nodes& nodes) const;
  void put_key(Packet& key, Events events);
  /// Each gives the summary after one event. The first needs steps that touch only known registers.
  std::optional<Summary> by_evaluation(const Transition& event, const Message& message);
  std::optional<Summary> by_solver(Events event) const;
  std::optional<Summary> summary_after(Events event);
  void fold();

  const RoleKit& kit_;
  const Protocol& protocol_;
  RoleId role_;
  Stepper& stepper_;
  Shortcuts& used_;
  Summary summary_;  // those past `summary_size_` keep their storage
  std::size_t summary_size_ = 0;
  std::vector<std::pair<const Transition*, Message>> events_;
  bool is_lost_ = false;
  bool is_stuck_ = false;  // the first of `events_` cannot be folded
  bool was_asked_ = false;
  std::unordered_map<ActionId, std::vector<std::uint32_t>> items_read_;
  std::unordered_map<std::string, std::optional<Summary>> folded_;
};

}  // namespace parley
