#pragma once

#include "runtime/actor.hpp"

namespace parley {

/// Whether a time-out waits for its seconds.
enum class Time : std::uint8_t { simulated, real };

/// One thing that a program says, as in the line protocol.
struct Request {
  enum class Kind : std::uint8_t { send, receive, defer, choose, done };
  Kind kind = Kind::done;
  RoleId to = 0;
  Message message;
  std::vector<RoleId> from;     ///< each once
  std::vector<RoleId> timeout;  ///< those on whom it is ready to give up, each once
  double seconds = 1;           ///< after which it does, where time is real
  bool is_unnamed = false;      ///< the program cannot tell on which of them
  bool may_end = false;
  bool by_exit = false;  ///< `done` stands for the clean end of a process
  std::int64_t low = 0;  ///< at most `high`
  std::int64_t high = 0;
};

/// Somebody's implementation of a role: a child process or a C++ coroutine. It speaks until it has to wait,
/// and is asked for each request only when the run needs it, so a run never depends on timing.
class Program {
 public:
  enum class Activity : std::uint8_t {
    waiting,  ///< its last request is unanswered
    unknown,  ///< it may still be speaking, or have failed
  };

  virtual ~Program() = default;

  virtual void start(std::uint64_t seed) = 0;
  /// Only this throws: `ProgramFault`, whose text goes on from the role's name, `Interrupted` or `ValueOverflow`.
  virtual void next(Request& request) = 0;
  /// The two answers to `receive`, and that to `choose`.
  virtual void give(RoleId from, const Message& message) = 0;
  virtual void time_out(RoleId from) = 0;
  virtual void give(std::int64_t choice) = 0;
  /// The run is over. It is not called after `done`.
  virtual void stop(Activity activity) = 0;
  [[nodiscard]] virtual std::string diagnostics() = 0;
};

std::unique_ptr<Actor> make_program_actor(RoleId role, std::unique_ptr<Program> program);

}  // namespace parley
