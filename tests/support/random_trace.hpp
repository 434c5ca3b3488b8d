#pragma once

#include "base/random.hpp"
#include "protocol/protocol.hpp"

namespace parley::test {

/// A conforming trace: a random path of at most `steps` messages, in any order that the channels allow.
/// One role is often held back, so that the others run ahead of it.
Trace random_conforming_trace(const Protocol& protocol, Random& random, std::size_t steps);

/// What the reference's canonical machines do, for at most `events` events. It need not conform.
Trace random_machine_trace(const Protocol& protocol, Random& random, std::size_t events);

/// `trace` with one slip, after which it may or may not conform.
Trace damaged(const Protocol& protocol, Random& random, Trace trace);

/// One numbered event a line.
std::string shown(const Protocol& protocol, const Trace& trace);

}  // namespace parley::test
