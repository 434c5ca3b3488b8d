#include "readers/read.hpp"

#include "base/io/input.hpp"
#include "base/text/unicode.hpp"
#include "base/text/wording.hpp"
#include "readers/formats.hpp"
#include "readers/scanner.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <filesystem>

namespace parley {
namespace {

/// Only Scribble can be expanded for other sizes.
void require_same_sizes(const Protocol& protocol, const std::vector<Parameter>& wanted) {
  for (const auto& [name, value] : wanted) {
    const auto fixed = std::ranges::find(protocol.parameters, name, &Parameter::name);
    if (fixed == protocol.parameters.end()) throw unknown_parameter(name, {});
    if (fixed->value == value) continue;
    throw Error(Error::Kind::error,
                fmt::format("this file was written out for {} = {}; give --set with its Scribble source",
                            printable(name), fixed->value));
  }
}

ProtocolBuilder read_any(Sources& sources, const ReadOptions& options) {
  const Source& source = sources.files.front();
  const Format format = format_of(source);
  if (format == Format::scribble) return read_scribble(sources, options);
  ProtocolBuilder builder = format == Format::json ? read_json_protocol(source) : read_sprout(source);
  if (!options.protocol.empty() && options.protocol != builder.so_far().name) {
    throw PlacedError(Error::Kind::error, {},
                      "the protocol in this file is " + in_quotes(builder.so_far().name) + ", not " +
                          in_quotes(options.protocol));
  }
  require_same_sizes(builder.so_far(), options.parameters);
  return builder;
}

}  // namespace

Format format_of(const Source& source) {
  const Scanner start(source.text(), {});
  if (start.at_end()) throw PlacedError(Error::Kind::error, {}, "the file holds no protocol");
  if (start.at("{") || start.at("[")) return Format::json;
  return start.at("Initial") ? Format::sprout : Format::scribble;
}

Error unknown_parameter(const std::string& name, const std::vector<std::string>& known) {
  const std::string hint = suggestion(name, known);
  return {Error::Kind::error, "the protocol has no parameter " + in_quotes(name) + " to set" +
                                  (hint.empty() && !known.empty() ? "; it has " + printable(listed(known)) : hint)};
}

std::string name_from_file(const Source& source) { return std::filesystem::path(source.name()).stem(); }

Protocol read_protocol(Source source, const ReadOptions& options) {
  Sources sources;
  sources.files.push_back(std::move(source));
  try {
    ProtocolBuilder builder = read_any(sources, options);
    return std::move(builder).finish(sources);
  } catch (const PlacedError& fault) {
    const Error located = sources.error(fault.kind, fault.place, fault.what());
    throw Error(fault.kind, located.what() + fault.advice, located.position());
  }
}

Protocol read_again(const Protocol& protocol, std::string text) {
  const std::vector<Source>& files = protocol.sources.files;
  Protocol read = read_protocol({files.front().name(), std::move(text)},
                                {.protocol = protocol.name,
                                 .imports = std::vector(files.begin() + 1, files.end()),
                                 .parameters = protocol.parameters});
  read.network = protocol.network;
  return read;
}

Protocol read_protocol_file(const std::string& path, const ReadOptions& options) {
  return read_protocol(read_source(path), options);
}

}  // namespace parley
