#pragma once

#include "repair/repair.hpp"
#include "report/report.hpp"

namespace parley {

/// All that `repair` finds out.
class RepairAttempt {
 public:
  /// The protocol must outlive it. Throws `Error` for one that is ill-formed.
  RepairAttempt(const Protocol& protocol, const RepairSettings& settings);

  [[nodiscard]] Report report(const Style& style) const;
  /// The bytes of the best repair, or else those of the protocol's own file.
  [[nodiscard]] const std::string& file() const;

  Verdict verdict;
  RepairResult found;

 private:
  const Protocol& protocol_;
  RepairSettings settings_;
};

inline constexpr double default_advice_seconds = 1;

/// What would help a protocol that is not implementable. All of it has been checked.
struct Advice {
  Advice() = default;
  /// Searches for a repair for so long. It stays empty unless the verdict has a violation.
  Advice(const Protocol& protocol, const Verdict& verdict, double seconds = default_advice_seconds);

  [[nodiscard]] std::string text(const Style& style) const;
  /// Adds the key `repair`, if there is one.
  void add_to(JsonObject& fields) const;

  std::string summary;  ///< stands alone
  std::string lead;     ///< these three are shown together
  std::vector<std::string> sentences;
  std::string diff;
  std::optional<Json> json;
};

}  // namespace parley
