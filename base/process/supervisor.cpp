#include "base/process/supervisor.hpp"

#include <dirent.h>
#include <fcntl.h>
#include <poll.h>
#include <spawn.h>
#include <sys/prctl.h>
#include <sys/signalfd.h>
#include <sys/socket.h>
#include <sys/wait.h>

#include <charconv>
#include <csignal>
#include <tuple>

#include <fmt/format.h>
#include <cstring>
#include <parley/protocol/error.hpp>

#include "base/text/wording.hpp"

namespace parley {
namespace {

// The supervisor is a fork of a process that may have threads, so nothing that it runs may allocate or lock.

constexpr int line_fd = 3;

pid_t leading_number(std::string_view text) {
  pid_t number = 0;
  std::from_chars(text.data(), text.data() + text.size(), number);
  return number;
}

pid_t parent_of(int proc, const char* process) {
  const Descriptor folder(openat(proc, process, O_RDONLY | O_DIRECTORY));
  const Descriptor file(openat(folder.get(), "stat", O_RDONLY));
  std::array<char, 256> bytes{};
  if (read(file.get(), bytes.data(), bytes.size()) <= 0) return 0;
  // "pid (name) S parent ...", where the name may hold anything.
  const std::string_view stat(bytes.data(), bytes.size());
  const std::size_t name_end = stat.rfind(')');
  return name_end < stat.size() - 4 ? leading_number(stat.substr(name_end + 4)) : 0;
}

/// False if there was none that could be killed.
bool kill_own_children() {
  const Descriptor proc(open("/proc", O_RDONLY | O_DIRECTORY));
  const pid_t self = getpid();
  bool killed = false;
  alignas(dirent64) std::array<char, 8192> entries{};
  for (ssize_t size = 0; (size = getdents64(proc.get(), entries.data(), entries.size())) > 0;) {
    for (ssize_t at = 0; at < size;) {
      const auto* entry = reinterpret_cast<const dirent64*>(entries.data() + at);
      at += entry->d_reclen;
      const pid_t pid = leading_number(entry->d_name);
      if (pid > 0 && parent_of(proc.get(), entry->d_name) == self && kill(pid, SIGKILL) == 0) killed = true;
    }
  }
  return killed;
}

/// Leaves `command` unreaped, so that its number cannot pass to another process before its group is killed.
bool has_exited(pid_t command) {
  for (;;) {
    siginfo_t info{};
    if (waitid(P_ALL, 0, &info, WEXITED | WNOHANG | WNOWAIT) != 0 || info.si_pid == command) return true;
    if (info.si_pid == 0) return false;
    waitpid(info.si_pid, nullptr, 0);
  }
}

void await_exit_or_hang_up(pid_t command) {
  sigset_t exits;
  sigemptyset(&exits);
  sigaddset(&exits, SIGCHLD);
  const Descriptor signals(signalfd(-1, &exits, SFD_NONBLOCK));
  std::array<pollfd, 2> watched{{{line_fd, POLLIN, 0}, {signals.get(), POLLIN, 0}}};
  while (watched[0].revents == 0 && !has_exited(command)) {
    poll(watched.data(), watched.size(), -1);
    signalfd_siginfo ignored{};
    std::ignore = read(signals.get(), &ignored, sizeof ignored);
  }
}

int kill_family(pid_t command) {
  kill(-command, SIGKILL);
  kill(command, SIGKILL);
  int status = 0;
  waitpid(command, &status, 0);
  // Those that left the group become our children, one generation after another.
  for (pid_t reaped = 0; (reaped = waitpid(-1, nullptr, WNOHANG)) >= 0;) {
    if (reaped > 0) continue;
    if (!kill_own_children()) break;
    waitpid(-1, nullptr, 0);
  }
  return status;
}

/// Makes `kept` the descriptors 0 to 3, and closes all others.
void keep_only(std::array<int, 4> kept) {
  for (int& fd : kept) fd = fcntl(fd, F_DUPFD, line_fd + 1);
  int place = 0;
  for (const int fd : kept) dup2(fd, place++);
  fcntl(line_fd, F_SETFD, FD_CLOEXEC);
  closefrom(line_fd + 1);
}

int spawn(char* const* arguments, pid_t& command) {
  posix_spawnattr_t attributes;
  posix_spawnattr_init(&attributes);
  sigset_t signals;
  sigemptyset(&signals);
  posix_spawnattr_setsigmask(&attributes, &signals);
  sigfillset(&signals);
  posix_spawnattr_setsigdefault(&attributes, &signals);
  posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETPGROUP | POSIX_SPAWN_SETSIGMASK | POSIX_SPAWN_SETSIGDEF);
  return posix_spawnp(&command, arguments[0], nullptr, &attributes, arguments, environ);
}

void tell(int number) { send(line_fd, &number, sizeof number, MSG_NOSIGNAL); }

int hear(int line, int otherwise) {
  int number = 0;
  ssize_t size = 0;
  while ((size = recv(line, &number, sizeof number, MSG_WAITALL)) < 0 && errno == EINTR) {
  }
  return size == sizeof number ? number : otherwise;
}

/// Tells the error number of the start, and later the command's status. All signals are blocked.
[[noreturn]] void supervise(char* const* arguments, std::array<int, 4> descriptors) {
  setsid();
  prctl(PR_SET_NAME, "supervisor");
  prctl(PR_SET_CHILD_SUBREAPER, 1);
  std::signal(SIGCHLD, SIG_DFL);
  keep_only(descriptors);
  pid_t command = 0;
  const int fault = spawn(arguments, command);
  for (int fd = 0; fd < line_fd; ++fd) close(fd);
  tell(fault);
  if (fault == 0) {
    await_exit_or_hang_up(command);
    tell(kill_family(command));
  }
  _exit(0);
}

}  // namespace

std::string describe_exit(int status) {
  if (WIFEXITED(status)) return fmt::format("exited with code {}", WEXITSTATUS(status));
  const int number = WTERMSIG(status);
  const char* name = sigabbrev_np(number);
  return fmt::format("was killed by signal {}{}", number, name == nullptr ? "" : fmt::format(" (SIG{})", name));
}

void open_pipe(Descriptor& reader, Descriptor& writer, const std::string& program) {
  std::array<int, 2> ends{};
  if (pipe2(ends.data(), O_CLOEXEC) != 0) cannot_start(program);
  reader = Descriptor(ends[0]);
  writer = Descriptor(ends[1]);
}

void cannot_start(const std::string& program) {
  const std::string cause = errno_text();
  throw Error(Error::Kind::error, "the program " + in_quotes(program) + " cannot be started: " + cause);
}

Supervisor::Supervisor(const std::vector<std::string>& words, std::array<int, 3> streams) {
  std::vector<std::string> copies = words;
  std::vector<char*> arguments;
  arguments.reserve(copies.size() + 1);
  for (std::string& word : copies) arguments.push_back(word.data());
  arguments.push_back(nullptr);

  std::array<int, 2> ends{};
  if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends.data()) != 0) cannot_start(words.front());
  line_ = Descriptor(ends[0]);
  Descriptor far_end(ends[1]);

  sigset_t all;
  sigset_t before;
  sigfillset(&all);
  pthread_sigmask(SIG_SETMASK, &all, &before);
  pid_ = fork();
  if (pid_ == 0) supervise(arguments.data(), {streams[0], streams[1], streams[2], far_end.get()});
  int fault = errno;
  pthread_sigmask(SIG_SETMASK, &before, nullptr);
  far_end.close();
  if (pid_ > 0) fault = hear(line_.get(), ECHILD);
  if (fault == 0) return;
  end();
  errno = fault;
  cannot_start(words.front());
}

int Supervisor::end() {
  if (pid_ < 0) return status_;
  shutdown(line_.get(), SHUT_WR);
  status_ = hear(line_.get(), W_EXITCODE(0, SIGKILL));
  while (waitpid(pid_, nullptr, 0) < 0 && errno == EINTR) {
  }
  pid_ = -1;
  return status_;
}

}  // namespace parley
