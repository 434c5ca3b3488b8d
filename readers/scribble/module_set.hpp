#pragma once

#include "base/limits.hpp"
#include "readers/read.hpp"
#include "readers/scribble/parameters.hpp"
#include "readers/scribble/syntax.hpp"

#include <map>

namespace parley::scribble {

/// A file with all that it imports.
class ModuleSet {
 public:
  ModuleSet(Sources& sources, const ReadOptions& options);

  /// The protocol of that name in the first file, or its only one if `name` is empty.
  const Declaration& main_protocol(const std::string& name);
  /// What a `do` refers to.
  const Declaration& callee(const Name& name);
  /// Every named payload item and loop variable, by its number.
  [[nodiscard]] std::vector<Variable>& variables() { return variables_; }
  [[nodiscard]] const Parameters& parameters() const { return *parameters_; }

  [[nodiscard]] const std::vector<Module>& modules() const { return modules_; }

 private:
  std::size_t load(Sources& sources, const Name& module, const ReadOptions& options);
  const Declaration& find(std::size_t module, const std::string& name, Place use, Error::Kind kind);
  void bind(Declaration& declaration);

  std::vector<Module> modules_;  // by file
  std::map<std::string, std::size_t> by_module_name_;
  std::multimap<std::pair<std::size_t, std::string>, Declaration*> by_protocol_name_;
  std::optional<Parameters> parameters_;
  std::size_t room_ = limits::states;  // for the statements of ranges
  std::vector<Variable> variables_;
};

/// Resolves the names in the guards of `declaration`, and numbers its variables into `variables`.
/// A variable becomes `Op::current`, except in the guard of the message that carries it.
void bind_names(Declaration& declaration, std::vector<Variable>& variables, Parameters& parameters);

}  // namespace parley::scribble
