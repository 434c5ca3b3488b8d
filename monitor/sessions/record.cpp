#include "monitor/sessions/record.hpp"

#include "protocol/value_access.hpp"

#include <array>
#include <bit>
#include <utility>

namespace parley {
namespace {

constexpr unsigned span_bit = 4;

/// Gathers short items, so that the string grows once for a record.
class Writer {
 public:
  explicit Writer(std::string& bytes) : bytes_(bytes) {}

  /// Seven bits to a byte, of which the eighth says that more follow.
  void number(std::uint64_t number) {
    if (used_ + 10 > pending_.size()) flush();
    for (; number >= 0x80; number >>= 7U) pending_[used_++] = static_cast<char>(number | 0x80U);
    pending_[used_++] = static_cast<char>(number);
  }
  void text(std::string_view text) {
    number(text.size());
    flush();
    bytes_ += text;
  }
  void value(const Value& value) {
    number(static_cast<std::uint64_t>(value.type()));
    if (value.type() == Type::string) return text(value.as_string());
    if (value.type() == Type::opaque) return text(value.to_json());
    number(std::rotl(static_cast<std::uint64_t>(ValueAccess::number(value)), 1));
  }
  void flush() { bytes_.append(pending_.data(), std::exchange(used_, 0)); }

 private:
  std::string& bytes_;
  std::array<char, 96> pending_;
  std::size_t used_ = 0;
};

class Reader {
 public:
  explicit Reader(const char* bytes) : next_(bytes) {}

  [[nodiscard]] const char* position() const { return next_; }

  template <typename Number = std::uint64_t>
  Number number() {
    std::uint64_t number = 0;
    for (unsigned shift = 0;; shift += 7) {
      const auto byte = static_cast<unsigned char>(*next_++);
      number |= std::uint64_t{byte & 0x7fU} << shift;
      if (byte < 0x80) return static_cast<Number>(number);
    }
  }
  std::string text() {
    const std::size_t size = number();
    return {std::exchange(next_, next_ + size), size};
  }
  Value value() {
    switch (number<Type>()) {
      case Type::string: return text();
      case Type::opaque: return ValueAccess::opaque(text());
      case Type::boolean: return number() != 0;
      case Type::integer: break;
    }
    return static_cast<std::int64_t>(std::rotr(number(), 1));
  }
  Message message() {
    const auto signature = static_cast<SignatureId>(number() - 1);
    Values values(number());
    for (Value& each : values) each = value();
    if (signature != foreign_signature) return {signature, no_transition, std::move(values)};
    Signature spelling{text()};
    spelling.types.resize(number());
    for (std::string& type : spelling.types) type = text();
    return Message::foreign(std::move(spelling), std::move(values));
  }

 private:
  const char* next_;
};

void write_message(Writer& writer, const Message& message) {
  writer.number(message.signature() + 1U);
  writer.number(message.values().size());
  for (const Value& value : message.values()) writer.value(value);
  if (message.signature() != foreign_signature) return;
  writer.text(message.foreign_spelling().label);
  writer.number(message.foreign_spelling().types.size());
  for (const std::string& type : message.foreign_spelling().types) writer.text(type);
}

}  // namespace

void pack(const Logged& logged, const std::optional<SpanMark>& span, std::string& bytes) {
  const Event& event = logged.event;
  Writer writer(bytes);
  writer.number(static_cast<unsigned>(event.kind) | (span ? span_bit : 0));
  writer.number(event.from);
  writer.number(event.to);
  writer.number(logged.line.file);
  writer.number(logged.line.number);
  writer.number(logged.tick + 1 - logged.line.number);  // 0 for a single log
  if (event.kind != EventKind::timeout) write_message(writer, event.message);
  if (span) {
    for (const std::uint64_t number : {span->time, span->resolution, span->span, span->parent})
      writer.number(number);
    writer.number(static_cast<std::uint64_t>(span->edge));
  }
  writer.flush();
}

const char* unpack(const char* bytes, Record& record) {
  Reader reader(bytes);
  auto& [logged, span] = record;
  const auto head = reader.number<unsigned>();
  logged.event.kind = static_cast<EventKind>(head % span_bit);
  logged.event.from = reader.number<RoleId>();
  logged.event.to = reader.number<RoleId>();
  logged.line = {reader.number<std::uint32_t>(), reader.number()};
  logged.tick = reader.number() + logged.line.number - 1;
  logged.event.message = logged.event.kind != EventKind::timeout ? reader.message() : Message();
  span.reset();
  if (head >= span_bit)
    span = {reader.number(), reader.number(), reader.number(), reader.number(), reader.number<SpanMark::Edge>()};
  return reader.position();
}

void PackedRecords::unpack_into(std::vector<Record>& records) const {
  records.resize(count_);
  const char* next = bytes_.data();
  for (Record& record : records) next = unpack(next, record);
}

}  // namespace parley
