#pragma once

#include <cstddef>
#include <cstdint>
#include <stdexcept>
#include <string>

namespace parley {

/// Input or a call that cannot be used. `what()` gives the place, the cause, the source line and a caret.
class Error : public std::runtime_error {
 public:
  enum class Kind : std::uint8_t {
    error,        ///< syntax, usage or I/O
    ill_formed,   ///< readable, but not a protocol
    unsupported,  ///< a construct outside parley's model, or input that is too large
    limit,        ///< a documented limit on the work was reached
  };
  /// Lines and columns count from 1; a line of 0 means that the error has no place.
  struct Position {
    std::string file;
    std::size_t line = 0;
    std::size_t column = 0;
  };

  Error(Kind kind, const std::string& message) : std::runtime_error(message), kind_(kind) {}
  Error(Kind kind, const std::string& message, Position position)
      : std::runtime_error(message), kind_(kind), position_(std::move(position)) {}

  [[nodiscard]] Kind kind() const { return kind_; }
  [[nodiscard]] const Position& position() const { return position_; }

 private:
  Kind kind_;
  Position position_;
};

}  // namespace parley
