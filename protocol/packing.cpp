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
                                           : Message(signature, origin, values);
}

void pack(Packet& packet, const ExprPtr& expr) {
  packet.put(expr != nullptr);
  if (!expr) return;
  packet.put(expr->op);
  if (expr->op == Op::literal)
    packet.put(expr->literal).put(expr->pattern != nullptr);
  else if (expr->is_variable())
    packet.put(expr->slot).put(expr->type).put(expr->name);
  else
    packet.put(expr->left).put(expr->right);
}

void unpack(Packet& packet, ExprPtr& expr) {
  if (!packet.take<bool>()) return expr.reset();
  const auto op = packet.take<Op>();
  if (op == Op::literal) {
    const auto value = packet.take<Value>();
    expr = packet.take<bool>() ? make_pattern(value.as_string(), {}) : make_literal(value);
  } else if (op <= Op::next) {
    const auto slot = packet.take<std::uint32_t>();
    const auto type = packet.take<Type>();
    expr = make_variable(op, slot, type, packet.take<std::string>());
  } else {
    auto left = packet.take<ExprPtr>();
    expr = make_operation(op, std::move(left), packet.take<ExprPtr>(), {});
  }
}

}  // namespace parley
