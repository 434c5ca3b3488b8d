#include "library/routine.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <stdexcept>

namespace parley::inline v1 {
namespace detail {

void Routine::start(std::string role, std::vector<std::string> roles, std::uint64_t seed) {
  stop();
  role_ = std::move(role);
  roles_ = std::move(roles);
  seed_ = seed;
  waiting_ = task_.emplace(behaviour_(self_)).handle_;
  resume();
}

void Routine::resume() {
  wants_ = Wants::nothing;
  is_running_ = true;
  waiting_.resume();
  is_running_ = false;
  if (!task_) return;
  if (task_->handle_.done()) {
    task_->await_resume();
  } else if (wants_ == Wants::nothing) {
    throw std::logic_error("an actor may await only receive, choose and a Task");
  }
}

bool Routine::offer(Received message) {
  if (accept_ && !accept_(message)) return false;
  message_ = std::move(message);
  resume();
  return true;
}

void Routine::time_out(std::string from) {
  message_ = {.from = std::move(from)};
  has_given_up_ = true;
  resume();
}

std::vector<std::string> Routine::awaited() const {
  if (!senders_.empty()) return senders_;
  std::vector<std::string> others = roles_;
  std::erase(others, role_);
  return others;
}

void Routine::give(std::int64_t choice) {
  choice_ = choice;
  resume();
}

void Routine::stop() {
  wants_ = Wants::nothing;
  accept_ = nullptr;
  task_.reset();
}

std::string current_exception_text() {
  try {
    throw;
  } catch (const std::exception& exception) {
    return exception.what();
  } catch (...) {
    return "not a std::exception";
  }
}

}  // namespace detail

const std::string& Self::role() const { return routine_->role_; }
const std::vector<std::string>& Self::roles() const { return routine_->roles_; }
std::uint64_t Self::seed() const { return routine_->seed_; }

void Self::send(std::string to, std::string label, Values values, std::vector<std::string> types) {
  // A destructor may send while a run that is over is taken down.
  if (!routine_->is_running_) return;
  routine_->on_send_({std::move(to), std::move(label), std::move(values), std::move(types)});
}

Self::Receive Self::receive_from(std::vector<std::string> from) {
  routine_->senders_ = std::move(from);
  routine_->may_end_ = false;
  routine_->patience_.reset();
  routine_->accept_ = nullptr;
  return Receive(routine_);
}

Self::Receive Self::Receive::may_end() {
  routine_->may_end_ = true;
  return *this;
}

Self::Receive Self::Receive::only(std::function<bool(const Received&)> accept) {
  routine_->accept_ = std::move(accept);
  return *this;
}

Self::Receive Self::Receive::timeout(double seconds) {
  if (!std::isfinite(seconds) || seconds < 0)
    throw std::invalid_argument(fmt::format("timeout({}) is not a number of seconds", seconds));
  routine_->patience_ = seconds;
  return *this;
}

void Self::Receive::await_suspend(std::coroutine_handle<> waiting) {
  routine_->wants_ = detail::Routine::Wants::message;
  routine_->waiting_ = waiting;
}

Received Self::Receive::await_resume() {
  if (std::exchange(routine_->has_given_up_, false)) throw Timeout(routine_->message_.from);
  return std::move(routine_->message_);
}

Self::Choose Self::choose(std::int64_t min, std::int64_t max) {
  if (min > max) throw std::invalid_argument(fmt::format("choose({}, {}) has nothing to choose from", min, max));
  routine_->low_ = min;
  routine_->high_ = max;
  return Choose(routine_);
}

void Self::Choose::await_suspend(std::coroutine_handle<> waiting) {
  routine_->wants_ = detail::Routine::Wants::choice;
  routine_->waiting_ = waiting;
}

std::int64_t Self::Choose::await_resume() { return routine_->choice_; }

}  // namespace parley::inline v1
