#include "runtime/wire/frames/frame.hpp"

#include <boost/algorithm/string/predicate.hpp>

namespace parley {

const std::vector<std::string>& transport_names() {
  static const std::vector<std::string> names{"tcp", "stdio", "http", "websocket"};
  return names;
}

const std::vector<std::string>& framing_names() {
  static const std::vector<std::string> names{"lf", "crlf", "content-length"};
  return names;
}

const std::string* WireFrame::header(std::string_view name) const {
  for (const Header& each : headers) {
    if (boost::iequals(each.name, name)) return &each.value;
  }
  return nullptr;
}

std::string WireFrame::shown(const Carriage& carriage) const {
  constexpr std::size_t most_bytes = 4'096;
  if (is_close) return "(the connection closes)";
  std::string start = text.substr(0, most_bytes);
  if (carriage.has_lines()) return start + (carriage.framing == Framing::lf ? "\n" : "\r\n");
  if (!carriage.is_http()) return start;
  return (status == 0 ? method + " " + target.substr(0, most_bytes) : std::to_string(status)) +
         (start.empty() ? "" : " " + start);
}

}  // namespace parley
