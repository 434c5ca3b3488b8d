#include "readers/scribble/parameters.hpp"

#include "base/text/unicode.hpp"
#include "base/text/wording.hpp"
#include "protocol/guard/evaluate.hpp"
#include "readers/formats.hpp"
#include "readers/scanner.hpp"

#include <fmt/format.h>

#include <utility>

namespace parley::scribble {
namespace {

constexpr std::int64_t default_value = 3;

}  // namespace

Parameters::Parameters(const std::vector<Module>& modules, const std::vector<Parameter>& given) {
  for (const Module& module : modules) {
    for (const Constant& constant : module.constants) {
      const Constant*& known = entries_[constant.name.text].constant;
      if (known != nullptr && known->name.place.file == constant.name.place.file) {
        throw PlacedError(Error::Kind::ill_formed, constant.name.place,
                          "the constant " + in_quotes(constant.name.text) + " is declared twice");
      }
      if (known == nullptr) known = &constant;  // a file's own comes before that of one which it imports
    }
    for (const Declaration& declaration : module.declarations) {
      for (const std::string& name : declaration.free_names) entries_[name];
    }
  }
  for (const auto& [name, value] : given) {
    if (!entries_.contains(name)) throw unknown_parameter(name, names());
    entries_[name].value = value;
  }
}

std::vector<std::string> Parameters::names() const {
  std::vector<std::string> all;
  for (const auto& [name, entry] : entries_) all.push_back(name);
  return all;
}

std::optional<std::int64_t> Parameters::value_of(const Expr& name, const std::vector<Parameter>& indices) {
  for (auto index = indices.rbegin(); index != indices.rend(); ++index) {
    if (index->name != name.name) continue;
    index_names_.insert(name.name);
    return index->value;
  }
  const auto found = entries_.find(name.name);
  if (found == entries_.end()) return {};
  Entry& entry = found->second;
  if (!entry.first_use) entry.first_use = name.place;
  if (!entry.value && entry.constant != nullptr) {
    const NestingLevel level(depth_, name.place);
    if (std::exchange(entry.is_being_computed, true))
      throw PlacedError(Error::Kind::ill_formed, name.place,
                        "the constant " + in_quotes(name.name) + " depends on itself");
    entry.value = evaluate_index(entry.constant->value, {});
  }
  return entry.value.value_or(default_value);
}

std::int64_t Parameters::evaluate_index(const ExprPtr& index, const std::vector<Parameter>& indices) {
  const ExprPtr closed = substitute(index, [&](const Expr& name) {
    if (const std::optional<std::int64_t> value = value_of(name, indices)) return make_literal(*value, name.place);
    throw PlacedError(
        Error::Kind::ill_formed, name.place,
        in_quotes(name.name) + " is not a parameter or the index of a 'foreach'" + suggestion(name.name, names()));
  });
  check_type(closed, Type::integer);
  Value value;
  if (evaluate(*closed, {}, value) != Evaluation::ok)
    throw PlacedError(Error::Kind::ill_formed, index->place, "this divides by zero or does not fit in 64 bits");
  return value.as_int();
}

void Parameters::add_used_to(ProtocolBuilder& builder) const {
  for (const auto& [name, entry] : entries_) {
    if (!entry.first_use) continue;
    builder.add_parameter({name, entry.value.value_or(default_value)});
    if (entry.value) continue;
    builder.warn(
        *entry.first_use,
        fmt::format(
            "{0}{2} has no value, so it is {1}; give one with --set {0}=... or 'const {0} = ...;'", printable(name),
            default_value,
            index_names_.contains(name) ? " is used outside its 'foreach', where it is a parameter and" : ""));
  }
}

}  // namespace parley::scribble
