#include <cstdio>
#include <fstream>

#include "cli/manual/manual.hpp"

namespace {

bool save(const char* path, const std::string& text) {
  std::ofstream file(path);
  if (file << text << std::flush) return true;
  std::perror(path);
  return false;
}

}  // namespace

int main(int argc, char** argv) {
  if (argc != 3) {
    std::fputs("usage: parley_describe MANUAL_PAGE BASH_COMPLETION\n", stderr);
    return 2;
  }
  return save(argv[1], parley::cli::manual_page()) && save(argv[2], parley::cli::bash_completion()) ? 0 : 1;
}
