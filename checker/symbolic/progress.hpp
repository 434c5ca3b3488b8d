#pragma once

#include "base/process/isolate.hpp"
#include "checker/verdict.hpp"

namespace parley {

/// The solver's process reports to its parent as it goes, so that what it has found, and the question that it is
/// stuck on, are not lost when it is killed.
class ProgressWriter {
 public:
  explicit ProgressWriter(const PacketSink& send) : send_(send) {}

  void turn_to(const Question& question) const;
  void found(const Flaw& flaw) const;
  void found(const Violation& violation) const;
  /// Without this last word the parent takes the last question for open, so silence never reads as a proof.
  void finish(const std::optional<OpenQuestion>& open) const;

 private:
  const PacketSink& send_;
};

Verdict read_progress(IsolatedRun run);

}  // namespace parley
