#pragma once

#include "base/random.hpp"
#include "protocol/outcome.hpp"
#include "protocol/protocol.hpp"

#include <cassert>
#include <functional>
#include <memory>
#include <span>
#include <stdexcept>

namespace parley {

class Palette;
struct Wiring;

enum class PayloadUse : std::uint8_t { unread, read_by_guards };

/// Every decision that an actor leaves open goes through here, so that it can be seeded, enumerated or replayed.
class Chooser {
 public:
  virtual ~Chooser() = default;
  /// Which of `count` sends a canonical actor makes.
  virtual std::size_t branch(RoleId role, std::size_t count) = 0;
  /// The same, for a chooser that cares which sends they are.
  virtual std::size_t send_among(RoleId role, std::span<const TransitionId> options) {
    return branch(role, options.size());
  }
  /// Null for plain values.
  virtual Palette* palette() { return nullptr; }
  /// A program's `choose`. Both ends are included.
  virtual std::int64_t number(RoleId role, std::int64_t low, std::int64_t high) = 0;
  /// A seed for payload values; 0 asks for the simplest.
  virtual std::uint64_t entropy(RoleId role, PayloadUse use) = 0;

  /// If set, it says whether a message can be sent, and a canonical actor draws again where it cannot.
  const std::function<bool(RoleId from, RoleId to, const Message&)>* admits = nullptr;
  [[nodiscard]] bool refuses(RoleId from, RoleId to, const Message& message) const {
    return admits != nullptr && !(*admits)(from, to, message);
  }
  /// `draw` takes a seed. The last try stays, if all are refused.
  template <typename Draw>
  void draw_until_admitted(RoleId from, RoleId to, Message& message, Draw draw) {
    constexpr std::uint64_t most_tries = 64;
    for (std::uint64_t tried = 1; tried <= most_tries && refuses(from, to, message); ++tried)
      message = draw(entropy(from, PayloadUse::unread) + 2 * tried, tried < most_tries / 2 ? palette() : nullptr);
  }
};

class RandomChooser final : public Chooser {
 public:
  explicit RandomChooser(std::uint64_t seed = 0) : random_(seed) {}
  std::size_t branch(RoleId /*role*/, std::size_t count) override { return random_.below(count); }
  std::int64_t number(RoleId role, std::int64_t low, std::int64_t high) override;
  std::uint64_t entropy(RoleId /*role*/, PayloadUse /*use*/) override { return random_.next() | 1U; }

 private:
  Random random_;
};

/// What an actor is ready to do. A canonical machine can be ready both to send and to receive.
struct Stance {
  bool can_send = false;
  bool done = false;  ///< it has said so, and will not act again
  /// The actor has more to say, and the other members mean nothing until the driver has called `Actor::advance`.
  bool must_advance = false;
  std::span<const RoleId> listens_to;
  std::span<const RoleId> gives_up_on;
  /// How long it waits before it gives up, where time is real.
  double patience_seconds = 1;
};

/// One role's behaviour. It does no I/O with its peers: the scheduler, Asio or TCP drives it.
class Actor {
 public:
  virtual ~Actor() = default;

  virtual void start(std::uint64_t seed) = 0;
  /// May throw `ProgramFault`.
  virtual void advance(Chooser& /*chooser*/) {}
  /// Sets the receiver and the message of `event`. If it can, the actor sends `wanted`, or else the like of it.
  virtual void send(Chooser& chooser, const Event* wanted, Event& event) = 0;
  /// False leaves the message at the head of its channel.
  virtual bool offer(RoleId from, const Message& message) = 0;
  /// `from` is one of `Stance::gives_up_on`.
  virtual void give_up(RoleId /*from*/) {}
  /// Whether the actor is content if nothing more comes.
  [[nodiscard]] virtual bool may_stop() const = 0;
  virtual void stop() {}

  [[nodiscard]] const Stance& stance() const { return stance_; }
  /// The transitions that it waits for, if it knows.
  [[nodiscard]] virtual std::vector<TransitionId> expected() const { return {}; }
  /// The end of what a program wrote to its standard error in this run.
  [[nodiscard]] virtual std::string diagnostics() { return {}; }
  /// It is done because its process has ended, and never said so.
  [[nodiscard]] virtual bool has_exited() const { return false; }
  /// False if the same seed and moves may give another run.
  [[nodiscard]] virtual bool is_canonical() const { return false; }
  /// Set if it stands for a program that speaks a wire.
  [[nodiscard]] virtual const Wiring* wiring() const { return nullptr; }

 protected:
  Stance stance_;
};

using Cast = std::vector<std::unique_ptr<Actor>>;  ///< by role
using ActorFactory = std::function<std::unique_ptr<Actor>(const Protocol&, RoleId)>;
/// The roles that are not played by their canonical machines.
using Implementations = std::map<RoleId, ActorFactory>;

/// For a role, or for each member of a family that has none of its own. Throws `Error` for an unknown name.
void add_implementation(Implementations& implementations, const Protocol& protocol, const std::string& name,
                        const ActorFactory& factory);

Cast make_cast(const Protocol& protocol, const Implementations& implementations = {});

/// A program failed by itself, whatever the protocol says.
struct ProgramFault : RunStopped {
  /// `deed` goes on from the role's name: "exited with code 1".
  ProgramFault(Ending ending, RoleId role, std::string deed, std::string unfinished_line = {})
      : RunStopped({.ending = ending,
                    .role = role,
                    .cause = {.kind = Cause::Kind::program_fault,
                              .text = std::move(deed),
                              .unfinished_line = std::move(unfinished_line)}}) {
    assert(outcome.failed());
  }
};

}  // namespace parley
