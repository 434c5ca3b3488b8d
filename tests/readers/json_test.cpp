#include "protocol/event_codec.hpp"
#include "tests/support/reading.hpp"

namespace parley::test {
namespace {

/// The transitions are line 2.
std::string with_transitions(const std::string& transitions) {
  return R"({"format":"parley-protocol/1","roles":["Ann","Bob"],"registers":{"top":0},"initial":0,"final":["end"],)"
         "\"transitions\":[\n" +
         transitions + "\n]}";
}

/// One transition, whose other keys are line 3.
std::string with_keys(const std::string& keys) {
  return with_transitions(R"({"from":0,"to":"end","sender":"Ann","receiver":"Bob",)"
                          "\n" +
                          keys + "}");
}

TEST(JsonFormat, ReadsTransitions) {
  const Row rows[] = {
      {R"("label":"hi")", "0 Ann -> Bob: hi 1; final 1"},
      {R"("label":"hi","guard":"")", "0 Ann -> Bob: hi 1; final 1"},
      {"\"label\":\u00a0\"hi\"", "0 Ann -> Bob: hi 1; final 1"},
      {R"("payload":[{"type":"Card"},{"name":"n","type":"int"}])", "0 Ann -> Bob: (Card, n: int) 1; final 1"},
      {R"("payload":[{"name":"n","type":"int"}],"guard":"n > top && top' == n")",
       "0 Ann -> Bob: (n: int) {n > top && top' == n} 1; final 1"},
  };
  for (const Row& row : rows) EXPECT_EQ(reading_of(with_keys(row.input)), row.expected) << row.input;
}

TEST(JsonFormat, WarnsOfRepeatsAndUnreachableStates) {
  const std::string step = R"({"from":"0","to":"end","sender":"Ann","receiver":"Bob"})";
  const Protocol protocol =
      read_protocol(Source("t", with_transitions(step + ",\n" + step + ",\n" +
                                                 R"({"from":"lost","to":0,"sender":"Ann","receiver":"Bob"})")));
  EXPECT_EQ(graph_of(protocol), "0 Ann -> Bob: () 1; final 1");
  EXPECT_EQ(protocol.warnings, (std::vector<std::string>{"t:3: this transition repeats an earlier one",
                                                         "t:4: nothing reaches the state 'lost'"}));
}

TEST(JsonFormat, ShowsTheLineAndACaret) {
  const Row rows[] = {
      {R"("lable":"a")", "error t:3:1: unknown key 'lable'; did you mean 'label'?\n  \"lable\":\"a\"}\n  ^"},
      {R"("label": 7)", "error t:3:10: 'label' must be a string\n  \"label\": 7}\n           ^"},
      {R"("to":1)", "error t:3:1: the key 'to' appears twice\n  \"to\":1}\n  ^"},
      {R"("guard":"tip > 0")",
       "ill-formed t:3:10: 'tip' is not a register or a payload item of this message; did you mean 'top'?\n"
       "  \"guard\":\"tip > 0\"}\n           ^"},
  };
  for (const Row& row : rows) EXPECT_EQ(reading_of(with_keys(row.input)), row.expected);
}

TEST(JsonFormat, NamesWhatItRefuses) {
  const Row rows[] = {
      {"{}", "error t:1:1: the key 'format' is missing"},
      {"[]", "error t:1:1: this must be an object"},
      {R"({"format":"x"})",
       "error t:1:11: the format is 'x', but a protocol that this release reads is 'parley-protocol/1' or "
       "'parley-protocol/2'"},
      {R"({"format":)", "error t:1:11: not valid JSON: the text ends too early; was it cut?"},
      {R"({"a":1,})", "error t:1:8: not valid JSON: remove the comma before this"},
      {R"({"a":1e999})", "error t:1:10: not valid JSON: number overflow parsing '1e999'"},
      {std::string("{}\0x", 4), "error t:1:3: a zero byte is not JSON"},
      {std::string(100'000, '['), "unsupported t:1:257: brackets are nested deeper than the limit of 256"},
      {with_transitions(R"({"from":0,"to":0,"sender":"Anne"})"),
       "ill-formed t:2:27: unknown role 'Anne'; did you mean 'Ann'?"},
      {with_transitions(R"({"from":0,"to":0,"sender":"Ann"})"), "error t:2:1: the key 'receiver' is missing"},
      {with_keys(R"("payload":[{"name":"n","type":"int"},{"name":"n","type":"int"}])"),
       "ill-formed t:3:46: two payload items are named 'n'"},
  };
  for (const Row& row : rows) EXPECT_EQ(first_line(reading_of(row.input)), row.expected);
}

class Codec : public testing::Test {
 protected:
  [[nodiscard]] Event read(const std::string& text) const {
    const JsonDocument json("t", text);
    return codec_.read_event(json, json.root());
  }
  /// The keys of the message are line 2.
  static std::string send_of(const std::string& keys) {
    return R"({"event":"send","from":"A","to":"B",)"
           "\n" +
           keys + "}";
  }

  Protocol protocol_ = read_protocol(Source("t", R"(protocol P(role A, role B) { choice at A {
      stop() from A to B; } or { put(int) from A to B; } or { put(string) from A to B; } or {
      pay(Card) from A to B; } or { pay(Cash) from A to B; } or { note(Doc) from A to B; } })"));
  EventCodec codec_{protocol_};
};

TEST_F(Codec, WritesWhatItReadsInOneSpelling) {
  const Row rows[] = {
      {R"("label":"stop","time":3)", R"("label":"stop","values":[])"},
      {R"("label":"put","values":[-9223372036854775808])", R"("label":"put","values":[-9223372036854775808])"},
      {R"("label":"put","values":[2.0])", R"("label":"put","values":[2])"},
      {R"("label":"put","values":["a\"\n\u00e9"])", R"("label":"put","values":["a\"\né"])"},
      {R"("label":"note","values":[{"b": [1.5, null], "a": true}])",
       R"("label":"note","values":[{"a":true,"b":[1.5,null]}])"},
      {R"("label":"pay","values":[1],"types":["Cash"])", R"("label":"pay","values":[1],"types":["Cash"])"},
  };
  for (const Row& row : rows) {
    const Event event = read(send_of(row.input));
    EXPECT_NE(event.message.signature(), foreign_signature) << row.input;
    EXPECT_EQ(Json(codec_.event_json(event)).str(), R"({"event":"send","from":"A","to":"B",)" + row.expected + "}");
    EXPECT_TRUE(read(Json(codec_.event_json(event)).str()) == event) << row.input;
  }
}

TEST_F(Codec, TellsNamesakesApartByTheirValues) {
  EXPECT_EQ(protocol_.signature_of(read(send_of(R"("label":"put","values":[1])")).message).types.at(0), "int");
  EXPECT_EQ(protocol_.signature_of(read(send_of(R"("label":"put","values":["1"])")).message).types.at(0), "string");
}

TEST_F(Codec, KeepsMessagesThatTheProtocolLacks) {
  for (const char* keys : {R"("label":"other")", R"("label":"put","values":[true])",
                           R"("label":"stop","values":[1])", R"("label":"pay","values":[1],"types":["Gold"])"}) {
    const Event event = read(send_of(keys));
    EXPECT_EQ(event.message.signature(), foreign_signature) << keys;
    EXPECT_TRUE(read(Json(codec_.event_json(event)).str()) == event) << keys;
  }
}

TEST_F(Codec, ReadsAReceiveAsAnActOfTheReceiver) {
  EXPECT_EQ(describe(protocol_, read(R"({"event":"receive","from":"A","to":"B","label":"stop"})")),
            "B receives stop from A");
}

TEST_F(Codec, NamesWhatItRefuses) {
  const Row rows[] = {
      {R"({"event":"recieve"})",
       "error t:1:10: an event is 'send', 'receive' or 'timeout', not 'recieve'; did you mean 'receive'?"},
      {R"({"event":"send","from":"Z"})", "error t:1:24: unknown role 'Z'; the roles are A and B"},
      {send_of(R"("lable":"stop")"), "error t:2:1: unknown key 'lable'; did you mean 'label'?"},
      {send_of(R"("label":"put","values":1)"), "error t:2:24: 'values' must be a list"},
      {send_of(R"("label":"put","values":[9223372036854775808])"),
       "error t:2:25: the number '9223372036854775808' does not fit in 64 bits"},
      {send_of(R"("label":"pay","values":[1])"),
       R"(error t:1:1: two messages with this label differ only by payload types that the values do not show; add "types": [...])"},
  };
  for (const Row& row : rows) {
    EXPECT_EQ(first_line(outcome([&] { return describe(protocol_, read(row.input)); })), row.expected);
  }
}

}  // namespace
}  // namespace parley::test
