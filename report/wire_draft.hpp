#pragma once

#include "protocol/protocol.hpp"
#include "runtime/wire/frames/frame.hpp"

namespace parley {

/// A wire file to start from, with a link for each two roles or families that talk.
std::string wire_draft(const Protocol& protocol, Transport transport);

}  // namespace parley
