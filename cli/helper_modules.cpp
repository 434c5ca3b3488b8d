#include "cli/helper_modules.hpp"

#include <cstdlib>
#include <filesystem>
#include <string>

namespace parley::cli {
namespace {

void append_to_path(const char* variable, const std::filesystem::path& folder) {
  // NOLINTBEGIN(concurrency-mt-unsafe): no other thread runs yet.
  const char* old = std::getenv(variable);
  const std::string before = old == nullptr || *old == '\0' ? "" : std::string(old) + ":";
  setenv(variable, (before + folder.string()).c_str(), 1);
  // NOLINTEND(concurrency-mt-unsafe)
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
    append_to_path("PYTHONPATH", modules / "python");
    append_to_path("NODE_PATH", modules / "node");
    return;
  }
}

}  // namespace parley::cli
