#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace parley {

/// Numbers and texts that one rank writes and the others read in the same order.
class Packet {
 public:
  Packet() = default;
  explicit Packet(std::string bytes) : bytes_(std::move(bytes)) {}

  Packet& put(std::uint64_t number) {
    for (unsigned shift = 0; shift < 64; shift += 8) bytes_ += static_cast<char>(number >> shift);
    return *this;
  }
  Packet& put(std::string_view text) {
    put(text.size()).bytes_ += text;
    return *this;
  }

  std::uint64_t number() {
    std::uint64_t number = 0;
    for (unsigned shift = 0; shift < 64; shift += 8) {
      number |= std::uint64_t{static_cast<unsigned char>(bytes_.at(read_++))} << shift;
    }
    return number;
  }
  std::string text() {
    const std::size_t size = number();
    read_ += size;
    return bytes_.substr(read_ - size, size);
  }

  [[nodiscard]] const std::string& bytes() const { return bytes_; }

 private:
  std::string bytes_;
  std::size_t read_ = 0;
};

}  // namespace parley
