#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace parley {

/// Splits as a POSIX shell would, with quotes and backslashes, but expands nothing.
/// Throws `Error` for an open quote or an empty command.
std::vector<std::string> split_words(std::string_view command);
/// Printable text that a shell reads back as `word`.
std::string shell_quoted(std::string_view word);

}  // namespace parley
