#include "runtime/program/process.hpp"

#include "base/limits.hpp"
#include "base/process/child.hpp"
#include "base/process/words.hpp"
#include "base/text/wording.hpp"
#include "protocol/outcome.hpp"
#include "runtime/program/line_protocol.hpp"

#include <fmt/format.h>
#include <sys/wait.h>

#include <algorithm>
#include <cstring>

namespace parley {
namespace {

/// How long a program may take to wind up before it is killed, which is never held against it.
constexpr double grace_seconds = 0.5;

class Process final : public Program {
 public:
  Process(const Protocol& protocol, RoleId role, std::vector<std::string> words, double reply_seconds, Time time)
      : lines_(protocol, role, time),
        role_(role),
        words_(std::move(words)),
        reply_seconds_(reply_seconds),
        child_(std::make_unique<Child>(words_)) {}

  ~Process() override {
    if (state_ == State::done || state_ == State::stopped) child_->dismiss(Deadline(grace_seconds));
  }

  void start(std::uint64_t seed) override {
    seed_ = seed;
    child_->forget_errors();
    before_start_ = state_;
    state_ = State::starting;
    if (before_start_ == State::gone) return;
    lines_.append_start(child_->outbox(), seed);
    child_->flush();
  }

  void next(Request& request) override {
    if (state_ == State::starting && before_start_ == State::gone) restart();
    std::string_view line;
    Child::Heard heard = child_->listen(Deadline(patience()), line);
    if (heard == Child::Heard::exit && left_after_last_run()) {
      restart();
      heard = child_->listen(Deadline(patience()), line);
    }
    request.by_exit = heard != Child::Heard::line;
    if (request.by_exit) {
      explain_missing_line(heard);
      request.kind = Request::Kind::done;
      return;
    }
    state_ = State::running;
    try {
      lines_.parse(line, request);
    } catch (const ProgramFault&) {
      kill();
      throw;
    }
    state_ = request.kind == Request::Kind::done ? State::done : State::running;
  }

  void give(RoleId from, const Message& message) override {
    lines_.append_message(child_->outbox(), from, message);
  }
  void time_out(RoleId from) override { lines_.append_timeout(child_->outbox(), from); }
  void give(std::int64_t choice) override { LineProtocol::append_choice(child_->outbox(), choice); }

  void stop(Activity activity) override {
    if (state_ == State::starting && before_start_ == State::gone) state_ = State::gone;
    if (state_ == State::gone) return;
    state_ = activity == Activity::waiting ? State::stopped : hear_out();
    // The line goes out with the next `start`, in one write.
    if (state_ == State::stopped) LineProtocol::append_stop(child_->outbox());
    if (state_ == State::gone) kill();
  }

  [[nodiscard]] std::string diagnostics() override { return child_->errors(); }

 private:
  enum class State : std::uint8_t { fresh, starting, running, done, stopped, gone };

  [[nodiscard]] double patience() const {
    return state_ == State::starting && before_start_ == State::fresh ? replies_for_a_start * reply_seconds_
                                                                      : reply_seconds_;
  }

  void kill() {
    child_->end();
    state_ = State::gone;
  }

  void restart() {
    kill();
    child_ = std::make_unique<Child>(words_);
    state_ = State::fresh;
    start(seed_);
  }

  /// An exit before the first word of a run belongs to the run before, unless the program read `start` and
  /// then crashed. After `stop` that cannot be told, as it reads both lines at once.
  bool left_after_last_run() {
    if (state_ != State::starting || before_start_ == State::fresh) return false;
    return before_start_ == State::stopped || child_->end() == 0 || child_->has_unread_input();
  }

  /// Returns only for a clean exit, which counts as `done`.
  void explain_missing_line(Child::Heard heard) {
    const bool is_deaf = child_->has_unread_input();
    const double waited = patience();
    kill();
    const int status = child_->end();
    const std::string pending = child_->pending();
    if (heard == Child::Heard::interrupt) throw Interrupted();
    if (heard == Child::Heard::overlong_line) {
      throw ProgramFault(Ending::bad_output, role_,
                         "wrote a line of more than " + counted(limits::line_bytes, "byte"), pending);
    }
    if (heard == Child::Heard::silence) {
      const char* hint = child_->has_closed_output() ? "it has closed its standard output"
                         : !pending.empty()          ? "its last line has no newline"
                         : is_deaf                   ? "it has not read its input"
                                                     : "it may be stuck, or may not have flushed its output";
      throw ProgramFault(Ending::timeout, role_,
                         fmt::format("made no request for {:g} s{} (see --reply-timeout): {}", waited,
                                     waited > reply_seconds_ ? " after its start" : "", hint),
                         pending);
    }
    if (status != 0) throw ProgramFault(Ending::crash, role_, describe_exit(status), pending);
    if (pending.find_first_not_of(" \t\r") != std::string::npos) {
      throw ProgramFault(Ending::bad_output, role_, "exited with no newline after its last line", pending);
    }
  }

  /// Passes over what the program still says in a run that was cut.
  State hear_out() {
    constexpr int most_requests = 1'000;
    const Deadline deadline(std::min(grace_seconds, reply_seconds_));
    Request request;
    std::string_view line;
    for (int count = 0; count < most_requests && child_->listen(deadline, line) == Child::Heard::line; ++count) {
      try {
        lines_.parse(line, request);
      } catch (const ValueOverflow&) {
        continue;
      } catch (const ProgramFault&) {
        break;
      }
      if (request.kind == Request::Kind::defer) break;
      if (request.kind == Request::Kind::done) return State::done;
      if (request.kind != Request::Kind::send) return State::stopped;
    }
    return State::gone;
  }

  LineProtocol lines_;
  RoleId role_;
  std::vector<std::string> words_;
  double reply_seconds_;
  std::unique_ptr<Child> child_;  // kept when it is gone, for its standard error
  State state_ = State::fresh;
  State before_start_ = State::fresh;
  std::uint64_t seed_ = 0;
};

}  // namespace

ActorFactory process_actors(const std::string& command, double reply_seconds, Time time) {
  return [words = split_words(command), reply_seconds, time](const Protocol& protocol, RoleId role) {
    return make_program_actor(role, std::make_unique<Process>(protocol, role, words, reply_seconds, time));
  };
}

}  // namespace parley
