#pragma once

#include "protocol/protocol.hpp"

#include <string>

/// Short printable names for the parts of a protocol, for use inside sentences.
namespace parley {

std::string role_name(const Protocol& protocol, RoleId role);
/// "bid(3)"
std::string describe(const Protocol& protocol, const Message& message);
/// "A sends bid(3) to B", "B receives bid(3) from A", "B gives up on A"
std::string describe(const Protocol& protocol, const Event& event);
/// The same, with `what` in the place of the message.
std::string describe_event(const Protocol& protocol, EventKind kind, RoleId from, RoleId to, std::string_view what);
/// "A -> B: bid(3)"
std::string describe(const Protocol& protocol, const Step& step);
/// The last steps of a path, in one line.
std::string describe(const Protocol& protocol, const Path& path);
/// "bid(x: int)"
std::string describe_message(const Protocol& protocol, const Transition& transition);
/// "bid(x: int) {x > last}"
std::string describe_guarded(const Protocol& protocol, const Transition& transition);
/// "A -> B: bid(x: int) {x > last}". That of a time-out ends in "(B gives up)"; a silent one is "par" or "end of
/// par".
std::string describe(const Protocol& protocol, const Transition& transition);
/// "W[2]", or "1.2" for the second branch of a block within a first one. Empty for the main branch.
std::string branch_name(const Protocol& protocol, BranchId branch);
/// That of the branch which has the event, or nothing if the event alone does not tell.
std::string branch_name(const Protocol& protocol, const Event& event);
/// "N = 5, K = 2", or nothing.
std::string describe_parameters(const Protocol& protocol);

/// " on the mailbox network", " as seen by A judged by arrivals", or nothing.
std::string describe_network(const Protocol& protocol);
/// Whole indented lines that follow the error, when `other` sends at a point where `chooser` decides.
std::string advice_on_two_senders(const Protocol& protocol, RoleId chooser, RoleId other);
/// "last = 3, open = true", for the registers in `slots`.
std::string describe_registers(const Protocol& protocol, const Values& values,
                               const std::vector<std::uint32_t>& slots);

}  // namespace parley
