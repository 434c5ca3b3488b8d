#include "base/process/isolate.hpp"

#include <fcntl.h>
#include <malloc.h>
#include <poll.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/wait.h>

#include <sys/socket.h>
#include <array>
#include <climits>
#include <csignal>
#include <cstring>
#include <ctime>
#include <memory>

namespace parley {
namespace {

enum class Record : std::uint8_t { packet, returned, threw };
constexpr std::size_t header_bytes = 2 * sizeof(std::uint64_t);

/// A Z3 context starts by filling tables of some 20 MB, and most of a short check was the page faults for them.
void prefer_huge_pages() {
  constexpr std::size_t bytes = std::size_t{48} << 20U;
  constexpr std::uintptr_t page = 4096;
  mallopt(M_MMAP_MAX, 0);
  mallopt(M_TRIM_THRESHOLD, INT_MAX);
  const auto heap = std::make_unique_for_overwrite<char[]>(bytes);
  madvise(heap.get() + (page - reinterpret_cast<std::uintptr_t>(heap.get()) % page), bytes - page, MADV_HUGEPAGE);
}

bool send_record(int socket, Record kind, std::string_view body) {
  const Packet record = Packet().put(kind).put(body);
  for (std::string_view left = record.bytes(); !left.empty();) {
    const ssize_t count = send(socket, left.data(), left.size(), MSG_NOSIGNAL);
    if (count < 0 && errno != EINTR) return false;
    left.remove_prefix(static_cast<std::size_t>(std::max<ssize_t>(count, 0)));
  }
  return true;
}

/// Moves whole records from `bytes` to `run`. True at the last one.
bool take_records(std::string& bytes, IsolatedRun& run) {
  while (bytes.size() >= header_bytes) {
    Packet header(bytes.substr(0, header_bytes));
    const auto kind = header.take<Record>();
    const std::size_t size = header.take();
    if (bytes.size() < header_bytes + size) break;
    std::string body = bytes.substr(header_bytes, size);
    bytes.erase(0, header_bytes + size);
    if (kind != Record::packet) {
      run.end = kind == Record::returned ? IsolatedRun::End::returned : IsolatedRun::End::threw;
      run.detail = std::move(body);
      return true;
    }
    run.packets.emplace_back(std::move(body));
  }
  return false;
}

/// Tells when a process has stood still for half a second. Looks are counted, since the watcher may be stopped too.
class StallWatch {
 public:
  explicit StallWatch(pid_t process) : process_(process) {}

  bool has_stalled() {
    constexpr int most_idle_looks = 10;
    clockid_t clock{};
    timespec used{};
    if (process_ < 0 || clock_getcpuclockid(process_, &clock) != 0 || clock_gettime(clock, &used) != 0)
      return false;
    idle_looks_ = used.tv_sec == used_.tv_sec && used.tv_nsec == used_.tv_nsec ? idle_looks_ + 1 : 0;
    used_ = used;
    return idle_looks_ >= most_idle_looks;
  }

 private:
  pid_t process_;
  timespec used_{};
  int idle_looks_ = 0;
};

/// If the sender is named and stalls, the run is out of time before the deadline.
IsolatedRun receive_records(int socket, const Deadline& deadline, pid_t sender = -1) {
  StallWatch watch(sender);
  IsolatedRun run;
  std::string bytes;
  while (!deadline.passed()) {
    pollfd ready{socket, POLLIN, 0};
    const int events = poll(&ready, 1, deadline.poll_milliseconds());
    if (events == 0 && watch.has_stalled()) break;
    if (events <= 0) continue;
    std::array<char, 65536> chunk;
    const ssize_t count = read(socket, chunk.data(), chunk.size());
    if (count < 0 && errno == EINTR) continue;
    if (count <= 0) run.end = IsolatedRun::End::died;
    if (count <= 0 || take_records(bytes.append(chunk.data(), static_cast<std::size_t>(count)), run)) break;
  }
  return run;
}

[[noreturn]] void serve(int socket, pid_t parent, const IsolatedProcess::Work& work) {
  prctl(PR_SET_PDEATHSIG, SIGKILL);
  if (getppid() != parent) _exit(1);
  // Another thread's pipes must not stay open here.
  constexpr int own_socket = 3;
  dup2(socket, own_socket);
  close_range(own_socket + 1, ~0U, 0);
  prefer_huge_pages();
  const auto reply = [](Record kind, std::string_view bytes) {
    if (!send_record(own_socket, kind, bytes)) _exit(1);
  };
  try {
    for (;;) {
      IsolatedRun request = receive_records(own_socket, Deadline::never());
      if (request.end != IsolatedRun::End::returned) break;
      Packet bytes(std::move(request.detail));
      work(bytes, [&](const Packet& packet) { reply(Record::packet, packet.bytes()); });
      reply(Record::returned, "");
    }
  } catch (const std::exception& fault) {
    reply(Record::threw, fault.what());
  }
  _exit(0);
}

}  // namespace

bool IsolatedProcess::start() {
  std::array<int, 2> ends{-1, -1};
  if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends.data()) != 0) return false;
  socket_ = Descriptor(ends[0]);
  const Descriptor other_end(ends[1]);
  parent_ = getpid();
  child_ = fork();
  if (child_ == 0) serve(ends[1], parent_, work_);
  return child_ > 0;
}

void IsolatedProcess::stop() {
  // A copy inherits its parent's other copies, but not their sockets.
  if (parent_ != getpid()) socket_.release();
  if (parent_ == getpid() && child_ > 0 && kill(child_, SIGKILL) == 0) {
    while (waitpid(child_, nullptr, 0) < 0 && errno == EINTR) {
    }
  }
  socket_.close();
  child_ = -1;
  age_ = 0;
}

IsolatedRun IsolatedProcess::ask(const Packet& request, const Deadline& deadline) {
  IsolatedRun run = ask_once(request, deadline);
  while (run.end == IsolatedRun::End::out_of_time && !deadline.passed()) {
    IsolatedRun again = ask_once(request, deadline);
    if (again.end != run.end || again.packets.size() >= run.packets.size()) run = std::move(again);
  }
  return run;
}

IsolatedRun IsolatedProcess::ask_once(const Packet& request, const Deadline& deadline) {
  // The copy dies with the thread that made it, and its socket then reads as closed.
  if (pollfd ready{socket_.get(), POLLIN, 0}; parent_ != getpid() || poll(&ready, 1, 0) != 0) stop();
  if (child_ < 0 && !start()) return {.end = IsolatedRun::End::not_started, .detail = errno_text()};
  IsolatedRun run = send_record(socket_.get(), Record::returned, request.bytes())
                        ? receive_records(socket_.get(), deadline, child_)
                        : IsolatedRun{.end = IsolatedRun::End::died};
  ++age_;
  if (run.end != IsolatedRun::End::returned) stop();
  return run;
}

IsolatedRun run_isolated(const Deadline& deadline, const std::function<void(const PacketSink&)>& work) {
  return IsolatedProcess([&](Packet& /*request*/, const PacketSink& send) { work(send); }).ask({}, deadline);
}

}  // namespace parley
