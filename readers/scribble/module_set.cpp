#include "readers/scribble/module_set.hpp"

#include "base/io/input.hpp"
#include "base/limits.hpp"
#include "base/text/unicode.hpp"
#include "base/text/wording.hpp"
#include "readers/scribble/unroll.hpp"

#include <algorithm>
#include <filesystem>
#include <utility>

namespace parley::scribble {
namespace {

namespace fs = std::filesystem;

/// The file of module `a.b.C` lies two folders below its root.
std::vector<fs::path> import_roots(const Source& main, const std::string& module, const ReadOptions& options) {
  std::vector<fs::path> roots(options.import_paths.begin(), options.import_paths.end());
  const fs::path folder = fs::path(main.name()).parent_path();
  fs::path root = folder;
  for (auto dots = std::count(module.begin(), module.end(), '.'); dots > 0; --dots) root /= "..";
  roots.push_back(root.lexically_normal());
  if (root != folder) roots.push_back(folder);
  return roots;
}

}  // namespace

ModuleSet::ModuleSet(Sources& sources, const ReadOptions& options) {
  modules_.push_back(parse_module(sources.files.front().text(), 0));
  by_module_name_[modules_.front().name] = 0;
  for (std::size_t file = 0; file < modules_.size(); ++file) {
    for (std::size_t i = 0; i < modules_[file].imports.size(); ++i) {
      const Name wanted = modules_[file].imports[i].module;
      const std::size_t index = load(sources, wanted, options);
      modules_[file].imports[i].index = index;
    }
  }
  parameters_.emplace(modules_, options.parameters);
  for (std::size_t file = 0; file < modules_.size(); ++file) {
    for (Declaration& declaration : modules_[file].declarations) {
      if (declaration.is_global) by_protocol_name_.emplace(std::pair(file, declaration.name.text), &declaration);
      // With sizes, only a protocol that is used is written out, and only its parameters count.
      if (parameters_->empty() && !declaration.has_indices) bind(declaration);
    }
  }
}

void ModuleSet::bind(Declaration& declaration) {
  if (declaration.fault || std::exchange(declaration.is_bound, true)) return;
  try {
    if (declaration.has_indices) unroll(declaration, *parameters_, room_);
    bind_names(declaration, variables_, *parameters_);
  } catch (const PlacedError& fault) {
    declaration.fault = fault;
  }
}

std::size_t ModuleSet::load(Sources& sources, const Name& module, const ReadOptions& options) {
  const auto [entry, is_new] = by_module_name_.try_emplace(module.text, modules_.size());
  if (!is_new) return entry->second;
  if (modules_.size() > limits::imports) {
    throw PlacedError(Error::Kind::unsupported, module.place,
                      "this is past the limit of " + counted(limits::imports, "import"));
  }
  std::string relative = module.text;
  std::replace(relative.begin(), relative.end(), '.', '/');
  relative += ".scr";
  std::vector<std::string> tried;
  if (options.imports) {
    // Stored imports stand in the order in which they were first asked for.
    if (modules_.size() <= options.imports->size())
      sources.files.push_back((*options.imports)[modules_.size() - 1]);
    tried.emplace_back("the stored files");
  } else {
    for (const fs::path& root : import_roots(sources.files.front(), modules_.front().name, options)) {
      const fs::path path = (root / relative).lexically_normal();
      tried.push_back(printable(path.string()));
      if (std::error_code ignored; !fs::exists(path, ignored)) continue;
      sources.files.push_back(read_source(path));
      break;
    }
  }
  if (sources.files.size() == modules_.size()) {
    throw PlacedError(Error::Kind::error, module.place,
                      "cannot find the module " + in_quotes(module.text) + " in " + listed(tried, "or") +
                          "; name its root with --import-path");
  }
  modules_.push_back(parse_module(sources.files.back().text(), static_cast<std::uint32_t>(modules_.size())));
  return entry->second;
}

const Declaration& ModuleSet::find(std::size_t module, const std::string& name, Place use, Error::Kind kind) {
  const auto [first, last] = by_protocol_name_.equal_range({module, name});
  if (first == last) {
    std::vector<std::string> known;
    for (const Declaration& declaration : modules_[module].declarations) {
      if (declaration.name.text == name && declaration.fault) throw PlacedError(*declaration.fault);
      known.push_back(declaration.name.text);
    }
    const std::string hint = suggestion(name, known);
    throw PlacedError(kind, use,
                      "there is no protocol " + in_quotes(name) +
                          (hint.empty() && !known.empty() ? "; the file has " + printable(listed(known)) : hint));
  }
  if (std::next(first) != last) {
    throw PlacedError(Error::Kind::ill_formed, std::next(first)->second->name.place,
                      "the protocol " + in_quotes(name) + " is declared twice");
  }
  bind(*first->second);
  if (const std::optional<PlacedError>& fault = first->second->fault) throw PlacedError(*fault);
  return *first->second;
}

const Declaration& ModuleSet::main_protocol(const std::string& name) {
  if (!name.empty()) {
    const std::string prefix = modules_.front().name + ".";
    return find(0, name.starts_with(prefix) ? name.substr(prefix.size()) : name, {}, Error::Kind::error);
  }
  const std::vector<Declaration>& all = modules_.front().declarations;
  if (all.empty()) throw PlacedError(Error::Kind::error, {}, "the file holds no protocol");
  const auto is_global = [](const Declaration& each) { return each.is_global; };
  if (std::ranges::none_of(all, is_global)) return find(0, all.front().name.text, {}, Error::Kind::error);
  const bool only_auxiliary =
      std::all_of(all.begin(), all.end(), [](const Declaration& each) { return each.auxiliary; });
  std::vector<std::string> names;
  Place place;
  for (const Declaration& declaration : all) {
    if (!declaration.is_global || (declaration.auxiliary && !only_auxiliary)) continue;
    if (names.empty() || names.back() != declaration.name.text) names.push_back(declaration.name.text);
    place = declaration.name.place;
  }
  if (names.size() > 1) {
    throw PlacedError(
        Error::Kind::error, place,
        "the file holds several protocols; choose " + printable(listed(names, "or")) + " with --protocol");
  }
  return find(0, names.front(), place, Error::Kind::error);
}

const Declaration& ModuleSet::callee(const Name& name) {
  const std::size_t from = name.place.file;
  const std::size_t dot = name.text.rfind('.');
  if (dot == std::string::npos) return find(from, name.text, name.place, Error::Kind::ill_formed);
  const std::string prefix = name.text.substr(0, dot);
  const auto in_module = [&](std::size_t module) -> const Declaration& {
    return find(module, name.text.substr(dot + 1), name.place, Error::Kind::ill_formed);
  };
  std::vector<std::string> known{modules_[from].name};
  if (prefix == modules_[from].name) return in_module(from);
  for (const Import& import : modules_[from].imports) {
    if (prefix == import.alias || prefix == import.module.text) return in_module(import.index);
    known.push_back(import.alias.empty() ? import.module.text : import.alias);
  }
  if (modules_[from].name.ends_with("." + prefix)) return in_module(from);
  for (const Import& import : modules_[from].imports) {
    if (import.module.text.ends_with("." + prefix)) return in_module(import.index);
  }
  throw PlacedError(Error::Kind::ill_formed, name.place,
                    "the module " + in_quotes(prefix) + " is not imported" + suggestion(prefix, known));
}

}  // namespace parley::scribble
