#pragma once

#include <boost/unordered/unordered_flat_map.hpp>
#include <boost/unordered/unordered_flat_set.hpp>
#include <unordered_map>
#include <unordered_set>

#include "simulator/campaign.hpp"
#include "simulator/simulation.hpp"

namespace parley {

/// A campaign's runs fall into chains of consecutive numbers. A run learns only from the earlier ones of its chain,
/// so chains can go to any thread, rank or shard. The first runs stand alone, and the longest chains have this
/// many.
inline constexpr std::uint64_t longest_chain = 128;
std::uint64_t start_of_chain(std::uint64_t run_number);

/// Chooses the recipes of one chain. Some runs seek a transition, or a pair of consecutive choices, that none has
/// taken. Others repeat a run up to an answer that a program had not given before, and go on from there.
class Guide {
 public:
  Guide(const Simulation& simulation, const CampaignOptions& options);

  void start_chain();
  /// For each run in turn: `plan`, then `note` for each event if there is a program, then `learn`.
  void plan(std::uint64_t run_number, Recipe& recipe);
  void note(const Event& event);
  void learn(const Recipe& recipe);

 private:
  /// Where a run had just had a new answer.
  struct Lead {
    Recipe recipe;
    std::uint64_t events;
  };

  static std::uint64_t pair_key(TransitionId first, TransitionId second) {
    return std::uint64_t{first} << 32U | second;
  }
  bool is_worth_a_try(std::uint64_t goal_key);
  std::vector<TransitionId> pick_goals(Random& random);
  [[nodiscard]] std::uint64_t gist_of(const Value& value, std::uint64_t place);

  const Simulation& simulation_;
  const Protocol& protocol_;
  const CampaignOptions& options_;
  std::vector<bool> is_program_;       // by role
  std::vector<TransitionId> choices_;  // the transitions that have another beside them
  std::vector<bool> is_choice_;        // by transition

  // What the chain has done.
  std::vector<bool> is_taken_;
  std::size_t untaken_choices_ = 0;
  boost::unordered_flat_set<std::uint64_t> pairs_;
  boost::unordered_flat_map<std::uint64_t, unsigned> tries_;
  std::unordered_set<std::uint64_t> answers_;
  std::unordered_map<std::uint64_t, std::vector<std::uint64_t>> texts_;  // by their place in a message
  std::vector<Lead> leads_;

  // Of the current run.
  std::vector<SignatureId> last_received_;  // by role
  std::unordered_set<std::uint64_t> values_given_;
  std::optional<std::uint64_t> last_new_answer_;
};

}  // namespace parley
