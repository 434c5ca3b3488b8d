#include "base/process/child.hpp"

#include <algorithm>

#include <fcntl.h>
#include <poll.h>
#include <sys/ioctl.h>

#include "base/limits.hpp"
#include "base/process/interrupt.hpp"

namespace parley {
namespace {

constexpr std::size_t pipe_bytes = 65'536;
constexpr std::size_t shown_bytes = 4'096;

/// Closes `source` at its end.
void read_some(Descriptor& source, std::vector<char>& chunk, std::string& out) {
  const ssize_t size = read(source.get(), chunk.data(), chunk.size());
  if (size > 0) {
    out.append(chunk.data(), static_cast<std::size_t>(size));
  } else if (size == 0 || (errno != EAGAIN && errno != EINTR)) {
    source.close();
  }
}

}  // namespace

Child::Child(const std::vector<std::string>& words) : chunk_(pipe_bytes) {
  Descriptor output_writer;
  Descriptor error_writer;
  open_pipe(input_reader_, input_, words.front());
  open_pipe(output_, output_writer, words.front());
  open_pipe(errors_, error_writer, words.front());
  for (const int fd : {input_.get(), output_.get(), errors_.get()}) fcntl(fd, F_SETFL, O_NONBLOCK);
  supervisor_.emplace(words, std::array{input_reader_.get(), output_writer.get(), error_writer.get()});
}

void Child::flush() {
  if (outbox_.empty()) return;
  const ssize_t written = write(input_.get(), outbox_.data(), outbox_.size());
  if (written > 0) outbox_.erase(0, static_cast<std::size_t>(written));
}

Child::Heard Child::listen(const Deadline& deadline, std::string_view& line) {
  // One more look follows the deadline, in case it was this process that was held up.
  for (bool is_late = false;;) {
    flush();
    if (const std::optional<Heard> heard = outbox_.empty() ? take_line(line) : std::nullopt) return *heard;
    if (is_over_) return Heard::exit;
    if (interrupt_requested()) return Heard::interrupt;
    if (is_late) return Heard::silence;
    is_late = deadline.passed();
    exchange(deadline);
  }
}

std::optional<Child::Heard> Child::take_line(std::string_view& line) {
  for (;;) {
    scanned_ = std::min(inbox_.find('\n', scanned_), inbox_.size());
    line = std::string_view(inbox_).substr(taken_, scanned_ - taken_);
    if (line.ends_with('\r')) line.remove_suffix(1);
    if (line.size() > limits::line_bytes) return Heard::overlong_line;
    if (scanned_ == inbox_.size()) break;
    taken_ = ++scanned_;
    if (line.find_first_not_of(" \t\r") != std::string_view::npos) return Heard::line;
  }
  inbox_.erase(0, taken_);
  scanned_ -= std::exchange(taken_, 0);
  return {};
}

void Child::exchange(const Deadline& deadline) {
  const bool is_writing = !outbox_.empty();
  // The exit is looked at first, so whatever was written before it shows in the same call.
  std::array<pollfd, 3> watched{{{supervisor_->descriptor(), POLLIN, 0},
                                 is_writing ? pollfd{input_.get(), POLLOUT, 0} : pollfd{output_.get(), POLLIN, 0},
                                 {errors_.get(), POLLIN, 0}}};
  if (poll(watched.data(), watched.size(), deadline.poll_milliseconds()) <= 0) return;
  const auto& [exited, talk, complaint] = watched;
  if (complaint.revents != 0) read_errors();
  if (is_writing) {
    if (exited.revents != 0) outbox_.clear();
  } else if (talk.revents != 0) {
    read_some(output_, chunk_, inbox_);
  } else {
    is_over_ = exited.revents != 0;
  }
}

void Child::dismiss(const Deadline& deadline) {
  flush();
  outbox_.clear();
  input_.close();
  while (!is_over_ && !deadline.passed()) {
    inbox_.clear();
    taken_ = scanned_ = 0;
    exchange(deadline);
  }
}

std::string Child::pending() const { return inbox_.substr(taken_, shown_bytes); }

bool Child::has_unread_input() const {
  int bytes = 0;
  return !outbox_.empty() || (ioctl(input_reader_.get(), FIONREAD, &bytes) == 0 && bytes > 0);
}

void Child::read_errors() {
  read_some(errors_, chunk_, error_tail_);
  if (error_tail_.size() > shown_bytes) error_tail_.erase(0, error_tail_.size() - shown_bytes);
}

std::string Child::errors() {
  if (errors_.is_open()) read_errors();
  return error_tail_;
}

}  // namespace parley
