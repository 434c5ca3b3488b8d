#pragma once

#include <functional>

#include "base/random.hpp"
#include "protocol/protocol.hpp"

namespace parley::test {

/// A well-formed protocol without data, of 3 to 5 roles. Its source text is in the JSON format.
Protocol random_protocol(Random& random, std::size_t size);

/// `for_all` over random protocols. A failure shows the protocol as a file that parley reads.
void for_all_protocols(int count, const std::function<void(const Protocol&, Random&)>& property);

/// Whether three roles or more take part, and one of them makes a choice.
bool is_nontrivial(const Protocol& protocol);

/// The protocol in a text of any format, from a file named "test".
Protocol protocol_from(const std::string& text);

}  // namespace parley::test
