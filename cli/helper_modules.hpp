#pragma once

namespace parley::cli {

/// Lets child processes `import parley`, `require("parley")` and `import "parley"`. Folders that the user named
/// stay first. It changes the environment, so call it before any thread starts.
void expose_helper_modules();

}  // namespace parley::cli
