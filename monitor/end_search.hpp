#pragma once

#include "protocol/unfolding/run_cursor.hpp"

#include <boost/unordered/unordered_flat_map.hpp>

#include <optional>
#include <vector>

namespace parley {

/// Asks whether a cursor can get from its point to an end, and remembers the answers for the points on the way.
/// Guards are not looked at.
class EndSearch {
 public:
  /// Nothing if that takes more than `most_points`. The cursor comes back to where it was.
  std::optional<bool> can_end(RunCursor& cursor, std::size_t most_points);
  /// The same after `way`, and true if in doubt.
  bool may_end_after(RunCursor& cursor, const RunCursor::Way& way, std::size_t most_points);

 private:
  enum class Fate : std::uint8_t { open, ends, fails };

  boost::unordered_flat_map<Fingerprint, Fate> fates_;
};

/// Another cursor without the ways that lead nowhere, so that a walk which never turns back does not get lost.
class ViableCursor final : public RunCursor {
 public:
  ViableCursor(RunCursor& inner, std::size_t most_points) : inner_(inner), most_points_(most_points) {}

  void rewind() override { inner_.rewind(); }
  [[nodiscard]] bool at_end() const override { return inner_.at_end(); }
  void list_ways(std::vector<Way>& ways) const override;
  void advance(const Way& way) override { inner_.advance(way); }
  void retreat() override { inner_.retreat(); }
  [[nodiscard]] Fingerprint print() const override { return inner_.print(); }

 private:
  RunCursor& inner_;
  std::size_t most_points_;
  mutable EndSearch search_;
};

}  // namespace parley
