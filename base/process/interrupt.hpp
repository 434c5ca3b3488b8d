/// An interrupt ends the process within a second, in three stages. At once, work is asked to end in good order. A
/// little later every `Deadline` has passed, which stops the solver. At last the process exits, whatever holds it
/// up.
#pragma once

#include <atomic>
#include <string>

namespace parley {

/// From now on SIGINT, SIGTERM and SIGHUP are interrupts. The last stage exits with `exit_code`.
void catch_interrupts(int exit_code);
bool interrupt_requested();
/// The second stage has begun.
bool interrupt_is_overdue();

/// A file that the last stage removes, for as long as this lives.
class RemovedOnForcedExit {
 public:
  explicit RemovedOnForcedExit(std::string path);
  RemovedOnForcedExit(const RemovedOnForcedExit&) = delete;
  RemovedOnForcedExit& operator=(const RemovedOnForcedExit&) = delete;
  ~RemovedOnForcedExit();

 private:
  std::string path_;
  std::atomic<const char*>* slot_ = nullptr;
};

}  // namespace parley
