#pragma once

#include "protocol/protocol.hpp"
#include "tests/support/property.hpp"
#include "tests/support/reference_concurrent.hpp"

#include <functional>

/// Between trees and the product.
namespace parley::test {

using TreeSource = std::function<Tree(Random&, std::size_t size)>;

/// `for_all` over trees, each with what the product reads from its text. A failure shows that text.
void for_all_trees(int count, const TreeSource& source,
                   const std::function<void(const Tree&, const Protocol&, Random&)>& property);

/// The same for those of `count` trees with guards that are well-formed.
void for_all_guarded_trees(int count, const std::function<void(const Tree&, const Protocol&, Random&)>& property);

void count_shapes(Tally& tally, const Tree& tree, const std::string& prefix = "");

/// A label that the protocol does not have gives a foreign message.
Event event_of(const Protocol& protocol, const Act& act);
Trace trace_of(const Protocol& protocol, const Acts& acts);
Act act_of(const Protocol& protocol, const Event& event);
Acts acts_of(const Protocol& protocol, const Trace& trace);

}  // namespace parley::test
