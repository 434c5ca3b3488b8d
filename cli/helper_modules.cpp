#include "cli/helper_modules.hpp"

#include <cstdlib>
#include <filesystem>
#include <string>

namespace parley::cli {
namespace {

void append_to(const char* variable, const char* separator, const std::string& item) {
  // NOLINTBEGIN(concurrency-mt-unsafe): no other thread runs yet.
  const char* old = std::getenv(variable);
  const std::string before = old == nullptr || *old == '\0' ? "" : std::string(old) + separator;
  setenv(variable, (before + item).c_str(), 1);
  // NOLINTEND(concurrency-mt-unsafe)
}

/// As one word of NODE_OPTIONS.
std::string quoted_for_node(const std::string& text) {
  std::string word = "\"";
  for (const char byte : text) word.append(byte == '"' || byte == '\\' ? "\\" : "").push_back(byte);
  return word + '"';
}

}  // namespace

void expose_helper_modules() {
  std::error_code error;
  const std::filesystem::path home = std::filesystem::read_symlink("/proc/self/exe", error).parent_path();
  if (error) return;
  // Beside the executable in a build, and beside its folder once installed.
  for (const std::filesystem::path& prefix : {home, home.parent_path()}) {
    const std::filesystem::path modules = prefix / "share" / "parley";
    if (!std::filesystem::is_directory(modules / "python", error)) continue;
    append_to("PYTHONPATH", ":", modules / "python");
    append_to("NODE_PATH", ":", modules / "node");
    // Node.js ignores NODE_PATH for `import`.
    if (const std::filesystem::path preload = modules / "node" / "parley" / "preload.js";
        std::filesystem::exists(preload, error))
      append_to("NODE_OPTIONS", " ", "--require " + quoted_for_node(preload));
    return;
  }
}

}  // namespace parley::cli
