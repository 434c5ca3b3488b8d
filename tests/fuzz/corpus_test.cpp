#include <gtest/gtest.h>

#include <filesystem>
#include <fstream>
#include <sstream>

#include "tests/fuzz/targets.hpp"

namespace parley {
namespace {

namespace fs = std::filesystem;

TEST(FuzzCorpus, InputsNamedGoodAreAcceptedAndTheRestRefused) {
  for (const FuzzTarget& target : fuzz_targets()) {
    const fs::path folder = fs::path(PARLEY_SOURCE_DIR) / "tests/fuzz/corpus" / target.name;
    ASSERT_FALSE(fs::is_empty(folder)) << folder;
    for (const fs::directory_entry& entry : fs::directory_iterator(folder)) {
      const fs::path& path = entry.path();
      SCOPED_TRACE(path.string());
      std::ostringstream bytes;
      bytes << std::ifstream(path, std::ios::binary).rdbuf();
      EXPECT_EQ(target.accepts(bytes.str()), path.filename().string().starts_with("good-"));
    }
  }
}

}  // namespace
}  // namespace parley
