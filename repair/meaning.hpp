#pragma once

#include <cstdint>
#include <string>

namespace parley {

/// What an added message tells its receiver.
struct Meaning {
  enum class Kind : std::uint8_t {
    value,     ///< that of the variable `subject`
    chose,     ///< `role` has taken the branch that starts with the message `subject`
    gave_up,   ///< `role` has given up on that message
    got,       ///< `role` has received it
    sent,      ///< `role` has sent it
    ready,     ///< the sender is ready for it
    before,    ///< it is next
    finished,  ///< nothing follows
  };

  Kind kind = Kind::finished;
  std::string subject;
  /// The rest are called as the protocol calls them, or as the text does where that stands for several.
  std::string role;
  std::string peer;  ///< the receiver of the message `subject`
  std::string teller;
  std::string hearer;
};

}  // namespace parley
