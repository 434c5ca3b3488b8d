#include "base/process/interrupt.hpp"

#include <poll.h>
#include <unistd.h>

#include <array>
#include <csignal>
#include <ctime>
#include <string_view>
#include <tuple>

namespace parley {

namespace {

/// One tick for each of the two later stages. A sanitizer makes an orderly end several times slower.
#if defined(__SANITIZE_ADDRESS__) || defined(__SANITIZE_THREAD__)
constexpr itimerspec ticks{.it_interval = {.tv_sec = 20}, .it_value = {.tv_sec = 2}};
#else
constexpr itimerspec ticks{.it_interval = {.tv_nsec = 550'000'000}, .it_value = {.tv_nsec = 400'000'000}};
#endif

std::atomic<bool> interrupted = false;
std::atomic<bool> overdue = false;
std::atomic<int> forced_exit_code = 0;
timer_t timer;
std::array<std::atomic<const char*>, 8> unfinished_files;  // a command has at most five open

void on_interrupt(int /*number*/) {
  const int saved = errno;
  if (!interrupted.exchange(true)) timer_settime(timer, 0, &ticks, nullptr);
  errno = saved;
}

void on_tick(int /*number*/) {
  if (!interrupted || !overdue.exchange(true)) return;
  for (const std::atomic<const char*>& file : unfinished_files) {
    if (const char* path = file) unlink(path);
  }
  constexpr std::string_view words = "\nunknown: interrupted before a report could be finished\n";
  pollfd errors{STDERR_FILENO, POLLOUT, 0};
  if (poll(&errors, 1, 0) > 0) std::ignore = write(STDERR_FILENO, words.data(), words.size());
  _exit(forced_exit_code);
}

}  // namespace

void catch_interrupts(int exit_code) {
  forced_exit_code = exit_code;
  struct sigaction action{};
  action.sa_handler = on_tick;
  sigaction(SIGALRM, &action, nullptr);
  timer_create(CLOCK_MONOTONIC, nullptr, &timer);
  action.sa_handler = on_interrupt;
  for (const int number : {SIGINT, SIGTERM, SIGHUP}) {
    // Under nohup the hang-up stays ignored.
    struct sigaction before{};
    sigaction(number, nullptr, &before);
    if (number != SIGHUP || before.sa_handler != SIG_IGN) sigaction(number, &action, nullptr);
  }
}

bool interrupt_requested() { return interrupted.load(std::memory_order_relaxed); }

bool interrupt_is_overdue() { return overdue.load(std::memory_order_relaxed); }

RemovedOnForcedExit::RemovedOnForcedExit(std::string path) : path_(std::move(path)) {
  for (std::atomic<const char*>& slot : unfinished_files) {
    if (const char* free = nullptr; !slot.compare_exchange_strong(free, path_.c_str())) continue;
    slot_ = &slot;
    return;
  }
}

RemovedOnForcedExit::~RemovedOnForcedExit() {
  if (slot_ != nullptr) *slot_ = nullptr;
}

}  // namespace parley
