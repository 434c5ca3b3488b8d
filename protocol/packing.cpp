#include "protocol/packing.hpp"

#include "protocol/value_access.hpp"

namespace parley {

void pack(Packet& packet, const Value& value) {
  packet.put(value.type());
  switch (value.type()) {
    case Type::integer:
    case Type::boolean: packet.put(ValueAccess::number(value)); break;
    case Type::string: packet.put(value.as_string()); break;
    case Type::opaque: packet.put(value == ValueAccess::unknown() ? "" : value.to_json());
  }
}

void unpack(Packet& packet, Value& value) {
  switch (packet.take<Type>()) {
    case Type::integer: value = packet.take<std::int64_t>(); break;
    case Type::boolean: value = packet.take<bool>(); break;
    case Type::string: value = packet.take<std::string>(); break;
    case Type::opaque: {
      auto json = packet.take<std::string>();
      value = json.empty() ? ValueAccess::unknown() : ValueAccess::opaque(std::move(json));
    }
  }
}

void pack(Packet& packet, const Message& message) {
  packet.put(message.signature()).put(message.origin()).put(message.values());
  if (message.signature() == foreign_signature) packet.put(message.foreign_spelling());
}

void unpack(Packet& packet, Message& message) {
  const auto signature = packet.take<SignatureId>();
  const auto origin = packet.take<TransitionId>();
  auto values = packet.take<Values>();
  message = signature == foreign_signature ? Message::foreign(packet.take<Signature>(), std::move(values))
                                           : Message(signature, origin, std::move(values));
}

}  // namespace parley
