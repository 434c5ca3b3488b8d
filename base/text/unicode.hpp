#pragma once

#include <cstddef>
#include <string>
#include <string_view>

namespace parley {

/// The length of the UTF-8 sequence that opens `text`, or 0 if there is no valid one.
std::size_t sequence_length(std::string_view text);
bool is_utf8(std::string_view text);
/// These two take valid UTF-8.
std::u32string code_points_of(std::string_view text);
std::size_t count_code_points(std::string_view text);
void append_utf8(std::string& text, char32_t code_point);
std::string utf8_of(std::u32string_view code_points);
/// The length of the blank that opens `text`, counting no-break and other Unicode spaces; 0 if there is none.
std::size_t blank_length(std::string_view text);
bool is_blank(std::string_view text);

/// `text` with every control character, direction override and invalid byte spelt out, so that it can
/// neither steer a terminal nor break a line.
std::string printable(std::string_view text);
/// The same, but keeping line breaks and tabs.
std::string printable_lines(std::string_view text);
/// Terminal columns taken by printable text.
std::size_t display_width(std::string_view text);
/// At most `columns` columns of printable text, ending in "..." if it was cut.
std::string shortened(std::string_view text, std::size_t columns);

}  // namespace parley
