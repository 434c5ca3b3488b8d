#pragma once

#include <optional>

#include "base/deadline.hpp"
#include "base/process/supervisor.hpp"

namespace parley {

/// A child process that is spoken to in lines. Whatever it does, no call outlasts its deadline
/// and the memory held for it stays bounded.
class Child {
 public:
  enum class Heard : std::uint8_t { line, overlong_line, silence, exit, interrupt };

  /// Throws `Error` if the command cannot be started.
  explicit Child(const std::vector<std::string>& words);

  /// What is appended here is written by `flush` or `listen`.
  std::string& outbox() { return outbox_; }
  /// Writes as much as can be written at once.
  void flush();
  /// Writes the outbox, and then waits for a line that is not blank. `line` lasts until the next call.
  Heard listen(const Deadline& deadline, std::string_view& line);
  /// Ends its input, and gives it until `deadline` to exit by itself.
  void dismiss(const Deadline& deadline);
  /// Kills it if it still runs. Returns its status as `waitpid` gives it.
  int end() { return supervisor_->end(); }

  /// The start of its output after the last line taken.
  [[nodiscard]] std::string pending() const;
  [[nodiscard]] bool has_closed_output() const { return !output_.is_open(); }
  [[nodiscard]] bool has_unread_input() const;
  /// The end of its standard error since `forget_errors`.
  std::string errors();
  void forget_errors() { error_tail_.clear(); }

 private:
  std::optional<Heard> take_line(std::string_view& line);
  void exchange(const Deadline& deadline);
  void read_errors();

  Descriptor input_;
  Descriptor input_reader_;  // while we hold this, no write can raise SIGPIPE
  Descriptor output_;
  Descriptor errors_;
  std::optional<Supervisor> supervisor_;
  std::string outbox_;
  std::string inbox_;
  std::size_t taken_ = 0;    // of `inbox_`
  std::size_t scanned_ = 0;  // no line ends between `taken_` and here
  std::string error_tail_;
  std::vector<char> chunk_;
  bool is_over_ = false;  // it has exited, and all its output is read
};

}  // namespace parley
