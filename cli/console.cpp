#include "cli/console.hpp"

#include <sys/ioctl.h>

#include <cstdlib>

#include "base/io/descriptor.hpp"
#include "base/text/unicode.hpp"

namespace parley::cli {
namespace {

using namespace std::chrono_literals;

constexpr std::string_view erase_line = "\r\x1b[K";

std::string_view environment(const char* name) {
  const char* value = std::getenv(name);  // NOLINT(concurrency-mt-unsafe): nothing sets a variable
  return value == nullptr ? "" : value;
}

bool is_terminal(int fd) { return isatty(fd) == 1 && environment("TERM") != "dumb"; }

Style style_for(int fd) {
  Style style;
  style.colour = is_terminal(fd) && environment("NO_COLOR").empty();
  winsize size{};
  if (ioctl(fd, TIOCGWINSZ, &size) == 0 && size.ws_col > 0) style.width = size.ws_col;
  return style;
}

}  // namespace

Console::Console(bool json)
    : json_(json),
      results_(STDOUT_FILENO),
      style_(style_for(STDOUT_FILENO)),
      error_style_(style_for(STDERR_FILENO)),
      next_progress_(std::chrono::steady_clock::now() + 500ms) {}

void Console::yield_standard_output() {
  if (json_) throw Error(Error::Kind::error, "--json needs standard output for itself; write to a file instead");
  results_ = STDERR_FILENO;
  style_ = error_style_;
}

void Console::become_rank(bool is_first) {
  style_ = error_style_ = Style();
  silent_ = !is_first;
}

bool Console::is_watched() const { return !json_ && isatty(results_) == 1; }

void Console::show(std::string_view text) {
  if (!json_) write_result(text);
}

void Console::show(const JsonObject& line) { write_result(line.line()); }

void Console::warn(std::string_view text) {
  write_aside(error_style_.paint(Ink::caution, "warning") + ": " + printable_lines(text) + "\n");
}

void Console::progress(std::string_view text) {
  const auto now = std::chrono::steady_clock::now();
  if (now < next_progress_) return;
  next_progress_ = now + 100ms;
  if (!is_terminal(STDERR_FILENO)) return;
  write_aside(shortened(text, error_style_.width - 1));
  progress_shown_ = true;
}

int Console::emit(const Report& report) {
  write_result(json_ ? report.json() : report.text);
  return exit_code(report.result);
}

int Console::emit(const Error& error) {
  const Report report = error_report(error, error_style_);
  write_aside(report.text);
  if (json_ && !results_broken_) {
    try {
      write_result(report.json());
    } catch (const Error& unwritable) {
      write_aside(error_report(unwritable, error_style_).text);
      return exit_code(ResultKind::error);
    }
  }
  return exit_code(report.result);
}

void Console::write_result(std::string_view text) {
  if (silent_) return;
  write_aside("");
  if (write_all(results_, text)) return;
  results_broken_ = true;
  throw Error(Error::Kind::error, "the result cannot be written: " + errno_text());
}

void Console::write_aside(std::string_view text) {
  if (silent_) return;
  // If standard error fails, there is nowhere left to say so.
  if (std::exchange(progress_shown_, false)) write_all(STDERR_FILENO, erase_line);
  write_all(STDERR_FILENO, text);
}

}  // namespace parley::cli
