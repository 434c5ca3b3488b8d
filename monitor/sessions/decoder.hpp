#pragma once

#include "monitor/sessions/decoded.hpp"

#include <memory>

namespace parley {

/// Turns lines into events. Each thread has its own.
class Decoder {
 public:
  virtual ~Decoder() = default;

  /// For the line that `decoded` has moved to. Throws `Error` if that is damaged.
  virtual void decode(std::string_view text, Decoded& decoded) = 0;
};

/// These throw `Error` if the protocol or the map does not suit such logs.
std::unique_ptr<Decoder> make_line_decoder(const Protocol& protocol, const SessionOptions& options);
std::unique_ptr<Decoder> make_span_decoder(const Protocol& protocol, const SessionOptions& options);

}  // namespace parley
