#include "base/process/interrupt.hpp"

#include <atomic>
#include <csignal>

namespace parley {
namespace {

std::atomic<bool> interrupted = false;

void on_signal(int number) {
  if (!interrupted.exchange(true)) return;
  std::signal(number, SIG_DFL);
  std::raise(number);
}

}  // namespace

void catch_interrupts() {
  struct sigaction action{};
  action.sa_handler = on_signal;
  for (const int number : {SIGINT, SIGTERM, SIGHUP}) {
    // Under nohup the hang-up stays ignored.
    struct sigaction before{};
    sigaction(number, nullptr, &before);
    if (number != SIGHUP || before.sa_handler != SIG_IGN) sigaction(number, &action, nullptr);
  }
}

bool interrupt_requested() { return interrupted.load(std::memory_order_relaxed); }

}  // namespace parley
