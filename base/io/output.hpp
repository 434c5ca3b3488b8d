#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "base/io/descriptor.hpp"
#include "base/process/interrupt.hpp"

namespace parley {

/// The descriptor that `path` stands for, as "-", /dev/stdout and /dev/fd/3 do, or a link to one of them.
std::optional<int> descriptor_named(const std::string& path);

/// Fills any of the three standard descriptors that is closed with one on which every use fails, so that no file
/// takes its place.
void reserve_standard_descriptors();

/// A file that appears whole or not at all: it is written beside its place and renamed by `commit`.
/// Devices, pipes and named descriptors are written directly.
class OutputFile {
 public:
  explicit OutputFile(std::string path);
  OutputFile(const OutputFile&) = delete;
  OutputFile& operator=(const OutputFile&) = delete;
  ~OutputFile();

  void write(std::string_view text);
  void commit();

 private:
  void flush();
  [[noreturn]] void fail() const;

  std::string path_;
  std::string target_;
  std::string temporary_;
  std::optional<RemovedOnForcedExit> unfinished_;
  Descriptor output_;
  std::string buffer_;
};

void write_file(const std::string& path, std::string_view text);

/// A log that is on disk while it grows, and holds whole lines even if the process is killed.
class LogFile {
 public:
  explicit LogFile(std::string path);
  void add_line(std::string_view line) { buffer_.append(line).push_back('\n'); }
  void flush();

 private:
  std::string path_;
  Descriptor output_;
  std::string buffer_;
  off_t size_ = 0;
};

}  // namespace parley
