#include "base/text/unicode.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <clocale>
#include <cstring>
#include <cwchar>

namespace parley {
namespace {

unsigned byte_at(std::string_view text, std::size_t index) { return static_cast<unsigned char>(text[index]); }

unsigned code_point(std::string_view text, std::size_t length) {
  unsigned point = length == 1 ? byte_at(text, 0) : byte_at(text, 0) & (0xffU >> (length + 1));
  for (std::size_t i = 1; i < length; ++i) point = (point << 6U) | (byte_at(text, i) & 0x3fU);
  return point;
}

bool steers_display(unsigned point) {
  return point < 0x20 || (point >= 0x7f && point < 0xa0) || (point >= 0x2028 && point <= 0x202e) ||
         (point >= 0x2066 && point <= 0x2069) || point == 0xfffe || point == 0xffff;
}

std::string spelt_out(std::string_view text, bool keep_layout) {
  std::string result;
  while (!text.empty()) {
    const std::size_t length = sequence_length(text);
    const unsigned point = length == 0 ? byte_at(text, 0) : code_point(text, length);
    if (length != 0 && (!steers_display(point) || (keep_layout && (point == '\n' || point == '\t')))) {
      result += text.substr(0, length);
    } else if (point == '\n' || point == '\r' || point == '\t') {
      result += point == '\n' ? "\\n" : point == '\r' ? "\\r" : "\\t";
    } else {
      result += length <= 1 ? fmt::format("\\x{:02x}", point) : fmt::format("\\u{:04x}", point);
    }
    text.remove_prefix(std::max<std::size_t>(length, 1));
  }
  return result;
}

std::size_t width_of(unsigned point) {
  if (point < 0x300) return 1;
  static const locale_t utf8 = newlocale(LC_CTYPE_MASK, "C.UTF-8", nullptr);
  const locale_t previous = uselocale(utf8);
  const int width = wcwidth(static_cast<wchar_t>(point));
  uselocale(previous);
  return width < 0 ? 1 : static_cast<std::size_t>(width);
}

/// How many bytes of `text` fit into `columns`, which is reduced by their width.
std::size_t bytes_that_fit(std::string_view text, std::size_t& columns) {
  std::size_t offset = 0;
  while (offset < text.size()) {
    const std::size_t length = std::max<std::size_t>(sequence_length(text.substr(offset)), 1);
    const std::size_t width = width_of(code_point(text.substr(offset), length));
    if (width > columns) break;
    columns -= width;
    offset += length;
  }
  return offset;
}

}  // namespace

std::size_t sequence_length(std::string_view text) {
  if (text.empty()) return 0;
  const unsigned lead = byte_at(text, 0);
  if (lead < 0x80) return 1;
  if (lead < 0xc2 || lead > 0xf4) return 0;
  const std::size_t length = 2 + static_cast<std::size_t>(lead >= 0xe0) + static_cast<std::size_t>(lead >= 0xf0);
  if (text.size() < length) return 0;
  for (std::size_t i = 1; i < length; ++i) {
    if ((byte_at(text, i) & 0xc0U) != 0x80) return 0;
  }
  const unsigned point = code_point(text, length);
  const bool overlong = (length == 3 && point < 0x800) || (length == 4 && point < 0x10000);
  return overlong || point > 0x10ffff || (point >= 0xd800 && point < 0xe000) ? 0 : length;
}

bool is_utf8(std::string_view text) {
  std::uint64_t bits = 0;
  std::size_t at = 0;
  for (std::uint64_t word = 0; at + sizeof word <= text.size(); at += sizeof word, bits |= word)
    std::memcpy(&word, text.data() + at, sizeof word);
  for (; at < text.size(); ++at) bits |= static_cast<unsigned char>(text[at]);
  if ((bits & 0x8080'8080'8080'8080U) == 0) return true;
  while (const std::size_t length = sequence_length(text)) text.remove_prefix(length);
  return text.empty();
}

std::size_t blank_length(std::string_view text) {
  const std::size_t length = sequence_length(text);
  if (length == 0) return 0;
  const unsigned point = code_point(text, length);
  const bool blank = point == ' ' || (point >= '\t' && point <= '\r') || point == 0x1a || point == 0xa0 ||
                     (point >= 0x2000 && point <= 0x200b) || point == 0x202f || point == 0x3000 || point == 0xfeff;
  return blank ? length : 0;
}

std::u32string code_points_of(std::string_view text) {
  std::u32string points;
  for (const char each : text) {
    const auto byte = static_cast<unsigned char>(each);
    if ((byte & 0xc0U) == 0x80 && !points.empty())
      points.back() = points.back() << 6U | (byte & 0x3fU);
    else
      points.push_back(byte & (byte < 0x80 ? 0x7fU : byte < 0xe0 ? 0x1fU : byte < 0xf0 ? 0x0fU : 0x07U));
  }
  return points;
}

std::size_t count_code_points(std::string_view text) {
  return static_cast<std::size_t>(
      std::ranges::count_if(text, [](unsigned char byte) { return (byte & 0xc0U) != 0x80; }));
}

void append_utf8(std::string& text, char32_t code_point) {
  const unsigned further = code_point < 0x80 ? 0 : code_point < 0x800 ? 1 : code_point < 0x10000 ? 2 : 3;
  const unsigned lead = further == 0 ? 0 : 0xff80U >> further;
  text += static_cast<char>(lead | code_point >> (6 * further));
  for (unsigned left = further; left > 0; --left)
    text += static_cast<char>(0x80U | (code_point >> (6 * (left - 1)) & 0x3fU));
}

std::string utf8_of(std::u32string_view code_points) {
  std::string text;
  for (const char32_t code_point : code_points) append_utf8(text, code_point);
  return text;
}

bool is_blank(std::string_view text) {
  while (const std::size_t length = blank_length(text)) text.remove_prefix(length);
  return text.empty();
}

std::string printable(std::string_view text) { return spelt_out(text, false); }

std::string printable_lines(std::string_view text) { return spelt_out(text, true); }

std::size_t display_width(std::string_view text) {
  std::size_t columns = 2 * text.size();
  bytes_that_fit(text, columns);
  return 2 * text.size() - columns;
}

std::string shortened(std::string_view text, std::size_t columns) {
  std::size_t whole = columns;
  if (bytes_that_fit(text, whole) == text.size()) return std::string(text);
  std::size_t part = columns > 3 ? columns - 3 : 0;
  return std::string(text.substr(0, bytes_that_fit(text, part))) + "...";
}

}  // namespace parley
