#pragma once

#include <optional>
#include <string>
#include <vector>

#include "protocol/guard/expr.hpp"

/// The syntax tree that plain Scribble, nuScr and Session* share.
namespace parley::scribble {

struct Name {
  std::string text;
  Place place;
};

/// A named payload item or a loop variable. `bind_names` gives it its number.
struct Variable {
  std::string name;
  std::string type;
  Place place;
  std::string owner;  ///< the role of its Session* group, if any
  ExprPtr initial;
  std::uint32_t id = 0;
};

/// `label(items)`, or a bare name: a signature, a type or a parameter.
struct MessageForm {
  Name label;
  bool bare = false;
  std::vector<Variable> items;
  ExprPtr guard;
};

/// A new value for a loop variable, after `continue` or `do`.
struct Argument {
  std::string owner;
  ExprPtr value;
};

struct Statement;
using Block = std::vector<Statement>;

struct Statement {
  enum class Kind : std::uint8_t { message, choice, loop, jump, call };
  Kind kind = Kind::message;
  Place place;
  Name name;                          ///< of the loop or the protocol called
  std::vector<Name> roles;            ///< sender and receivers, the chooser, or the roles passed
  std::vector<MessageForm> messages;  ///< the message, or the arguments in `<>`
  std::vector<Block> blocks;
  std::vector<Variable> variables;
  ExprPtr invariant;
  std::vector<Argument> arguments;
};

struct Declaration {
  Name name;
  bool auxiliary = false;
  std::vector<Name> parameters;
  std::vector<Name> roles;
  std::vector<Variable> variables;
  ExprPtr invariant;
  Block body;
  /// A fault that matters only if this protocol is used.
  std::optional<PlacedError> fault;
};

struct Import {
  Name module;
  std::string alias;
  std::size_t index = 0;  ///< among the loaded modules
};

struct Module {
  std::string name;
  std::vector<Import> imports;
  std::vector<Declaration> declarations;
};

Module parse_module(std::string_view text, std::uint32_t file);

}  // namespace parley::scribble
