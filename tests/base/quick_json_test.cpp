#include "base/json/document.hpp"
#include "base/json/writer.hpp"
#include "base/random.hpp"
#include "tests/support/property.hpp"
#include "tests/support/reading.hpp"

namespace parley::test {
namespace {

/// The value, and the error that points at each node and at each key.
std::string shown(const JsonDocument& json) {
  std::string text = Json::canonical(json.root()).str();
  for (const JsonNode* node = &json.root(); node != &json.root() + json.root().extent; ++node) {
    text += outcome([&]() -> std::string { json.fail(node->offset, "value"); });
    if (!node->key.empty()) text += outcome([&]() -> std::string { json.fail(node->key_offset, "key"); });
  }
  return text;
}

TEST(QuickJson, ReadsALineAsAFileIsRead) {
  const std::string line =
      R"({"a": [1,-20, 0,-0.25,7.0,true,false,null,"x \"y\u00e9",{}], "b":{"c":[],"d":9223372036854775807}})";
  const std::string letters = R"({}[]":,-0179.e\ abcdtn)";
  Tally tally;
  JsonDocument reused;
  for_all(2000, [&](const Case& made) {
    Random random(made.seed);
    std::string text = line;
    for (std::size_t edits = random.below(3); edits > 0; --edits) {
      text.replace(random.below(text.size()), random.below(2), random.below(2),
                   letters[random.below(letters.size())]);
    }
    const std::string as_file = outcome([&] { return shown(JsonDocument("t", text)); });
    const std::string as_line = outcome([&] {
      reused.parse("t", text);
      return shown(reused);
    });
    require(as_file == as_line, "both ways agree on " + text + "\n" + as_file + "\n" + as_line);
    tally.count(as_file.starts_with("error") ? "refused" : "read");
  });
  tally.expect_at_least({{"refused", 200}, {"read", 200}});
}

}  // namespace
}  // namespace parley::test
