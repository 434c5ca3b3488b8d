#pragma once

#include "readers/scribble/parameters.hpp"
#include "readers/scribble/syntax.hpp"

#include <map>
#include <string>
#include <vector>

namespace parley::scribble {

/// What the names in a guard mean at one point of a protocol: variables, the variables of a family's members, the
/// indices of `foreach`, and parameters. The later hides the earlier.
class Scope {
 public:
  /// The variable that a payload item is in one round of a `foreach`.
  struct Member {
    std::uint32_t value = 0;
    std::uint32_t received = 0;
    std::size_t round = 0;  ///< tells the rounds of all loops apart
    std::string family;
    std::int64_t index = 0;
  };
  struct Entry {
    enum class Kind : std::uint8_t { variable, members, ambiguous };

    Kind kind = Kind::variable;
    std::string name;
    std::string type;
    std::uint32_t id = 0;  ///< of a variable
    std::vector<Member> members;
  };

  Scope(Parameters& parameters, const Declaration& declaration)
      : parameters_(parameters), declaration_(declaration) {}

  /// `payload` is that of the message whose guard `expr` is.
  ExprPtr bound(const ExprPtr& expr, const std::vector<Variable>& payload = {});
  /// Of variables.
  [[nodiscard]] std::vector<std::string> names(const std::vector<Variable>& payload) const;

  std::vector<Entry> entries;
  std::vector<const Round*> rounds;  ///< that enclose the point

 private:
  [[nodiscard]] const Entry* find(const std::string& name) const;
  [[nodiscard]] Type type_of(const std::string& type, Place use) const;
  [[nodiscard]] std::vector<Parameter> indices() const;
  ExprPtr lookup(const Expr& used, const std::vector<Variable>& payload);
  [[nodiscard]] ExprPtr value_of(const Entry& entry, const Member& member, Place use) const;
  [[nodiscard]] ExprPtr member_at(const Entry& entry, std::int64_t index, Place use) const;
  [[nodiscard]] const Entry* members_named(const Expr& node, const std::vector<Variable>& payload) const;
  ExprPtr over_members(const Expr& function, const std::vector<Variable>& payload);

  Parameters& parameters_;
  const Declaration& declaration_;
  std::optional<std::size_t> counted_round_;  // while `count` or its like is written out
};

}  // namespace parley::scribble
