#include "base/json/writer.hpp"

#include <gtest/gtest.h>

#include "base/json/document.hpp"
#include "base/packet.hpp"

namespace parley {
namespace {

TEST(JsonWriter, TextNeverBecomesStructureInAnyLayout) {
  for (const JsonLayout layout : {JsonLayout::compact, JsonLayout::spaced, JsonLayout::one_a_line}) {
    for (const std::string text : {"", R"(","x":1,")", "\\", "a\nb\r\t\x01", "]}", "\x7f買😀"}) {
      const std::string written =
          JsonObject(layout).add(text, Json::array(std::vector{text}, Json::text, layout)).line();
      const JsonDocument json("written", written);
      EXPECT_EQ(json.root().extent, 3U) << written;
      EXPECT_EQ(json.string(*json.array(json.at(json.root(), text)).begin()), text);
    }
  }
}

TEST(JsonWriter, IndentsWhatIsNested) {
  const Json items = Json::array(std::vector{1U, 2U}, Json::number, JsonLayout::one_a_line);
  EXPECT_EQ(JsonObject(JsonLayout::one_a_line).add("a", items).add("b", Json()).line(),
            "{\n  \"a\": [\n    1,\n    2\n  ],\n  \"b\": null\n}\n");
}

struct Nested {
  std::int64_t number = 0;
  std::optional<std::string> text;
  std::vector<std::vector<bool>> rows;
  bool operator==(const Nested&) const = default;
};

TEST(Packet, GivesBackWhatWasPut) {
  const Nested full{.number = INT64_MIN, .text = std::string("a\0b", 3), .rows = {{}, {true, false}}};
  Packet packet(Packet().put(full).put(Nested()).put(UINT64_MAX).bytes());
  EXPECT_EQ(packet.take<Nested>(), full);
  EXPECT_EQ(packet.take<Nested>(), Nested());
  EXPECT_EQ(packet.take(), UINT64_MAX);
}

}  // namespace
}  // namespace parley
