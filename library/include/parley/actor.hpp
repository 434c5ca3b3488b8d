#pragma once

#include <parley/protocol/value.hpp>

#include <coroutine>
#include <cstdint>
#include <exception>
#include <functional>
#include <optional>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

// The inline namespace keeps these names apart, for the linker, from parley's private ones.
namespace parley::inline v1 {

namespace detail {

class Routine;

template <typename T>
struct Returned {
  void return_value(T result) { value.emplace(std::move(result)); }
  T take() { return std::move(value).value(); }
  std::optional<T> value;
};

template <>
struct Returned<void> {
  void return_void() {}
  void take() {}
};

}  // namespace detail

/// An actor, or a part of one. It starts when it is awaited, and then gives its result or its exception.
template <typename T = void>
class [[nodiscard]] Task {
 public:
  struct promise_type : detail::Returned<T> {
    struct ResumeCaller : std::suspend_always {
      std::coroutine_handle<> await_suspend(std::coroutine_handle<promise_type> task) noexcept {
        return task.promise().caller;
      }
    };
    Task get_return_object() { return Task(std::coroutine_handle<promise_type>::from_promise(*this)); }
    std::suspend_always initial_suspend() noexcept { return {}; }
    ResumeCaller final_suspend() noexcept { return {}; }
    void unhandled_exception() { exception = std::current_exception(); }

    std::coroutine_handle<> caller = std::noop_coroutine();
    std::exception_ptr exception;
  };

  Task(Task&& other) noexcept : handle_(std::exchange(other.handle_, {})) {}
  Task& operator=(Task&& other) noexcept {
    std::swap(handle_, other.handle_);
    return *this;
  }
  ~Task() {
    if (handle_) handle_.destroy();
  }

  [[nodiscard]] bool await_ready() const noexcept { return false; }
  /// A task that never waits returns like a call, so a loop of them needs no tail calls to keep the stack flat.
  bool await_suspend(std::coroutine_handle<> caller) {
    handle_.resume();
    handle_.promise().caller = caller;
    return !handle_.done();
  }
  T await_resume() {
    if (handle_.promise().exception) std::rethrow_exception(handle_.promise().exception);
    return handle_.promise().take();
  }

 private:
  friend class detail::Routine;
  explicit Task(std::coroutine_handle<promise_type> handle) : handle_(handle) {}
  std::coroutine_handle<promise_type> handle_;
};

struct Received {
  std::string from;
  std::string label;
  Values values;
};

/// What a receive with a time-out throws when the actor gives up. The next message from `from` is then lost to it.
struct Timeout : std::runtime_error {
  explicit Timeout(const std::string& sender) : std::runtime_error("gave up on " + sender), from(sender) {}

  std::string from;
};

/// An actor's view of its run. If the run ends while the actor waits, its coroutines are destroyed there.
class Self {
 public:
  class [[nodiscard]] Receive : public std::suspend_always {
   public:
    /// The role is content if nothing more comes.
    Receive may_end();
    /// A message that `accept` refuses stays at the head of its channel, and the wait goes on without that channel.
    Receive only(std::function<bool(const Received&)> accept);

    /// The actor is ready to give up on any one of the senders. Only `run` lets the time really pass.
    Receive timeout(double seconds);

    void await_suspend(std::coroutine_handle<> waiting);
    Received await_resume();

   private:
    friend class Self;
    explicit Receive(detail::Routine* routine) : routine_(routine) {}
    detail::Routine* routine_;
  };

  class [[nodiscard]] Choose : public std::suspend_always {
   public:
    void await_suspend(std::coroutine_handle<> waiting);
    std::int64_t await_resume();

   private:
    friend class Self;
    explicit Choose(detail::Routine* routine) : routine_(routine) {}
    detail::Routine* routine_;
  };

  Self(const Self&) = delete;
  Self& operator=(const Self&) = delete;

  [[nodiscard]] const std::string& role() const;
  [[nodiscard]] const std::vector<std::string>& roles() const;
  /// For the actor's own generator. Unlike `choose`, what comes from it is not shrunk.
  [[nodiscard]] std::uint64_t seed() const;

  /// Never waits. `types` is needed only where two messages differ by types that the values do not show.
  /// An actor that sends more than the run can hold is unwound by an exception that is no `std::exception`.
  void send(std::string to, std::string label, Values values = {}, std::vector<std::string> types = {});

  /// Await it at once: the next message from one of the named roles or families, or with none named from anyone.
  /// Not a braced list, since GCC 12 cannot compile one of literals inside `co_await`.
  template <std::convertible_to<std::string>... Names>
  Receive receive(const Names&... from) {
    return receive_from({std::string(from)...});
  }
  Receive receive_from(std::vector<std::string> from);
  /// Await it at once: a number that parley picks, replays and shrinks. Both ends are included.
  Choose choose(std::int64_t min, std::int64_t max);

 private:
  friend class detail::Routine;
  explicit Self(detail::Routine* routine) : routine_(routine) {}
  detail::Routine* routine_;
};

/// Called once for each run. An exception that leaves it is a crash.
using Behaviour = std::function<Task<>(Self&)>;

/// Plays `behaviour` over standard input and output, for `--impl`, and returns the exit code for `main`.
/// What the program prints goes to standard error.
int serve(const Behaviour& behaviour);

}  // namespace parley::inline v1
