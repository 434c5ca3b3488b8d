#pragma once

#include <string_view>
#include <vector>

namespace parley {

/// One way in which outside bytes reach parley. Its kept inputs are in corpus/NAME.
struct FuzzTarget {
  std::string_view name;
  /// False if the input was refused in the documented way. Any exception is a fault.
  bool (*accepts)(std::string_view bytes);
};

const std::vector<FuzzTarget>& fuzz_targets();

}  // namespace parley
