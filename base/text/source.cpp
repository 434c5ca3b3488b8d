#include "base/text/source.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "base/text/unicode.hpp"

namespace parley {
namespace {

bool continues_character(char byte) { return (static_cast<unsigned char>(byte) & 0xc0U) == 0x80; }

std::string one_line(std::string_view text) {
  std::string spaced(text);
  std::replace(spaced.begin(), spaced.end(), '\t', ' ');
  return printable(spaced);
}

}  // namespace

Source::Source(std::string name, std::string text, std::size_t first_line)
    : name_(std::move(name)), text_(std::move(text)), first_line_(first_line), line_starts_{0} {
  for (std::size_t end = text_.find('\n'); end < text_.size() - 1; end = text_.find('\n', end + 1)) {
    line_starts_.push_back(static_cast<std::uint32_t>(end + 1));
  }
}

std::size_t Source::line_of(std::size_t offset) const {
  const auto after = std::upper_bound(line_starts_.begin(), line_starts_.end(), offset);
  return first_line_ + static_cast<std::size_t>(after - line_starts_.begin()) - 1;
}

std::string_view Source::line_at(std::size_t offset) const {
  const std::string_view rest = std::string_view(text_).substr(line_starts_[line_of(offset) - first_line_]);
  return rest.substr(0, rest.find('\n'));
}

Error::Position Source::position(std::size_t offset) const {
  const std::size_t line = line_of(offset);
  const std::string_view before = line_at(offset).substr(0, offset - line_starts_[line - first_line_]);
  const auto continuations = std::count_if(before.begin(), before.end(), continues_character);
  return {name_, line, before.size() - static_cast<std::size_t>(continuations) + 1};
}

Error Source::error(Error::Kind kind, std::size_t offset, const std::string& cause) const {
  constexpr std::size_t context = 100;
  Error::Position at = position(offset);
  const std::string_view line = line_at(offset);
  std::size_t split = std::min(line.size(), offset - line_starts_[at.line - first_line_]);
  while (split > 0 && split < line.size() && continues_character(line[split])) --split;
  std::size_t start = split > context ? split - context : 0;
  while (start < split && continues_character(line[start])) ++start;
  const std::string before = (start > 0 ? "..." : "") + one_line(line.substr(start, split - start));
  const std::string after = shortened(one_line(line.substr(split, 8 * context)), context);
  const std::string message = fmt::format("{}:{}:{}: {}\n  {}{}\n  {}^", printable(name_), at.line, at.column,
                                          cause, before, after, std::string(display_width(before), ' '));
  return {kind, message, std::move(at)};
}

std::string Sources::where(Place place) const {
  return fmt::format("{}:{}", printable(files[place.file].name()), line_of(place));
}

}  // namespace parley
