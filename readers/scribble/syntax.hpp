#pragma once

#include "protocol/guard/expr.hpp"
#include "protocol/protocol.hpp"

#include <optional>
#include <string>
#include <vector>

/// The syntax tree that plain Scribble, nuScr and Session* share.
namespace parley::scribble {

struct Name {
  std::string text;
  Place place;
};

/// A role or a parameter where it is declared, or where it is passed: `Buyer as B`.
struct Aliased : Name {
  /// `W[first]` or `W[first, last]`, as parsed. In a header they give the family's size.
  ExprPtr first;
  ExprPtr last;
  /// After `unroll`: the member, or 0 where only the family is named, as in an empty range. Nothing for a bare
  /// name.
  std::optional<std::int64_t> index;
  std::string alias;  ///< when passed, the name that it has in the protocol called

  [[nodiscard]] bool is_called(const std::string& name) const {
    return text == name || (alias == name && !name.empty());
  }
};

/// An annotation with no operator. It is free text, unless it turns out to name a variable.
struct Remark {
  std::string text;
  Place place;
};

struct Warning {
  Place place;
  std::string text;
};

/// A named payload item or a loop variable. `bind_names` gives it its number.
struct Variable {
  std::string name;
  std::string type;
  Place place;
  std::string owner;  ///< the role of its Session* group, if any
  ExprPtr initial;
  std::uint32_t id = 0;
  /// Of a payload item inside a `foreach`: the variable that says whether it was received in this pass.
  std::optional<std::uint32_t> received;
};

/// `label(items)`, or a bare name: a signature, a type or a parameter.
struct MessageForm {
  Name label;
  bool bare = false;
  std::vector<Variable> items;
  ExprPtr guard;
  std::string alias;  ///< of an argument that is passed by name
};

/// A new value for a loop variable, after `continue` or `do`.
struct Argument {
  std::string owner;
  ExprPtr value;
};

struct Statement;
using Block = std::vector<Statement>;

/// One round of a `foreach`.
struct Round {
  std::string family;              ///< of its first range
  std::vector<Parameter> indices;  ///< one for each range
};

struct Statement {
  /// An `attempt` is a `try`, and has its body and its handler. `each` is a `foreach`: it has its body as parsed,
  /// and after `unroll` one for each round.
  enum class Kind : std::uint8_t { message, choice, loop, jump, call, par, each, attempt, assertion };

  Kind kind = Kind::message;
  bool is_parallel = false;  ///< `par foreach`
  Place place;
  /// These two are as parsed, for edits: where it ends, with its annotations, and where each block's contents
  /// begin.
  std::uint32_t end = 0;
  std::vector<std::uint32_t> openings;
  Name name;  ///< of the loop or the protocol called, or the text of the assertion
  /// Sender and receivers, the chooser, the roles passed, the one that may give up, or the ranges, each with the
  /// name of its index as `alias`.
  std::vector<Aliased> roles;
  std::vector<Round> rounds;
  std::vector<MessageForm> messages;  ///< the message, or the arguments in `<>`
  std::vector<Block> blocks;
  /// Those of a loop. A `foreach` has the payload items that its body names, and once it is bound what a pass
  /// resets.
  std::vector<Variable> variables;
  ExprPtr invariant;  ///< or the assertion
  std::vector<Argument> arguments;
  std::vector<Remark> remarks;
};

struct Declaration {
  Name name;
  bool auxiliary = false;
  bool has_indices = false;
  bool is_bound = false;
  std::vector<std::string> free_names;  ///< in its indices, and so parameters
  bool is_global = true;                ///< local and nested protocols have names of their own
  std::vector<Aliased> parameters;
  std::vector<Aliased> roles;
  std::vector<Variable> variables;
  ExprPtr invariant;
  Block body;
  std::uint32_t opening = 0;  ///< where the contents of the body begin
  std::vector<Remark> remarks;
  /// These two matter only if this protocol is used.
  std::optional<PlacedError> fault;
  std::vector<Warning> warnings;
};

struct Import {
  Name module;
  std::string alias;
  std::size_t index = 0;  ///< among the loaded modules
};

struct Constant {
  Name name;
  ExprPtr value;
};

struct Module {
  std::string name;
  std::vector<Constant> constants;
  std::vector<Import> imports;
  std::vector<Declaration> declarations;
  std::vector<Warning> warnings;
};

Module parse_module(std::string_view text, std::uint32_t file);

}  // namespace parley::scribble
