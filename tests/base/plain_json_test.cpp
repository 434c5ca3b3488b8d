#include "base/json/document.hpp"
#include "base/json/writer.hpp"
#include "base/random.hpp"
#include "tests/support/property.hpp"
#include "tests/support/reading.hpp"

namespace parley::test {
namespace {

std::string reading(const std::string& text) {
  const std::string read = outcome([&] {
    const JsonDocument json("t", text);
    std::string offsets;
    for (const JsonNode* node = &json.root(); node != &json.root() + json.root().extent; ++node) {
      offsets +=
          " " + std::to_string(node->offset) + (node->key.empty() ? "" : "/" + std::to_string(node->key_offset));
    }
    return Json::canonical(json.root()).str() + offsets;
  });
  return read.starts_with("error") ? "error" : read;
}

TEST(PlainJson, ReadsAsTheLibraryDoes) {
  const std::string line =
      R"({"a": [1,-20, 0,-0.25,7.0,true,false,null,"x y",{}], "b":{"c":[],"d":922337203685477580}})";
  const std::string letters = R"({}[]":,-0179.e\ abtn)";
  Tally tally;
  for_all(5000, [&](const Case& made) {
    Random random(made.seed);
    std::string text = line;
    for (std::size_t edits = random.below(3); edits > 0; --edits) {
      text.replace(random.below(text.size()), random.below(2), random.below(2),
                   letters[random.below(letters.size())]);
    }
    // A tab is outside the subset that is read without the library.
    require(reading(text) == reading(text + "\t"), "both ways agree on " + text);
    tally.count(reading(text) == "error" ? "refused" : "read");
  });
  tally.expect_at_least({{"refused", 500}, {"read", 500}});
}

}  // namespace
}  // namespace parley::test
