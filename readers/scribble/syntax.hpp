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

/// A role or a parameter where it is declared, or where it is passed: `Buyer as B`.
struct Aliased : Name {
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

struct Statement {
  enum class Kind : std::uint8_t { message, choice, loop, jump, call };
  Kind kind = Kind::message;
  Place place;
  Name name;                          ///< of the loop or the protocol called
  std::vector<Aliased> roles;         ///< sender and receivers, the chooser, or the roles passed
  std::vector<MessageForm> messages;  ///< the message, or the arguments in `<>`
  std::vector<Block> blocks;
  std::vector<Variable> variables;
  ExprPtr invariant;
  std::vector<Argument> arguments;
  std::vector<Remark> remarks;
};

struct Declaration {
  Name name;
  bool auxiliary = false;
  bool is_global = true;  ///< local and nested protocols have names of their own
  std::vector<Aliased> parameters;
  std::vector<Aliased> roles;
  std::vector<Variable> variables;
  ExprPtr invariant;
  Block body;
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

struct Module {
  std::string name;
  std::vector<Import> imports;
  std::vector<Declaration> declarations;
  std::vector<Warning> warnings;
};

Module parse_module(std::string_view text, std::uint32_t file);

}  // namespace parley::scribble
