#pragma once

#include <array>
#include <string>
#include <vector>

#include "base/io/descriptor.hpp"

namespace parley {

/// Runs a command under a small process of its own, which adopts all that the command leaves behind.
/// It kills them all when the command exits, when this object goes, or when this process dies in any way.
class Supervisor {
 public:
  /// The command inherits only `streams`, as its 0, 1 and 2. Throws `Error` if it cannot be started.
  Supervisor(const std::vector<std::string>& words, std::array<int, 3> streams);
  Supervisor(const Supervisor&) = delete;
  Supervisor& operator=(const Supervisor&) = delete;
  ~Supervisor() { end(); }

  /// Readable once the command and all its descendants are gone.
  [[nodiscard]] int descriptor() const { return line_.get(); }
  /// Kills what still runs, and returns the command's status as `waitpid` gives it.
  int end();

 private:
  Descriptor line_;
  pid_t pid_ = -1;
  int status_ = 0;
};

/// "exited with code 1", for a status of `waitpid`.
std::string describe_exit(int status);
/// Both ends are closed on exec. Throws like the next.
void open_pipe(Descriptor& reader, Descriptor& writer, const std::string& program);
/// Throws the `Error` for a command that cannot be started, with `errno` as its cause.
[[noreturn]] void cannot_start(const std::string& program);

}  // namespace parley
