#include "tests/fuzz/targets.hpp"

#include <sys/mman.h>

#include <algorithm>
#include <stdexcept>

#include "base/limits.hpp"
#include "monitor/logs/trace_reader.hpp"
#include "monitor/sessions/sessions.hpp"
#include "protocol/describe.hpp"
#include "readers/read.hpp"
#include "report/saved_failure.hpp"
#include "runtime/net/frames.hpp"
#include "runtime/net/handshake.hpp"
#include "runtime/net/peers.hpp"
#include "runtime/program/line_protocol.hpp"
#include "runtime/wire/frames/framer.hpp"
#include "runtime/wire/wire.hpp"

namespace parley {
namespace {

void require(bool holds, const char* promise) {
  if (!holds) throw std::logic_error(std::string("broken: ") + promise);
}

Descriptor file_of(std::string_view bytes) {
  Descriptor file(memfd_create("input", 0));
  require(write_all(file.get(), bytes) && lseek(file.get(), 0, SEEK_SET) == 0, "the input is in a file");
  return file;
}

Source source_of(std::string_view bytes) {
  LineReader lines("input", file_of(bytes), limits::file_bytes);
  return read_source(lines);
}

std::vector<std::string_view> split(std::string_view bytes, char separator) {
  std::vector<std::string_view> parts;
  do {
    parts.push_back(bytes.substr(0, bytes.find(separator)));
    bytes.remove_prefix(std::min(bytes.size(), parts.back().size() + 1));
  } while (!bytes.empty());
  return parts;
}

/// What the traces, peers, requests and frames are about: every type, and a label that only types tell apart.
const Protocol& shop() {
  static const Protocol protocol = read_protocol(Source("shop", R"(global protocol Shop(role A, role B, role C) {
    order(item: string, count: int, gift: bool) from A to B;
    choice at B { ship(Box) from B to C; } or { ship(Bag) from B to C; }
    done() from C to A;
  })"));
  return protocol;
}
constexpr RoleId role_a = 0;
constexpr RoleId role_b = 1;

/// The format is told from the content, so the three protocol targets differ only in their corpora.
/// Form feeds part the main file from those that it imports.
void protocol_file(std::string_view bytes) {
  const std::vector<std::string_view> files = split(bytes, '\f');
  ReadOptions options;
  options.imports.emplace();
  for (std::size_t index = 1; index < files.size(); ++index) options.imports->push_back(source_of(files[index]));
  const Protocol protocol = read_protocol(source_of(files.front()), options);
  const std::size_t states = protocol.states.size();
  require(protocol.initial < states, "the initial state exists");
  for (const Transition& each : protocol.transitions)
    require(each.from < states && each.to < states && !describe(protocol, each).empty(), "transitions are whole");
}

void trace_file(std::string_view bytes) {
  static const EventCodec codec(shop());
  TraceReader reader(shop(), LineReader("input", file_of(bytes), limits::line_bytes));
  while (const std::optional<Event> event = reader.next()) {
    const std::string written = codec.event_json(*event).line();
    try {
      const JsonDocument json("written", written);
      require(codec.read_event(json, json.root()) == *event, "a written event reads back the same");
    } catch (const Error&) {
      require(false, "a written event can be read");
    }
  }
}

/// A form feed parts the map from a log. An empty map stands for none.
bool mapped_log(std::string_view bytes) try {
  const std::vector<std::string_view> files = split(bytes, '\f');
  std::optional<LogMap> map;
  if (!files.front().empty()) map = read_log_map(source_of(files.front()), shop());
  const Protocol protocol = map ? shop().seen_with(Sight().only(map->roles_with_entries(shop()))) : shop();
  std::vector<LineReader> logs;
  logs.emplace_back("input", file_of(files.back()), limits::line_bytes);
  const SessionSummary summary = judge_sessions(
      protocol, std::move(logs), {.map = map ? &*map : nullptr, .explains = true, .batch_lines = 4, .stretch = 4});
  require(summary.tally.damaged == 0 || summary.result() != ResultKind::pass, "a damaged log does not pass");
  require(summary.verdicts.total() <= summary.tally.events, "each session has an event");
  return summary.tally.damaged == 0 && summary.tally.events > 0;
} catch (const Error&) {
  return false;
}

void saved_file(std::string_view bytes) {
  const SavedFailure saved = read_saved_failure(source_of(bytes));
  for (const Decision& move : saved.schedule.decisions)
    require(move.role < saved.protocol.roles.size(), "a move's role exists");
}

void peers_file(std::string_view bytes) {
  for (const Address& address : read_peers(shop(), source_of(bytes)))
    require(address.port != 0 && !address.text().empty(), "each role has an address");
}

void program_output(std::string_view bytes) {
  LineProtocol lines(shop(), role_a);
  Request request;
  for (const std::string_view line : split(bytes, '\n')) {
    lines.parse(line, request);
    require(request.kind != Request::Kind::choose || request.low <= request.high, "a range is not empty");
  }
}

void peer_frames(std::string_view bytes) {
  FrameCodec codec(shop(), role_b);
  for (const std::string_view line : split(bytes, '\n')) {
    std::string relayed;
    std::visit([&](const auto& frame) { codec.append(relayed, frame); }, codec.read(role_a, line));
    require(relayed.find('\n') == relayed.size() - 1, "a frame is one line");
  }
}

/// Both sides hear the lines of a stranger. True if the dialler took the first for a challenge.
bool handshake(std::string_view bytes) {
  using State = Handshake::Progress::State;
  static const Identity a(shop(), role_a, "token");
  static const Identity b(shop(), role_b, "token");
  Handshake dialler(a, role_b);
  bool answered = false;
  for (const std::string_view line : split(bytes, '\n')) {
    Handshake listener(b, [](RoleId) { return true; });
    require(listener.read(line).state == State::refused, "a listener refuses a stranger");
    const State state = dialler.read(line).state;
    require(state != State::accepted, "a dialler refuses a stranger");
    if (state == State::refused) break;
    answered = true;
  }
  return answered;
}

/// The frames must not depend on where the bytes are cut. The first byte picks the framing and the side.
void byte_stream(std::string_view bytes) {
  const std::array<Carriage, 4> carriages{{{.framing = Framing::lf},
                                           {.framing = Framing::crlf},
                                           {.framing = Framing::content_length},
                                           {.transport = Transport::http}}};
  const unsigned choice = bytes.empty() ? 0 : static_cast<unsigned char>(bytes.front());
  const Carriage& carriage = carriages[choice % 4];
  const auto frames_in_pieces_of = [&](std::size_t size) {
    const std::unique_ptr<Framer> framer = make_framer(carriage, choice / 4 % 2 == 0 ? Side::client : Side::server);
    std::deque<WireFrame> frames;
    std::string text;
    for (std::size_t at = 1; at < bytes.size(); at += size) framer->read(bytes.substr(at, size), frames, text);
    framer->finish(frames);
    text.clear();
    for (const WireFrame& frame : frames) framer->write(frame, text += frame.shown(carriage));
    return text;
  };
  require(frames_in_pieces_of(bytes.size()) == frames_in_pieces_of(3), "pieces give the same frames");
}

/// A form feed parts a wire file from the bytes of its clients. What is read is then written.
bool wire_file(std::string_view bytes) try {
  const std::vector<std::string_view> files = split(bytes, '\f');
  const Wire wire = read_wire(source_of(files.front()), shop());
  std::vector<WireLink::Reading> readings;
  for (const WireLink& link : wire.links) {
    std::deque<WireFrame> frames;
    std::string answer;
    make_framer(link.carriage, Side::server)->read(files.back(), frames, answer);
    for (; !frames.empty(); frames.pop_front()) {
      FrameView view(frames);
      bool may_grow = false;
      const std::size_t first = readings.size();
      if (link.ignores(view, may_grow) == 0) link.read(view, Side::client, readings);
      for (const WireLink::Reading& reading : std::span(readings).subspan(first)) {
        require(reading.frames > 0 && reading.frames <= frames.size(), "a message takes frames that have come");
        const auto written = link.write(*reading.kind, reading.message.values(), {});
        require(!written || !written->empty(), "a message has a frame");
      }
    }
  }
  return !readings.empty();
} catch (const Error&) {
  return false;
} catch (const BadFrame&) {
  return false;
}

template <typename Refusal, void (*Read)(std::string_view)>
bool unless(std::string_view bytes) {
  try {
    Read(bytes);
    return true;
  } catch (const Refusal&) {
    return false;
  }
}

}  // namespace

const std::vector<FuzzTarget>& fuzz_targets() {
  static const std::vector<FuzzTarget> targets{
      {"scribble", unless<Error, protocol_file>},
      {"sprout", unless<Error, protocol_file>},
      {"json", unless<Error, protocol_file>},
      {"trace", unless<Error, trace_file>},
      {"log", mapped_log},
      {"saved", unless<Error, saved_file>},
      {"peers", unless<Error, peers_file>},
      {"line", unless<RunStopped, program_output>},
      {"frames", unless<Error, peer_frames>},
      {"stream", unless<BadFrame, byte_stream>},
      {"wire", wire_file},
      {"handshake", handshake},
  };
  return targets;
}

}  // namespace parley
