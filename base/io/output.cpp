#include "base/io/output.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/stat.h>

#include <atomic>
#include <charconv>
#include <filesystem>

#include <parley/protocol/error.hpp>

#include "base/text/unicode.hpp"

namespace parley {
namespace {

constexpr mode_t anyone_may_write = 0666;

[[noreturn]] void cannot_write(const std::string& path) {
  const std::string cause = errno_text();
  throw Error(Error::Kind::error, fmt::format("{}: cannot be written: {}", printable(path), cause));
}

namespace fs = std::filesystem;

std::optional<int> entry_of_descriptor_folder(const fs::path& path) {
  std::error_code error;
  if (!fs::equivalent(path.parent_path() / ".", "/proc/self/fd", error) && path.parent_path() != "/dev/fd")
    return {};
  const std::string name = path.filename();
  int number = 0;
  const auto [end, fault] = std::from_chars(name.data(), name.data() + name.size(), number);
  return fault == std::errc() && end == name.data() + name.size() ? std::optional(number) : std::nullopt;
}

/// Where the links lead, whether or not a file is there. It stops at a descriptor's entry.
fs::path behind_links(fs::path path) {
  constexpr int most_links = 40;  // as the kernel has it
  std::error_code error;
  for (int links = 0; links < most_links && !entry_of_descriptor_folder(path) && fs::is_symlink(path, error);
       ++links)
    path = path.parent_path() / fs::read_symlink(path, error);
  return path;
}

/// Opening a descriptor's name again would truncate the file that the shell has opened, perhaps to append.
Descriptor duplicate_inherited(int fd) {
  // Only parley's own descriptors close on exec.
  const bool is_usable = fcntl(fd, F_GETFD) == 0 && (fcntl(fd, F_GETFL) & O_ACCMODE) != O_RDONLY;
  errno = EBADF;
  return Descriptor(is_usable ? fcntl(fd, F_DUPFD_CLOEXEC, 0) : -1);
}

Descriptor open_directly(const std::string& path) {
  const std::optional<int> named = descriptor_named(path);
  Descriptor output =
      named ? duplicate_inherited(*named)
            : Descriptor(open(path.c_str(), O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, anyone_may_write));
  if (!output.is_open()) cannot_write(path);
  return output;
}

}  // namespace

std::optional<int> descriptor_named(const std::string& path) {
  if (path == "-" || path == "/dev/stdout") return STDOUT_FILENO;
  return path == "/dev/stderr" ? STDERR_FILENO : entry_of_descriptor_folder(behind_links(path));
}

void reserve_standard_descriptors() {
  for (const int fd : {STDIN_FILENO, STDOUT_FILENO, STDERR_FILENO}) {
    // The lowest free number is this one.
    if (fcntl(fd, F_GETFD) < 0) open("/dev/null", fd == STDIN_FILENO ? O_WRONLY : O_RDONLY);
  }
}

OutputFile::OutputFile(std::string path) : path_(std::move(path)) {
  struct stat existing{};
  const bool exists = stat(path_.c_str(), &existing) == 0;
  if (!exists && errno == ELOOP) fail();
  if (descriptor_named(path_) || (exists && !S_ISREG(existing.st_mode))) {
    output_ = open_directly(path_);
    return;
  }
  if (exists && access(path_.c_str(), W_OK) != 0) fail();
  static std::atomic<unsigned> files_opened = 0;
  const fs::path target = behind_links(path_);
  target_ = target;
  temporary_ = target.parent_path() / fmt::format(".parley-{}-{}.part", getpid(), files_opened++);
  output_ = Descriptor(open(temporary_.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, anyone_may_write));
  if (!output_.is_open()) fail();
  unfinished_.emplace(temporary_);
  if (exists) fchmod(output_.get(), existing.st_mode);
}

OutputFile::~OutputFile() {
  if (!temporary_.empty()) unlink(temporary_.c_str());
}

void OutputFile::write(std::string_view text) {
  buffer_ += text;
  if (buffer_.size() >= 65536) flush();
}

void OutputFile::commit() {
  flush();
  if (temporary_.empty()) return;
  if (fsync(output_.get()) != 0 || rename(temporary_.c_str(), target_.c_str()) != 0) fail();
  temporary_.clear();
}

void OutputFile::flush() {
  if (!write_all(output_.get(), buffer_)) fail();
  buffer_.clear();
}

void OutputFile::fail() const { cannot_write(path_); }

void write_file(const std::string& path, std::string_view text) {
  OutputFile file(path);
  file.write(text);
  file.commit();
}

LogFile::LogFile(std::string path) : path_(std::move(path)), output_(open_directly(path_)) {}

void LogFile::flush() {
  // A fatal signal can end a write between two pages, so only a single line ever straddles them.
  constexpr std::size_t page = 4096;
  std::string_view rest = buffer_;
  while (!rest.empty()) {
    std::size_t end = rest.rfind('\n', page - 1 - static_cast<std::size_t>(size_) % page);
    if (end == std::string_view::npos) end = rest.find('\n');
    if (!write_all(output_.get(), rest.substr(0, end + 1))) {
      const int cause = errno;
      if (!descriptor_named(path_)) std::ignore = ftruncate(output_.get(), size_);
      errno = cause;
      buffer_.clear();
      cannot_write(path_);
    }
    size_ += static_cast<off_t>(end + 1);
    rest.remove_prefix(end + 1);
  }
  buffer_.clear();
}

}  // namespace parley
