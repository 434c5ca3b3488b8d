#pragma once

#include <string>
#include <string_view>

#include "base/io/descriptor.hpp"

namespace parley {

/// A file that appears whole or not at all: it is written beside its place and renamed by `commit`.
/// Devices and pipes, and "-" for standard output, are written directly.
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
