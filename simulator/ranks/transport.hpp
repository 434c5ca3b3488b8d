#pragma once

#include <string>
#include <vector>

namespace parley {

/// All that a campaign needs from MPI. Only the thread that made it may use it.
class RankTransport {
 public:
  virtual ~RankTransport() = default;

  [[nodiscard]] virtual unsigned rank() const = 0;
  [[nodiscard]] virtual unsigned size() const = 0;
  /// Waits until every rank has called it, and returns what each gave, by rank.
  virtual std::vector<std::string> gather(const std::string& own) = 0;
};

}  // namespace parley
