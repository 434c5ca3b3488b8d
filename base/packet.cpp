#include "base/packet.hpp"

#include <utility>

namespace parley {

void Packet::put_number(std::uint64_t number) {
  for (unsigned shift = 0; shift < 64; shift += 8) bytes_ += static_cast<char>(number >> shift);
}

void Packet::put_text(std::string_view text) {
  put_number(text.size());
  bytes_ += text;
}

std::uint64_t Packet::take_number() {
  std::uint64_t number = 0;
  for (unsigned shift = 0; shift < 64; shift += 8)
    number |= std::uint64_t{static_cast<unsigned char>(bytes_.at(taken_++))} << shift;
  return number;
}

std::string Packet::take_text() {
  const std::size_t size = take_number();
  return bytes_.substr(std::exchange(taken_, taken_ + size), size);
}

}  // namespace parley
