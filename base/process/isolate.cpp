#include "base/process/isolate.hpp"

#include <fcntl.h>
#include <malloc.h>
#include <poll.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/wait.h>

#include <array>
#include <climits>
#include <csignal>
#include <cstring>
#include <memory>

#include "base/io/descriptor.hpp"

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

[[noreturn]] void serve(int output, pid_t parent, const std::function<void(const PacketSink&)>& work) {
  prctl(PR_SET_PDEATHSIG, SIGKILL);
  if (getppid() != parent) _exit(1);
  // Another thread's pipes must not stay open here.
  constexpr int own_output = 3;
  dup2(output, own_output);
  close_range(own_output + 1, ~0U, 0);
  prefer_huge_pages();
  const auto send = [](Record kind, std::string_view bytes) {
    if (!write_all(own_output, Packet().put(kind).put(bytes).bytes())) _exit(1);
  };
  try {
    work([&](const Packet& packet) { send(Record::packet, packet.bytes()); });
    send(Record::returned, "");
  } catch (const std::exception& fault) {
    send(Record::threw, fault.what());
  }
  _exit(0);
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

}  // namespace

IsolatedRun run_isolated(const Deadline& deadline, const std::function<void(const PacketSink&)>& work) {
  std::array<int, 2> ends{-1, -1};
  const pid_t parent = getpid();
  const pid_t child = pipe2(ends.data(), O_CLOEXEC) == 0 ? fork() : -1;
  if (child == 0) serve(ends[1], parent, work);
  IsolatedRun run;
  if (child < 0) run = {.end = IsolatedRun::End::not_started, .detail = errno_text()};
  const Descriptor input(ends[0]);
  Descriptor(ends[1]).close();
  if (child < 0) return run;

  std::string bytes;
  while (!deadline.passed()) {
    pollfd ready{input.get(), POLLIN, 0};
    if (poll(&ready, 1, deadline.poll_milliseconds()) <= 0) continue;
    std::array<char, 65536> chunk;
    const ssize_t count = read(input.get(), chunk.data(), chunk.size());
    if (count < 0 && errno == EINTR) continue;
    if (count <= 0) {
      run.end = IsolatedRun::End::died;
      break;
    }
    if (take_records(bytes.append(chunk.data(), static_cast<std::size_t>(count)), run)) break;
  }
  kill(child, SIGKILL);
  while (waitpid(child, nullptr, 0) < 0 && errno == EINTR) {
  }
  return run;
}

}  // namespace parley
