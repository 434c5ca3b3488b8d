#pragma once

#include "base/text/source.hpp"

#include <span>

namespace parley {

/// Replaces the bytes from `begin` up to `end`. Lists of edits are sorted, and do not overlap.
struct TextEdit {
  static constexpr std::size_t no_tag = SIZE_MAX;

  std::size_t begin = 0;
  std::size_t end = 0;
  std::string text;
  std::size_t tag = no_tag;  ///< the caller's own
};

std::string edited(std::string_view text, std::span<const TextEdit> edits);

/// Where the bytes of an edited text come from.
class EditMap {
 public:
  struct Origin {
    std::size_t offset;  ///< in the old text
    std::size_t tag;     ///< of the edit that wrote the byte
  };

  explicit EditMap(std::span<const TextEdit> edits);
  [[nodiscard]] Origin origin_of(std::size_t offset) const;

 private:
  struct Piece {
    std::size_t begin;
    Origin origin;
    bool is_written;
  };
  std::vector<Piece> pieces_;
};

/// A file after edits to its text. The lines that stay keep their bytes, and new ones get the file's line ends.
struct Revision {
  Revision() = default;
  Revision(const Source& source, std::span<const TextEdit> edits);

  std::string bytes;
  std::string diff;            ///< unified
  bool is_transcoded = false;  ///< the file was compressed or in UTF-16 or UTF-32, and these two are in UTF-8
};

}  // namespace parley
