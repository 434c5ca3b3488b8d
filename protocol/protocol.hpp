#pragma once

#include <cassert>
#include <map>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "base/text/source.hpp"
#include "protocol/guard/expr.hpp"
#include "protocol/message.hpp"
#include "protocol/network.hpp"
#include "protocol/table_cache.hpp"

namespace parley {

class Guard;

/// Numbers the triples of sender, receiver and signature: the alphabet of a protocol without data.
using ActionId = std::uint32_t;

struct Register {
  std::string name;
  Value initial;
};

struct Transition {
  StateId from = 0;
  StateId to = 0;
  RoleId sender = 0;
  RoleId receiver = 0;
  SignatureId signature = 0;
  ActionId action = 0;
  TransitionId id = 0;
  std::shared_ptr<const Guard> guard;  ///< null if the step is always possible and sets no register
  ExprPtr invariant;                   ///< must hold of the registers and payload whenever the step is taken
  std::vector<std::string> payload_names;
  Place place;

  [[nodiscard]] bool involves(RoleId role) const { return sender == role || receiver == role; }

  /// The event that the step is to a role which it involves.
  [[nodiscard]] EventKind kind_for(RoleId role) const {
    assert(involves(role));
    return sender == role ? EventKind::send : EventKind::receive;
  }
};

/// A transition taken with values.
struct Step {
  TransitionId transition = 0;
  Values values;
};
using Path = std::vector<Step>;

struct State {
  std::string name;
  bool final = false;
  Place place;
};

/// A graph of message exchanges, as `ProtocolBuilder` makes it. It need not be well-formed.
struct Protocol {
  std::string name;
  std::vector<std::string> roles;
  std::vector<Register> registers;
  std::vector<Signature> signatures;
  std::vector<State> states;
  StateId initial = 0;
  std::vector<Transition> transitions;      ///< sorted by `from`
  std::vector<TransitionId> first_leaving;  ///< by state, with one more at the end
  bool has_data = false;                    ///< some transition has a guard or an invariant
  Sources sources;
  std::vector<std::string> warnings;
  Network network;
  TableCache tables;

  /// The one `Table` that is built from this protocol, which must not change afterwards.
  template <typename Table>
  [[nodiscard]] const Table& table() const {
    return tables.get<Table>(*this);
  }

  [[nodiscard]] std::span<const Transition> leaving(StateId state) const {
    return {transitions.data() + first_leaving[state], transitions.data() + first_leaving[state + 1]};
  }
  /// Some transition from `state` involves `role`.
  [[nodiscard]] bool can_act(RoleId role, StateId state) const;
  [[nodiscard]] Values initial_registers() const;
  [[nodiscard]] Type payload_type(const Transition& transition, std::size_t index) const;
  [[nodiscard]] const Signature& signature_of(const Message& message) const {
    return message.signature() == foreign_signature ? message.foreign_spelling() : signatures[message.signature()];
  }
  /// Throws an `Error` that suggests the near name.
  [[nodiscard]] RoleId role_named(const std::string& role) const;
  [[nodiscard]] Event event_of(EventKind kind, const Step& step) const;
  /// Each message of `path`, sent and at once received.
  [[nodiscard]] Trace trace_of(const Path& path) const;
};

/// "unknown role 'x'", with the near name or else all of them.
std::string unknown_role(const std::string& name, const std::vector<std::string>& roles);

}  // namespace parley
