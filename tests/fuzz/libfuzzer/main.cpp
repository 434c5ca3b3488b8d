#include <cstdint>
#include <cstdio>
#include <cstdlib>

#include "tests/fuzz/targets.hpp"

namespace {

const parley::FuzzTarget& chosen_target() {
  const char* name = std::getenv("PARLEY_FUZZ_TARGET");  // NOLINT(concurrency-mt-unsafe): nothing sets it
  for (const parley::FuzzTarget& target : parley::fuzz_targets()) {
    if (name != nullptr && target.name == name) return target;
  }
  (void)std::fputs("PARLEY_FUZZ_TARGET must name a folder of tests/fuzz/corpus\n", stderr);
  std::_Exit(2);
}

}  // namespace

// NOLINTNEXTLINE(readability-identifier-naming): libFuzzer's name
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  static const parley::FuzzTarget& target = chosen_target();
  target.accepts({reinterpret_cast<const char*>(data), size});
  return 0;
}
