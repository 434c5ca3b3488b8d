#pragma once

#include <parley/actor.hpp>

namespace parley::inline v1::detail {

struct Sent {
  std::string to;
  std::string label;
  Values values;
  std::vector<std::string> types;
};

/// A user's coroutine, one run at a time. It knows roles by name only, so it serves with or without a protocol.
/// `start`, `offer`, `time_out` and `give` run it until it waits or ends, and let its exception through.
class Routine {
 public:
  enum class Wants : std::uint8_t { nothing, message, choice };

  Routine(Behaviour behaviour, std::function<void(Sent)> on_send)
      : behaviour_(std::move(behaviour)), on_send_(std::move(on_send)) {}

  void start(std::string role, std::vector<std::string> roles, std::uint64_t seed);
  /// False if the actor leaves the message.
  bool offer(Received message);
  void time_out(std::string from);
  void give(std::int64_t choice);
  void stop();

  [[nodiscard]] Wants wants() const { return wants_; }
  [[nodiscard]] const std::vector<std::string>& senders() const { return senders_; }
  [[nodiscard]] bool may_end() const { return may_end_; }
  /// In seconds, if the actor is ready to give up.
  [[nodiscard]] std::optional<double> patience() const { return patience_; }
  /// Those of `senders`, or with none every other role.
  [[nodiscard]] std::vector<std::string> awaited() const;
  [[nodiscard]] std::int64_t low() const { return low_; }
  [[nodiscard]] std::int64_t high() const { return high_; }

 private:
  friend class v1::Self;
  friend class v1::Self::Receive;
  friend class v1::Self::Choose;
  void resume();

  Behaviour behaviour_;
  std::function<void(Sent)> on_send_;
  Self self_{this};
  std::string role_;
  std::vector<std::string> roles_;
  std::uint64_t seed_ = 0;

  Wants wants_ = Wants::nothing;
  std::coroutine_handle<> waiting_;  // the innermost task
  std::vector<std::string> senders_;
  bool may_end_ = false;
  std::function<bool(const Received&)> accept_;
  std::optional<double> patience_;
  bool has_given_up_ = false;  // on the sender of `message_`
  Received message_;
  std::int64_t low_ = 0;
  std::int64_t high_ = 0;
  std::int64_t choice_ = 0;
  bool is_running_ = false;
  std::optional<Task<>> task_;  // last, since its destructors may use the rest
};

/// The text of the exception that is being handled.
std::string current_exception_text();

}  // namespace parley::inline v1::detail
