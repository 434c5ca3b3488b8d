#pragma once

#include "base/packet.hpp"
#include "protocol/guard/expr.hpp"
#include "protocol/message.hpp"

namespace parley {

/// These let a `Packet` carry values and messages, and with them steps, events and outcomes.
void pack(Packet& packet, const Value& value);
void unpack(Packet& packet, Value& value);
void pack(Packet& packet, const Message& message);
void unpack(Packet& packet, Message& message);
/// It may be null. Places are lost.
void pack(Packet& packet, const ExprPtr& expr);
void unpack(Packet& packet, ExprPtr& expr);

}  // namespace parley
