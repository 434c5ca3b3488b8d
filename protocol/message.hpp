#pragma once

#include <parley/protocol/value.hpp>

#include <sys/single_threaded.h>
#include <atomic>
#include <boost/smart_ptr/intrusive_ptr.hpp>
#include <cassert>
#include <cstdint>
#include <memory>
#include <string>
#include <string_view>
#include <type_traits>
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

/// For values that are not equal: whether they differ only in how a large number is spelt, as 1e+20 and
/// 100000000000000000000 do. Languages disagree on that, so each spelling is passed on as it is, and compared here.
bool differ_only_in_spelling(const Values& a, const Values& b);

/// A signature with values. Copies are cheap, and free when there are no values.
class Message {
 public:
  Message() = default;
  Message(SignatureId signature, TransitionId origin) : signature_(signature), origin_(origin) {}
  Message(SignatureId signature, TransitionId origin, const Values& values) : Message(signature, origin) {
    if (!values.empty()) start_body() = values;
  }
  /// `fill` gets `count` values to overwrite.
  template <typename Fill>
  Message(SignatureId signature, TransitionId origin, std::size_t count, Fill fill) : Message(signature, origin) {
    if (count == 0) return;
    Values& values = start_body();
    values.resize(count);
    fill(values);
  }
  static Message foreign(Signature signature, Values values);

  [[nodiscard]] SignatureId signature() const { return signature_; }
  [[nodiscard]] const Signature& foreign_spelling() const {
    assert(signature_ == foreign_signature);
    return body_ ? *body_->foreign : no_spelling;
  }
  /// The transition that the sender had in mind, if known. It is shown, and never matched on.
  [[nodiscard]] TransitionId origin() const { return origin_; }
  [[nodiscard]] const Values& values() const { return body_ ? body_->values : no_values; }

  [[gnu::always_inline]] friend bool operator==(const Message& a, const Message& b) {
    return a.signature_ == b.signature_ && (a.body_ == b.body_ || have_equal_bodies(a, b));
  }

 private:
  static bool have_equal_bodies(const Message& a, const Message& b) {
    return (a.values() == b.values() || differ_only_in_spelling(a.values(), b.values())) &&
           (a.signature_ != foreign_signature || a.foreign_spelling() == b.foreign_spelling());
  }

  /// Bodies are used again, with the storage of their values, so that a run allocates nothing for a message.
  struct Body {
    std::atomic<std::uint32_t> uses = 0;
    Values values;
    std::unique_ptr<Signature> foreign;
    Body* next_spare = nullptr;
  };
  class Spares;

  /// As for `std::shared_ptr`, a process with one thread is spared the locked instructions.
  friend void intrusive_ptr_add_ref(Body* body) {
    if (__libc_single_threaded != 0)
      body->uses.store(body->uses.load(std::memory_order_relaxed) + 1, std::memory_order_relaxed);
    else
      body->uses.fetch_add(1, std::memory_order_relaxed);
  }
  friend void intrusive_ptr_release(Body* body) {
    const std::uint32_t uses = body->uses.load(std::memory_order_acquire);
    if (uses > 1 && __libc_single_threaded != 0) return body->uses.store(uses - 1, std::memory_order_relaxed);
    if (uses == 1 || body->uses.fetch_sub(1, std::memory_order_acq_rel) == 1) retire(body);
  }
  static void retire(Body* body);
  /// The values are left over from another message.
  Values& start_body();

  inline static const Values no_values;
  inline static const Signature no_spelling;

  SignatureId signature_ = foreign_signature;
  TransitionId origin_ = no_transition;
  boost::intrusive_ptr<Body> body_;
};

/// Code that treats the kinds differently uses a `switch` without `default`, or `for_kind`, and never takes one
/// kind to be whatever another is not. So the compiler lists every place that has to learn of a new kind.
enum class EventKind : std::uint8_t { send, receive, timeout };

/// A `switch` as an expression.
template <typename Result>
constexpr Result for_kind(EventKind kind, Result if_send, std::type_identity_t<Result> if_receive,
                          std::type_identity_t<Result> if_timeout) {
  switch (kind) {
    case EventKind::send: return if_send;
    case EventKind::receive: return if_receive;
    case EventKind::timeout: return if_timeout;
  }
  __builtin_unreachable();
}

/// As in a trace.
constexpr std::string_view name_of(EventKind kind) {
  return for_kind<std::string_view>(kind, "send", "receive", "timeout");
}

/// `from` is the message's sender in all kinds. A time-out is the receiver's event, and has no message.
struct Event {
  EventKind kind = EventKind::send;
  RoleId from = 0;
  RoleId to = 0;
  Message message;

  [[nodiscard]] RoleId actor() const { return for_kind(kind, from, to, to); }
  [[nodiscard]] RoleId peer() const { return for_kind(kind, to, from, from); }
  bool operator==(const Event&) const = default;
};

using Trace = std::vector<Event>;

/// One number for a peer and a signature, by which a state's ways out are sorted and found.
constexpr std::uint64_t peer_key(RoleId peer, SignatureId signature) {
  return std::uint64_t{peer} << 32U | signature;
}

/// The same for both ends of a channel.
constexpr std::uint64_t channel_key(RoleId from, RoleId to, SignatureId signature) {
  return std::uint64_t{from} << 48U | peer_key(to, signature);
}

}  // namespace parley
