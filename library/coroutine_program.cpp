#include "library/coroutine_program.hpp"

#include "base/sorted.hpp"
#include "base/text/wording.hpp"
#include "library/routine.hpp"
#include "protocol/event_codec.hpp"
#include "runtime/program/program.hpp"

#include <algorithm>
#include <deque>

namespace parley {
namespace {

using v1::detail::Routine;
using v1::detail::Sent;

/// Unwinds an actor that sends for ever. Not a `std::exception`, so that the actor's own handlers pass it on.
struct OutboxFull {};

/// The coroutine runs ahead until it waits. Its sends are handed out one by one, and its crash only after them.
class CoroutineProgram final : public Program {
 public:
  CoroutineProgram(const Protocol& protocol, RoleId role, const Behaviour& behaviour, std::size_t capacity)
      : protocol_(protocol),
        codec_(protocol.table<EventCodec>()),
        role_(role),
        capacity_(capacity),
        routine_(behaviour, [this](Sent sent) { post(std::move(sent)); }) {}

  void start(std::uint64_t seed) override {
    outbox_.clear();
    fault_.reset();
    deferred_ = false;
    guarded([&] { routine_.start(protocol_.roles[role_], protocol_.roles, seed); });
  }

  void next(Request& request) override {
    if (std::exchange(deferred_, false)) {
      request.kind = Request::Kind::defer;
    } else if (!outbox_.empty()) {
      Sent sent = std::move(outbox_.front());
      outbox_.pop_front();
      ask_to_send(std::move(sent), request);
    } else if (fault_) {
      throw ProgramFault(*fault_);
    } else if (routine_.wants() == Routine::Wants::message) {
      ask_to_receive(request);
    } else {
      request.kind = routine_.wants() == Routine::Wants::choice ? Request::Kind::choose : Request::Kind::done;
      request.low = routine_.low();
      request.high = routine_.high();
    }
  }

  void give(RoleId from, const Message& message) override {
    guarded([&] {
      deferred_ = !routine_.offer({protocol_.roles[from], protocol_.signature_of(message).label, message.values()});
    });
  }
  void time_out(RoleId from) override {
    guarded([&] { routine_.time_out(protocol_.roles[from]); });
  }

  void give(std::int64_t choice) override {
    guarded([&] { routine_.give(choice); });
  }
  void stop(Activity /*activity*/) override { routine_.stop(); }
  [[nodiscard]] std::string diagnostics() override { return {}; }

 private:
  void post(Sent sent) {
    if (outbox_.size() < capacity_) {
      outbox_.push_back(std::move(sent));
      return;
    }
    fault_ = misuse("sent more than " + counted(capacity_, "message") + " without waiting");
    if (std::uncaught_exceptions() == 0) throw OutboxFull();
  }

  template <typename Action>
  void guarded(const Action& action) {
    try {
      action();
    } catch (...) {
      if (fault_) return;
      fault_.emplace(Ending::crash, role_,
                     "threw an exception: " + in_quotes(v1::detail::current_exception_text()));
    }
  }

  [[nodiscard]] ProgramFault misuse(const std::string& cause) const { return {Ending::bad_output, role_, cause}; }

  /// The role of that name, or the other members of that family.
  [[nodiscard]] std::vector<RoleId> peers_named(const std::string& name) const {
    std::vector<RoleId> peers;
    try {
      peers = protocol_.roles_named(name);
    } catch (const Error& unknown) {
      throw misuse(std::string("named an ") + unknown.what());
    }
    std::erase(peers, role_);
    if (peers.empty()) throw misuse("named itself as its peer");
    return peers;
  }

  void ask_to_send(Sent sent, Request& request) const {
    request.kind = Request::Kind::send;
    const std::vector<RoleId> peers = peers_named(sent.to);
    if (peers.size() > 1) throw misuse("sent to several roles at once: " + unknown_role(sent.to, protocol_.roles));
    request.to = peers.front();
    std::optional<Message> message =
        codec_.resolve(role_, request.to, {sent.label, std::move(sent.types)}, std::move(sent.values));
    if (!message) throw misuse("sent " + in_quotes(sent.label) + " without the types that tell which one is meant");
    request.message = std::move(*message);
  }

  void ask_to_receive(Request& request) const {
    request.kind = Request::Kind::receive;
    request.may_end = routine_.may_end();
    request.from.clear();
    for (const std::string& name : routine_.senders()) {
      for (const RoleId peer : peers_named(name)) {
        if (!contains(request.from, peer)) request.from.push_back(peer);
      }
    }
    for (RoleId peer = 0; routine_.senders().empty() && peer < protocol_.roles.size(); ++peer) {
      if (peer != role_) request.from.push_back(peer);
    }
    request.timeout = routine_.patience() ? request.from : std::vector<RoleId>();
    request.seconds = routine_.patience().value_or(0);
  }

  const Protocol& protocol_;
  const EventCodec& codec_;
  RoleId role_;
  std::size_t capacity_;
  std::deque<Sent> outbox_;
  std::optional<ProgramFault> fault_;
  bool deferred_ = false;
  Routine routine_;
};

}  // namespace

Implementations coroutine_implementations(const Protocol& protocol, const Actors& actors, std::uint64_t max_steps) {
  // With more sends in hand than the run has steps, the run is cut before it finds that the actor was unwound.
  constexpr std::uint64_t most_in_hand = 1'000'000;
  const std::size_t capacity = max_steps < most_in_hand ? max_steps + 2 : most_in_hand;
  Implementations implementations;
  for (const auto& [name, behaviour] : actors) {
    if (!behaviour) throw Error(Error::Kind::error, "the actor for " + in_quotes(name) + " is empty");
    add_implementation(
        implementations, protocol, name, [own = behaviour, capacity](const Protocol& played, RoleId role) {
          return make_program_actor(role, std::make_unique<CoroutineProgram>(played, role, own, capacity));
        });
  }
  return implementations;
}

}  // namespace parley
