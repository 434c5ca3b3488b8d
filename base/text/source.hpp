#pragma once

#include <cstdint>
#include <parley/protocol/error.hpp>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

namespace parley {

/// A byte in one of a protocol's source files.
struct Place {
  std::uint32_t file = 0;
  std::uint32_t offset = 0;
};

/// A named UTF-8 text with "\n" line ends, which may be an excerpt that starts at `first_line`.
class Source {
 public:
  Source(std::string name, std::string text, std::size_t first_line = 1);

  [[nodiscard]] const std::string& name() const { return name_; }
  [[nodiscard]] const std::string& text() const { return text_; }
  /// The bytes of its file, whose encoding and line ends may be others.
  [[nodiscard]] const std::string& stored() const { return stored_.empty() ? text_ : stored_; }
  void set_stored(std::string bytes) {
    if (bytes != text_) stored_ = std::move(bytes);
  }
  [[nodiscard]] std::size_t line_of(std::size_t offset) const;
  [[nodiscard]] Error::Position position(std::size_t offset) const;
  /// The whole line around `offset`, without its end.
  [[nodiscard]] std::string_view line_at(std::size_t offset) const;
  /// "file:line:column: cause", then the line and a caret.
  [[nodiscard]] Error error(Error::Kind kind, std::size_t offset, const std::string& cause) const;

 private:
  std::string name_;
  std::string text_;
  std::string stored_;
  std::size_t first_line_;
  std::vector<std::uint32_t> line_starts_;
};

/// The files that a protocol was read from; the first is the one that the user named.
struct Sources {
  std::vector<Source> files;

  [[nodiscard]] std::size_t line_of(Place place) const { return files[place.file].line_of(place.offset); }
  /// "file:line"
  [[nodiscard]] std::string where(Place place) const;
  [[nodiscard]] Error error(Error::Kind kind, Place place, const std::string& cause) const {
    return files[place.file].error(kind, place.offset, cause);
  }
};

/// A fault found by code that knows a place but not the text. `read_protocol` turns it into an `Error`.
struct PlacedError : std::runtime_error {
  PlacedError(Error::Kind what_kind, Place where, const std::string& cause, std::string help = {})
      : std::runtime_error(cause), kind(what_kind), place(where), advice(std::move(help)) {}
  Error::Kind kind;
  Place place;
  std::string advice;  ///< follows the excerpt, and starts with a line end
};

}  // namespace parley
