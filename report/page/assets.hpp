#pragma once

#include <string_view>

namespace parley {

/// page.html, with its style and scripts in place. The build makes it with cmake/EmbedPage.cmake.
std::string_view page_template();

}  // namespace parley
