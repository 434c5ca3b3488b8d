#pragma once

#include "protocol/protocol.hpp"

#include <functional>
#include <optional>
#include <string>
#include <vector>

namespace parley {

struct ReadOptions {
  std::string protocol;  ///< which one, in a file that holds several
  std::vector<std::string> import_paths;
  /// If set, imports come from these texts and never from disk.
  std::optional<std::vector<Source>> imports;
  std::vector<Parameter> parameters;  ///< as from `--set`; of two with one name, the later holds
};

/// Tells the format from the content. Throws `Error`. Well-formedness is the checker's job.
Protocol read_protocol(Source source, const ReadOptions& options = {});
Protocol read_protocol_file(const std::string& path, const ReadOptions& options = {});
/// With another text for its first file, and the same imports, sizes and network.
Protocol read_again(const Protocol& protocol, std::string text);

}  // namespace parley
