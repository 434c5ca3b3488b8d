#pragma once

#include "base/limits.hpp"
#include "base/text/source.hpp"
#include "base/text/wording.hpp"

namespace parley {

/// A payload item is a variable of guards, as a register is, and the same limit holds for both.
inline void require_room_for_payload_item(std::size_t items_so_far, Place place) {
  if (items_so_far < limits::registers) return;
  throw PlacedError(Error::Kind::unsupported, place,
                    "the message has more than the limit of " + counted(limits::registers, "payload item"));
}

}  // namespace parley
