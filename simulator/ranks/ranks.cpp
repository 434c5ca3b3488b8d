#include "simulator/ranks/ranks.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

namespace parley {
namespace {

constexpr std::uint64_t data_tag = 0;
constexpr std::uint64_t error_tag = 1;
constexpr std::uint64_t farewell_tag = 2;

Error read_error(Packet& packet, std::size_t rank) {
  const auto kind = packet.take<Error::Kind>();
  const std::string message = fmt::format("on rank {}: {}", rank, packet.take<std::string>());
  return {kind, message, packet.take<Error::Position>()};
}

}  // namespace

std::vector<Packet> Ranks::exchange(const Packet& own) {
  std::vector<Packet> packets;
  for (std::string& bytes : transport_->gather(Packet().put(data_tag).bytes() + own.bytes())) {
    Packet& packet = packets.emplace_back(std::move(bytes));
    const std::uint64_t tag = packet.take();
    if (tag == data_tag) continue;
    failed_ = true;
    if (tag == error_tag) throw read_error(packet, packets.size() - 1);
    throw Error(Error::Kind::error, fmt::format("rank {} took no part in the campaign", packets.size() - 1));
  }
  return packets;
}

void Ranks::give_up(const Error& error) {
  if (std::exchange(failed_, true)) return;
  Packet packet;
  packet.put(error_tag).put(error.kind()).put(error.what()).put(error.position());
  transport_->gather(packet.bytes());
}

void Ranks::leave() {
  const std::string farewell = Packet().put(farewell_tag).bytes();
  while (!std::ranges::all_of(transport_->gather(farewell), [&](const auto& said) { return said == farewell; })) {
  }
}

}  // namespace parley
