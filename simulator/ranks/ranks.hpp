#pragma once

#include <memory>

#include "base/packet.hpp"
#include "protocol/protocol.hpp"
#include "simulator/ranks/transport.hpp"

namespace parley {

/// The processes that share a campaign. They talk in rounds, to each of which every rank gives a packet, an error
/// or its farewell. So a rank may give up at any point without leaving another waiting.
class Ranks {
 public:
  explicit Ranks(std::unique_ptr<RankTransport> transport) : transport_(std::move(transport)) {}

  [[nodiscard]] unsigned rank() const { return transport_->rank(); }
  [[nodiscard]] unsigned size() const { return transport_->size(); }
  /// The one that reports.
  [[nodiscard]] bool is_first() const { return rank() == 0; }

  /// Every rank's packet, by rank. Throws the error of a rank that has given up.
  std::vector<Packet> exchange(const Packet& own);
  /// Makes the others' next `exchange` throw `error`, unless they know of an error already.
  void give_up(const Error& error);
  /// Waits until all have left. It is the last call on every rank.
  void leave();

 private:
  std::unique_ptr<RankTransport> transport_;
  bool failed_ = false;
};

}  // namespace parley
