#pragma once

#include "base/random.hpp"
#include "protocol/message.hpp"

#include <compare>
#include <functional>
#include <map>
#include <string>
#include <vector>

/// Protocols with `par` and `try` as syntax trees, which share no code with the product's graph.
namespace parley::test {

/// The roles are A, B, C and D.
inline constexpr std::size_t most_roles = 4;

/// An event whose message is one letter. A time-out has none.
struct Act {
  EventKind kind = EventKind::send;
  RoleId from = 0;
  RoleId to = 0;
  char label = 0;

  [[nodiscard]] RoleId actor() const { return kind == EventKind::send ? from : to; }
  auto operator<=>(const Act&) const = default;
};
using Acts = std::vector<Act>;

/// The values of the variables, by name. `true` is 1.
using Environment = std::map<std::string, int>;
/// As text for the product, and as code for the reference.
struct Formula {
  std::string text;
  std::function<bool(const Environment&)> holds;
};

/// Where messages have payloads, `a` carries an int and `b` a bool. An act then has one of these in place of the
/// label.
inline constexpr std::string_view int_letters = "012";
inline constexpr std::string_view bool_letters = "FT";

struct Statement;
using Body = std::vector<Statement>;

struct Statement {
  enum class Kind : std::uint8_t {
    message,
    choice,
    par,
    attempt,  ///< its bodies are that of the `try` and the handler
    loop,
    repeat,  ///< continues the innermost loop
  };

  Kind kind = Kind::message;
  std::vector<Body> bodies;
  /// The rest is of a message.
  Act send;
  std::string variable;
  std::vector<Formula> guard;
  std::vector<Formula> assertions;  ///< after it
};

struct Tree {
  std::size_t roles = most_roles;
  Body body;
};

/// As Scribble.
std::string text_of(const Tree& tree);
/// One numbered event a line.
std::string shown(const Acts& acts);

/// The statements of that kind, at any depth.
std::vector<const Statement*> all_of_kind(const Body& body, Statement::Kind kind);
/// The sends that `body` can open with.
Acts openers_of(const Body& body);
/// Stricter than the product: branches that open alike are refused, not merged.
bool is_well_formed(const Body& body);

/// Which of the hard shapes it has: "par", "try", "loop", "nested-par", "three-branches", "par-opens-choice",
/// "try-opens-choice", "try-of-choice", "try-in-par", "par-in-try", "loop-in-par", "par-in-loop", "shared-channel".
std::vector<std::string> shapes_of(const Tree& tree);

/// Well-formed, with a `par` or a `try`, and small enough for a `Listing`.
Tree random_tree(Random& random, std::size_t size);
/// The same with at least one loop, so it has no `Listing`.
Tree random_looping_tree(Random& random, std::size_t size);
/// Gives the messages payloads of few values, and guards that read earlier ones. These may leave a state stuck.
Tree with_guards(Tree tree, Random& random);
/// A random tree with guards, and now and then an assertion, that is small enough for a `Listing`.
Tree random_guarded_tree(Random& random, std::size_t size);

}  // namespace parley::test
