#pragma once

#include <array>
#include <string_view>

#include "runtime/actor.hpp"

namespace parley::bench {

enum class MutationKind : std::uint8_t {
  wrong_label,
  wrong_receiver,
  swapped_steps,
  dropped_step,
  early_exit,
  early_receive,
  guard_off_by_one,
  odd_value,
  none,
};

inline constexpr std::array<std::string_view, 8> mutation_names{
    "wrong label", "wrong receiver", "swapped steps",    "dropped step",
    "early exit",  "early receive",  "guard off by one", "odd value"};

/// What a role cannot bear to receive.
struct Oddity {
  std::string_view name;
  /// Of the payload types that can have it: `Type::opaque` stands for any JSON.
  Type type;
  bool (*is_odd)(const Value&);
};

const std::vector<Oddity>& oddities();

/// One slip of one role. Its site is named by what the role itself sees, as a program's would be.
struct Mutation {
  MutationKind kind = MutationKind::none;
  RoleId role = 0;
  EventKind step = EventKind::send;
  RoleId peer = 0;
  SignatureId signature = 0;
  unsigned visit = 1;  ///< the slip happens when the role comes to the site for this time
  RoleId wrong_peer = 0;
  SignatureId wrong_signature = 0;
  const Oddity* oddity = nullptr;
  /// For a guard that is off by one: the protocol as the role has misread it.
  std::shared_ptr<const Protocol> misread;
};

/// Every kind at every site where it applies.
std::vector<Mutation> mutations_of(const Protocol& protocol);
std::string describe(const Protocol& protocol, const Mutation& mutation);

/// The role's canonical actor with the slip. Like an outside program, it cannot be told what to send, and
/// leaves things open only through `Chooser::number`.
ActorFactory mutant_of(const Protocol& protocol, const Mutation& mutation);

}  // namespace parley::bench
