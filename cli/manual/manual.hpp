#pragma once

#include <string>

namespace parley::cli {

/// parley(1), in roff.
std::string manual_page();
std::string bash_completion();

}  // namespace parley::cli
