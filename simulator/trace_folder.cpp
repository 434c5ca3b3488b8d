#include "simulator/trace_folder.hpp"

#include <fmt/format.h>
#include "base/io/output.hpp"
#include "base/text/unicode.hpp"
#include "protocol/event_codec.hpp"

namespace parley {

void make_trace_folder(const std::filesystem::path& folder) {
  std::error_code error;
  std::filesystem::create_directories(folder, error);
  if (error)
    throw Error(Error::Kind::error,
                fmt::format("{}: cannot be made a folder: {}", printable(folder.string()), error.message()));
}

void write_run_trace(const std::filesystem::path& folder, std::uint64_t run_number, const Protocol& protocol,
                     const Trace& trace) {
  const EventCodec& codec = protocol.table<EventCodec>();
  LogFile file(folder / fmt::format("run-{:06}.jsonl", run_number + 1));
  for (const Event& event : trace) file.add_line(Json(codec.event_json(event)).str());
  file.flush();
}

}  // namespace parley
