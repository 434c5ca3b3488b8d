#pragma once

#include "protocol/patterns/text_pattern.hpp"
#include "protocol/protocol.hpp"

/// Between the holes of patterns and the items of a payload.
namespace parley {

/// Programs put numbers in quotes, and take them off ids, so each may stand for the other.
bool can_be(Type type, const Capture& capture);
/// These two throw `std::invalid_argument` for a number of more than 64 bits.
std::int64_t number_in(const Capture& capture);
Value value_for(Type type, const Capture& capture);

/// By item, whether a guard or an assertion reads it.
std::vector<bool> items_read_by(const Transition& step);

/// The item with this number or name in some of `steps`, which have one signature. All such holes are added to
/// `known`. Throws `std::invalid_argument` if there are several.
std::optional<std::uint32_t> item_named(const std::string& name, std::span<const Transition* const> steps,
                                        std::vector<std::string>& known);
[[noreturn]] void refuse_hole(const std::string& name, const std::vector<std::string>& known);
Hole::Kind hole_kind_for(Type type);

}  // namespace parley
