#pragma once

#include <string>
#include <string_view>

#include "protocol/protocol.hpp"

namespace parley {

/// Bytes that pass between two copies of parley: a solver and its parent, or two ranks. Items are taken in the
/// order they were put.
class Packet {
 public:
  Packet() = default;
  explicit Packet(std::string bytes) : bytes_(std::move(bytes)) {}

  Packet& put(std::uint64_t number);
  Packet& put(std::string_view text);
  Packet& put(const Values& values);
  Packet& put(const Path& path);

  template <typename Number = std::uint64_t>
  Number take() {
    return static_cast<Number>(take_number());
  }
  std::string take_text();
  Values take_values();
  Path take_path();

  [[nodiscard]] const std::string& bytes() const { return bytes_; }

 private:
  std::uint64_t take_number();

  std::string bytes_;
  std::size_t taken_ = 0;
};

}  // namespace parley
