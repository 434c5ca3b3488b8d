#pragma once

#include "protocol/builder.hpp"
#include "readers/scribble/syntax.hpp"

#include <map>
#include <optional>
#include <set>
#include <string>
#include <vector>

namespace parley::scribble {

/// The numbers that a protocol is expanded for: from `--set`, else from `const`, else a default.
class Parameters {
 public:
  /// Throws `Error` if `given` has a name that no module has.
  Parameters(const std::vector<Module>& modules, const std::vector<Parameter>& given);

  [[nodiscard]] bool empty() const { return entries_.empty(); }
  [[nodiscard]] std::vector<std::string> names() const;
  /// Nothing if the name is no parameter's. One of `indices` hides it, the last first.
  std::optional<std::int64_t> value_of(const Expr& name, const std::vector<Parameter>& indices);
  std::int64_t evaluate_index(const ExprPtr& index, const std::vector<Parameter>& indices);
  /// Those that were asked for, with a warning for each that has the default.
  void add_used_to(ProtocolBuilder& builder) const;

 private:
  struct Entry {
    std::optional<std::int64_t> value;
    const Constant* constant = nullptr;
    bool is_being_computed = false;
    std::optional<Place> first_use;
  };

  std::map<std::string, Entry> entries_;
  std::set<std::string> index_names_;
  std::size_t depth_ = 0;
};

}  // namespace parley::scribble
