#pragma once

#include "base/packet.hpp"
#include "protocol/message.hpp"

namespace parley {

/// These let a `Packet` carry values and messages, and with them steps, events and outcomes.
void pack(Packet& packet, const Value& value);
void unpack(Packet& packet, Value& value);
void pack(Packet& packet, const Message& message);
void unpack(Packet& packet, Message& message);

}  // namespace parley
