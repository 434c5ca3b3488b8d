#pragma once

#include <cstddef>

/// The limits that docs/limits.md states.
namespace parley::limits {

inline constexpr std::size_t file_bytes = std::size_t{64} << 20U;
inline constexpr std::size_t line_bytes = std::size_t{1} << 20U;
inline constexpr std::size_t frame_bytes = std::size_t{1} << 20U;  ///< on a wire; a body too
inline constexpr std::size_t header_bytes = std::size_t{64} << 10U;
inline constexpr std::size_t nesting = 256;
inline constexpr std::size_t json_values = 4'000'000;
inline constexpr std::size_t guard_depth = 1'000;
inline constexpr std::size_t guard_size = 100'000;
inline constexpr std::size_t type_bytes = 1'024;
inline constexpr std::size_t pattern_bytes = 1'000;
inline constexpr std::size_t pattern_positions = 20'000;
inline constexpr std::size_t made_string = 100'000;  ///< in characters
inline constexpr std::size_t roles = 2'048;
inline constexpr std::size_t registers = 1'024;
inline constexpr std::size_t states = 1'000'000;
inline constexpr std::size_t imports = 256;
inline constexpr std::size_t machine_states = 200'000;
inline constexpr std::size_t monitor_search = 2'000'000;
inline constexpr std::size_t searched_states = 1'000'000;
inline constexpr std::size_t witness_steps = 1'000'000;
inline constexpr std::size_t kept_events = 200'000;
inline constexpr std::size_t open_sessions = 1'000'000;
inline constexpr std::size_t remembered_lines = 1'000'000;  ///< for so long a finished session is known
inline constexpr std::size_t listed_failures = 10'000;
inline constexpr std::size_t kept_damaged_lines = 1'000;
inline constexpr std::size_t span_orders = 2'000;

}  // namespace parley::limits
