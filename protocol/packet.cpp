#include "protocol/packet.hpp"

#include <utility>

#include "protocol/value_access.hpp"

namespace parley {

Packet& Packet::put(std::uint64_t number) {
  for (unsigned shift = 0; shift < 64; shift += 8) bytes_ += static_cast<char>(number >> shift);
  return *this;
}

Packet& Packet::put(std::string_view text) {
  put(text.size()).bytes_ += text;
  return *this;
}

Packet& Packet::put(const Values& values) {
  put(values.size());
  for (const Value& value : values) {
    put(static_cast<std::uint64_t>(value.type()));
    if (value.type() == Type::string)
      put(value.as_string());
    else if (value.type() == Type::opaque)
      put(value == ValueAccess::unknown() ? "" : value.to_json());
    else
      put(static_cast<std::uint64_t>(ValueAccess::number(value)));
  }
  return *this;
}

Packet& Packet::put(const Path& path) {
  put(path.size());
  for (const Step& step : path) put(step.transition).put(step.values);
  return *this;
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

Values Packet::take_values() {
  Values values(take_number());
  for (Value& value : values) {
    switch (take<Type>()) {
      case Type::integer: value = take<std::int64_t>(); break;
      case Type::boolean: value = take_number() != 0; break;
      case Type::string: value = take_text(); break;
      case Type::opaque: {
        std::string json = take_text();
        value = json.empty() ? ValueAccess::unknown() : ValueAccess::opaque(std::move(json));
      }
    }
  }
  return values;
}

Path Packet::take_path() {
  Path path(take_number());
  for (Step& step : path) {
    step.transition = take<TransitionId>();
    step.values = take_values();
  }
  return path;
}

}  // namespace parley
