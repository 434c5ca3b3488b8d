#include "report/style.hpp"

#include <algorithm>
#include <array>

#include "base/text/unicode.hpp"

namespace parley {

std::string Style::paint(Ink ink, std::string_view text) const {
  static constexpr std::array codes{"1", "2", "1;32", "1;31", "1;33", "36"};
  if (!colour || text.empty()) return std::string(text);
  return std::string("\x1b[")
      .append(codes[static_cast<std::size_t>(ink)])
      .append("m")
      .append(text)
      .append("\x1b[0m");
}

std::string Style::paragraph(std::string_view text, std::size_t indent) const {
  constexpr std::size_t easy_to_read = 96;
  const std::size_t limit = std::min(width, easy_to_read);
  std::string out(indent, ' ');
  std::size_t column = indent;
  for (std::size_t start = 0; start < text.size();) {
    const std::string_view word = text.substr(start, text.find(' ', start) - start);
    const std::size_t columns = display_width(word);
    if (start > 0 && column + 1 + columns > limit) {
      out.append("\n").append(indent, ' ');
      column = indent;
    } else if (start > 0) {
      out += ' ';
      ++column;
    }
    out += word;
    column += columns;
    start += word.size() + 1;
  }
  return out += '\n';
}

std::string padded(std::string text, std::size_t columns) {
  text.append(columns - std::min(columns, display_width(text)), ' ');
  return text;
}

}  // namespace parley
