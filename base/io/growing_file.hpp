#pragma once

#include "base/io/descriptor.hpp"

#include <string>
#include <string_view>

namespace parley {

/// Notices when a log that is being read has been truncated, or replaced by another file of its name.
class GrowingFile {
 public:
  explicit GrowingFile(std::string path) : path_(std::move(path)) {}

  void note_read(std::string_view bytes);
  /// True if `input` now stands at the start of other text. A replaced file is first read to its end.
  bool starts_over(Descriptor& input);

 private:
  [[nodiscard]] bool was_truncated(const Descriptor& input) const;

  std::string path_;
  std::string last_bytes_;  // a file may have grown back past its old size between two looks
};

}  // namespace parley
