// Frames and patterns, against what was written.
#include "runtime/wire/wire.hpp"

#include "base/limits.hpp"
#include "report/wire_draft.hpp"
#include "runtime/wire/frames/framer.hpp"
#include "tests/support/concurrent_case.hpp"
#include "tests/support/random_protocol.hpp"
#include "tests/support/reading.hpp"

namespace parley::test {
namespace {

std::string random_text(Random& random, const std::vector<std::string>& parts) {
  std::string text;
  for (std::size_t count = random.below(5); count > 0; --count) text += parts[random.below(parts.size())];
  return text;
}

std::deque<WireFrame> read_in_pieces(Framer& framer, std::string_view bytes, Random& random) {
  std::deque<WireFrame> frames;
  for (std::string answer; !bytes.empty();) {
    const std::size_t size =
        1 + random.below(random.one_in(2) ? std::min<std::size_t>(3, bytes.size()) : bytes.size());
    framer.read(bytes.substr(0, size), frames, answer);
    bytes.remove_prefix(size);
  }
  return frames;
}

const std::vector<Carriage> carriages{{.framing = Framing::lf},
                                      {.framing = Framing::crlf},
                                      {.framing = Framing::content_length},
                                      {.transport = Transport::http}};

TEST(Framer, ReadsWhatWasWrittenHoweverItIsCut) {
  for_all(2000, [&](const Case& made) {
    Random random(made.seed);
    const Carriage& carriage = carriages[random.below(carriages.size())];
    const Side sender = random.one_in(2) ? Side::client : Side::server;
    const std::unique_ptr<Framer> writer = make_framer(carriage, sender);
    std::string bytes;
    std::string expected;
    for (std::size_t count = random.below(5); count > 0; --count) {
      WireFrame frame{.text =
                          random_text(random, carriage.has_lines() ? std::vector<std::string>{"a", " ", "é"}
                                                                   : std::vector<std::string>{"a", "\r\n", "0"})};
      if (carriage.is_http() && sender == Side::client)
        std::tie(frame.method, frame.target) = std::pair("PUT", "/a?b");
      if (carriage.is_http() && sender == Side::server) frame.status = 404;
      writer->write(frame, bytes);
      expected += frame.shown(carriage) + "|";
    }
    const std::unique_ptr<Framer> reader = make_framer(carriage, other(sender));
    std::string read;
    for (const WireFrame& frame : read_in_pieces(*reader, bytes, random)) read += frame.shown(carriage) + "|";
    require(read == expected && reader->unfinished().empty(), expected + ", not " + read);
  });
}

TEST(Framer, TakesAFrameUpToTheLimitAndNoMore) {
  for (const Carriage& carriage : carriages) {
    const auto frames_for = [&](std::size_t size) {
      std::string bytes;
      make_framer(carriage, Side::server)->write({.text = std::string(size, 'x'), .status = 200}, bytes);
      Random random(size);
      return read_in_pieces(*make_framer(carriage, Side::client), bytes, random).size();
    };
    EXPECT_EQ(frames_for(limits::frame_bytes), 1U);
    EXPECT_THROW(frames_for(limits::frame_bytes + 1), BadFrame);
  }
}

TEST(Wire, AValueIsReadBackAsItWasOrIsNotWritten) {
  const Protocol protocol = protocol_from("protocol P(role C, role S) { m(string, string) from C to S; }");
  const Row rows[] = {{"'tcp'\nmessages.m.text = 'SET {0} {1}'", "refused"},
                      {"'tcp'\nmessages.m.text = \"${len:0}\\n{0}\\n{1}\"", "refused"},
                      {"'stdio'\nmessages.m.json = { a = ['{0}'], b = 'x{1}' }", ""},
                      {"'http'\nmessages.m.path = '/a/{0}?b={1}'", "refused"},
                      {"'http'\nmessages.m = { path = '/?a={0}', text = '{1}' }", ""},
                      {"'http'\nmessages.m = { headers = { a = '{0}' }, json = '{1}' }", "refused"}};
  for (const Row& row : rows) {
    const Wire wire = read_wire(
        Source("t", "format = 'parley-wire/1'\n[[link]]\nclient = 'C'\nserver = 'S'\ntransport = " + row.input),
        protocol);
    const WireLink& link = wire.links.front();
    Tally tally;
    bool was_refused = false;
    for_all(400, [&](const Case& made) {
      Random random(made.seed);
      const std::vector<std::string> parts{"a", "b", "1",   " ",   "\r", "\n", "\"",
                                           "/", ".", "%41", "&b=", "+",  "é",  "{0}"};
      const Values values{random_text(random, parts), random_text(random, parts)};
      const std::optional<std::deque<WireFrame>> frames = link.write(link.messages.front(), values, {});
      was_refused = was_refused || !frames;
      if (!frames) return;
      std::string bytes;
      for (const WireFrame& frame : *frames) make_framer(link.carriage, Side::client)->write(frame, bytes);
      const std::deque<WireFrame> arrived =
          read_in_pieces(*make_framer(link.carriage, Side::server), bytes, random);
      FrameView view(arrived);
      std::vector<WireLink::Reading> readings;
      link.read(view, Side::client, readings);
      require(
          readings.size() == 1 && readings[0].frames == arrived.size() && readings[0].message.values() == values,
          "the same values from " + bytes);
      tally.count("written");
    });
    tally.expect_at_least({{"written", 50}});
    EXPECT_EQ(was_refused ? "refused" : "", row.expected) << row.input;
  }
}

void require_a_draft_for_every_message(const Protocol& protocol, Random& random) {
  const Wire wire =
      read_wire(Source("draft", wire_draft(protocol, static_cast<Transport>(random.below(4)))), protocol);
  for (const Transition& step : protocol.transitions) {
    if (step.is_silent()) continue;
    wire.require_all_of(protocol, step.sender);
    const WireLink& link = *wire.link_between(step.sender, step.receiver);
    const WireMessage& kind = *link.find(link.side_of(step.sender), step.signature);
    const std::deque<WireFrame> frames = link.write(kind, kind.stand_ins, {}).value_or(std::deque<WireFrame>(1));
    FrameView view(frames);
    std::vector<WireLink::Reading> readings;
    link.read(view, kind.sender, readings);
    require(readings.size() == 1 && readings[0].kind == &kind, "just one reading of " + frames[0].text);
  }
}

TEST(WireDraft, TellsAllMessagesApart) {
  for_all_protocols(100, require_a_draft_for_every_message);
  for_all_guarded_trees(40, [](const Tree&, const Protocol& protocol, Random& random) {
    require_a_draft_for_every_message(protocol, random);
  });
  const Protocol odd = protocol_from(R"(protocol P(role A, role W) {
      foreach W[I:1,2] { m(type: int) from A to W[I]; m(string, bool) from W[I] to A; } () from W[1] to W[2]; })");
  for_all(20, [&](const Case& made) {
    Random random(made.seed);
    require_a_draft_for_every_message(odd, random);
  });
}

}  // namespace
}  // namespace parley::test
