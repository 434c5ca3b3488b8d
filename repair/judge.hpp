#pragma once

#include "checker/verdict.hpp"
#include "repair/labels.hpp"
#include "repair/witness.hpp"

#include <unordered_map>

namespace parley::repairing {

/// Finds out what is wrong with plans: from earlier counterexamples if it can, and else from the checker, which
/// alone can pass one.
class Judge {
 public:
  struct Ruling {
    enum class Kind : std::uint8_t {
      repairs,
      fails,
      changes_runs,  ///< or is no well-formed protocol
      unknown,
    };

    Kind kind = Kind::fails;
    std::vector<Fault> faults;
    /// Of counterexamples that have no routes, the options that are the likeliest to help.
    std::vector<Fault> hints;
  };
  /// What the checker has said of a plan.
  struct Checked {
    Variant variant;
    Verdict verdict;
  };

  /// `verdict` is that of the original.
  Judge(const Survey& survey, const Verdict& verdict, bool only_existing_channels);

  Ruling rule_on(const Plan& plan, const Deadline& deadline);
  /// Null unless the text is a protocol with the old runs. Nothing is remembered.
  [[nodiscard]] std::unique_ptr<Checked> check(const Plan& plan, const Deadline& deadline) const;
  /// Those that earlier counterexamples show. The one with the fewest options comes first.
  [[nodiscard]] std::vector<Fault> known_faults(const Plan& plan);
  /// Some fault has lacked options, so a search proves nothing.
  [[nodiscard]] bool has_left_options_out() const { return has_left_options_out_; }
  /// Every message that can be added to the plan, unless they are too many to try.
  [[nodiscard]] std::optional<Fault> everything(const Plan& plan) const;

  /// How many plans the checker has been asked about.
  [[nodiscard]] std::size_t checks() const { return memories_.size(); }
  /// A role that no message on the existing channels can help.
  [[nodiscard]] std::optional<RoleId> role_out_of_reach() const { return out_of_reach_; }

  const Labeller labeller;
  const Channels channels;
  const bool only_existing;

 private:
  /// A counterexample that has no routes.
  struct Hint {
    RoleId role;
    std::vector<const Passage*> near;
  };
  struct Memory {
    Ruling::Kind kind = Ruling::Kind::fails;
    std::vector<Hint> hints;
  };

  Memory learn(const Plan& plan, const Variant& variant, const Verdict& verdict);
  std::optional<Witness> witness_of(const Plan& plan, const Variant& variant, const Violation& violation);
  [[nodiscard]] Hint hint_of(const Variant& variant, const Violation& violation) const;

  [[nodiscard]] Fault options_for(const Hint& hint, const Plan& plan) const;
  void add_pairs(SiteId site, std::size_t index, Fault& fault) const;
  void keep_allowed(Fault& fault) const;

  const Survey& survey_;
  RouteFinder routes_;
  std::vector<Witness> witnesses_;
  std::unordered_map<std::string, Memory> memories_;
  std::optional<RoleId> out_of_reach_;
  bool has_left_options_out_ = false;
};

}  // namespace parley::repairing
