#pragma once

#include "base/components.hpp"
#include "base/text/source.hpp"
#include "protocol/guard/expr.hpp"
#include "protocol/message.hpp"
#include "protocol/network.hpp"
#include "protocol/sight.hpp"
#include "protocol/table_cache.hpp"

#include <cassert>
#include <map>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

namespace parley {

class Guard;

/// Numbers the triples of sender, receiver and signature, and the time-outs of each channel: the alphabet of a
/// protocol without data.
using ActionId = std::uint32_t;
using BranchId = std::uint32_t;
using BlockId = std::uint32_t;

/// The states outside every block.
inline constexpr BranchId main_branch = 0;
inline constexpr BlockId no_block = UINT32_MAX;

struct Register {
  std::string name;
  Value initial;
};

struct Assertion {
  ExprPtr condition;  ///< over the payload, and the registers before the step
  std::string text;   ///< as written
  Place place;
};

struct Transition {
  enum class Kind : std::uint8_t {
    message,
    timeout,  ///< the twin of a message: its sender sees the same send, and its receiver gives up on it
    /// These two are silent: they have no roles, and their guards only set registers, apart from a `Gate`.
    fork,  ///< starts the branches of `block`, and leads to its state `inside`
    join,  ///< leaves that state, once all branches have ended
  };

  StateId from = 0;
  StateId to = 0;
  RoleId sender = 0;
  RoleId receiver = 0;
  SignatureId signature = 0;
  ActionId action = 0;
  ActionId receivers_action = 0;  ///< `action`, except for a time-out
  TransitionId id = 0;
  BlockId block = no_block;
  Kind kind = Kind::message;
  /// Set only where the checker has written branches one after another: the sender and the receiver in their
  /// branch.
  Blocking lanes{no_role, no_role};
  std::shared_ptr<const Guard> guard;  ///< null if the step is always possible and sets no register
  ExprPtr invariant;                   ///< must hold of the registers and payload whenever the step is taken
  std::vector<Assertion> assertions;
  std::vector<std::string> payload_names;
  Place place;

  [[nodiscard]] bool is_silent() const { return kind >= Kind::fork; }
  [[nodiscard]] bool times_out() const { return kind == Kind::timeout; }
  [[nodiscard]] bool involves(RoleId role) const { return role != no_role && (sender == role || receiver == role); }
  /// These three are for a role that the step involves: the event that it is to that role, what that looks like
  /// without values, and whether the role sees the values.
  [[nodiscard]] EventKind kind_for(RoleId role) const {
    assert(involves(role));
    return sender == role ? EventKind::send : times_out() ? EventKind::timeout : EventKind::receive;
  }
  [[nodiscard]] ActionId action_for(RoleId role) const { return sender == role ? action : receivers_action; }
  [[nodiscard]] bool shows_payload_to(RoleId role) const {
    return sender == role || (receiver == role && !times_out());
  }
  /// The role needs no message in order to take it: it sends, or gives up.
  [[nodiscard]] bool is_up_to(RoleId role) const { return sender == role || (receiver == role && times_out()); }
  [[nodiscard]] RoleId peer_of(RoleId role) const { return sender == role ? receiver : sender; }
  /// Its guard can keep it from being taken.
  [[nodiscard]] bool has_conditions() const;
};

bool have_same_conditions(const Transition& a, const Transition& b);

/// A transition taken with values.
struct Step {
  TransitionId transition = 0;
  Values values;
};
using Path = std::vector<Step>;

struct State {
  std::string name;
  bool final = false;  ///< its branch ends here
  Place place;
  BranchId branch = main_branch;
};

/// A part of the graph that no transition enters or leaves.
struct Branch {
  std::string name;  ///< "2", or "W[2]" in a `par foreach`
  StateId entry = 0;
  BlockId block = no_block;
};

/// A `par`. While its branches run, the branch around it stays in the state `inside`.
struct Block {
  StateId inside = 0;
  std::vector<BranchId> branches;
};

struct Parameter {
  std::string name;
  std::int64_t value = 0;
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
  std::vector<Branch> branches{1};          ///< the main one first, and each after the one around it
  std::vector<Block> blocks;
  std::vector<Parameter> parameters;  ///< the sizes that it was expanded for
  bool has_data = false;              ///< some transition has a guard, an invariant or an assertion
  bool has_timeouts = false;
  bool has_assertions = false;
  Sources sources;
  std::vector<std::string> warnings;
  Network network;
  Sight sight;  ///< only the monitor heeds it
  TableCache tables;

  [[nodiscard]] RoleId role_count() const { return static_cast<RoleId>(roles.size()); }
  /// The one `Table` that is built from this protocol, which must not change afterwards.
  template <typename Table>
  [[nodiscard]] const Table& table() const {
    return tables.get<Table>(*this);
  }

  [[nodiscard]] std::span<const Transition> leaving(StateId state) const {
    return {transitions.data() + first_leaving[state], transitions.data() + first_leaving[state + 1]};
  }
  /// A send alone does not fix the next state, or there are several states at once.
  [[nodiscard]] bool is_concurrent() const { return has_timeouts || !blocks.empty(); }
  /// A copy.
  [[nodiscard]] Protocol on(Network other) const;
  [[nodiscard]] Protocol seen_with(Sight other) const;
  [[nodiscard]] std::vector<RoleId> seen_roles() const;
  /// The branch in which `branch`'s block stands.
  [[nodiscard]] BranchId branch_around(BranchId branch) const {
    return states[blocks[branches[branch].block].inside].branch;
  }
  /// The block whose state `inside` this is, or `no_block`.
  [[nodiscard]] BlockId block_at(StateId state) const {
    const std::span<const Transition> ways = leaving(state);
    return !ways.empty() && ways.front().kind == Transition::Kind::join ? ways.front().block : no_block;
  }
  /// Where control can go next, into branches and out of them too.
  [[nodiscard]] Adjacency successors() const;
  /// A message has its time-out beside it, under the same conditions, or a time-out its message.
  [[nodiscard]] bool has_twin(const Transition& step) const;
  /// The transitions that reports count: all but forks and joins.
  [[nodiscard]] std::size_t message_count() const;
  /// A log with this protocol's `sight` has an event of the step.
  [[nodiscard]] bool shows(const Transition& step) const {
    return !step.is_silent() && !sight.hides(step.sender, step.receiver);
  }
  /// Some transition from `state` involves `role`.
  [[nodiscard]] bool can_act(RoleId role, StateId state) const;
  [[nodiscard]] Values initial_registers() const;
  [[nodiscard]] Type payload_type(const Transition& transition, std::size_t index) const;
  [[nodiscard]] const Signature& signature_of(const Message& message) const {
    return message.signature() == foreign_signature ? message.foreign_spelling() : signatures[message.signature()];
  }
  /// Also by the bare name of a family that has one member. Throws an `Error` that suggests the near name.
  [[nodiscard]] RoleId role_named(const std::string& role) const;
  /// That role, or all members of that family. Throws likewise.
  [[nodiscard]] std::vector<RoleId> roles_named(const std::string& role_or_family) const;
  [[nodiscard]] Event event_of(EventKind kind, const Step& step) const;
  /// What the step is to a role that it involves.
  [[nodiscard]] Event event_for(RoleId role, const Step& step) const {
    return event_of(transitions[step.transition].kind_for(role), step);
  }
  /// Each message of `path`, sent and at once received or given up on.
  [[nodiscard]] Trace trace_of(const Path& path) const;
};

/// "W" for the role "W[2]", and "" for one that is no member of a family.
std::string family_of(const std::string& role);

/// "unknown role 'x'", with the near name or else all of them.
std::string unknown_role(const std::string& name, const std::vector<std::string>& roles);

}  // namespace parley
