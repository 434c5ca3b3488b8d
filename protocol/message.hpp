#pragma once

#include <cstdint>
#include <memory>
#include <parley/protocol/value.hpp>
#include <string>
#include <vector>

namespace parley {

using RoleId = std::uint16_t;
using StateId = std::uint32_t;
using TransitionId = std::uint32_t;
using SignatureId = std::uint32_t;

inline constexpr RoleId no_role = UINT16_MAX;
inline constexpr TransitionId no_transition = UINT32_MAX;
/// The signature of a message that the protocol does not have.
inline constexpr SignatureId foreign_signature = UINT32_MAX;

/// A label with its payload types.
struct Signature {
  std::string label;
  std::vector<std::string> types;

  auto operator<=>(const Signature&) const = default;
};

/// A signature with values. Copies are cheap, and free when there are no values.
class Message {
 public:
  Message() = default;
  Message(SignatureId signature, TransitionId origin) : signature_(signature), origin_(origin) {}
  Message(SignatureId signature, TransitionId origin, Values values) : Message(signature, origin) {
    if (!values.empty()) body_ = std::make_shared<const Body>(Body{std::move(values), nullptr});
  }
  static Message foreign(Signature signature, Values values) {
    Message message;
    message.body_ =
        std::make_shared<const Body>(Body{std::move(values), std::make_unique<Signature>(std::move(signature))});
    return message;
  }

  [[nodiscard]] SignatureId signature() const { return signature_; }
  [[nodiscard]] const Signature& foreign_spelling() const { return *body_->foreign; }
  /// The transition that the sender had in mind, if known. It is shown, and never matched on.
  [[nodiscard]] TransitionId origin() const { return origin_; }
  [[nodiscard]] const Values& values() const { return body_ ? body_->values : no_values; }

  friend bool operator==(const Message& a, const Message& b) {
    if (a.signature_ != b.signature_) return false;
    if (a.body_ == b.body_) return true;
    return a.values() == b.values() &&
           (a.signature_ != foreign_signature || a.foreign_spelling() == b.foreign_spelling());
  }

 private:
  struct Body {
    Values values;
    std::unique_ptr<Signature> foreign;
  };
  inline static const Values no_values;

  SignatureId signature_ = foreign_signature;
  TransitionId origin_ = no_transition;
  std::shared_ptr<const Body> body_;
};

enum class EventKind : std::uint8_t { send, receive };

/// `from` is the message's sender in both kinds.
struct Event {
  EventKind kind = EventKind::send;
  RoleId from = 0;
  RoleId to = 0;
  Message message;

  [[nodiscard]] bool is_send() const { return kind == EventKind::send; }
  [[nodiscard]] RoleId actor() const { return is_send() ? from : to; }
  bool operator==(const Event&) const = default;
};

using Trace = std::vector<Event>;

}  // namespace parley
