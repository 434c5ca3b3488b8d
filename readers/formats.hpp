#pragma once

#include "protocol/builder.hpp"
#include "readers/read.hpp"

/// One reader per format. Each throws `Error` or `PlacedError`.
namespace parley {

enum class Format : std::uint8_t { json, sprout, scribble };

Format format_of(const Source& source);

ProtocolBuilder read_json_protocol(const Source& source);
ProtocolBuilder read_sprout(const Source& source);
/// Adds the files that it imports to `sources`.
ProtocolBuilder read_scribble(Sources& sources, const ReadOptions& options);

/// The error for a `--set` of a name that is not among `known`.
Error unknown_parameter(const std::string& name, const std::vector<std::string>& known);

/// The name of a protocol that has none: its file's.
std::string name_from_file(const Source& source);

}  // namespace parley
