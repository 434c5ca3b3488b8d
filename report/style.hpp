#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace parley {

enum class Ink : std::uint8_t { strong, faint, good, bad, caution, accent };

/// How text is laid out for one stream. Everything handed to it must be printable already.
struct Style {
  bool colour = false;
  std::size_t width = 100;

  [[nodiscard]] std::string paint(Ink ink, std::string_view text) const;
  /// Unpainted `text`, broken at spaces into indented lines.
  [[nodiscard]] std::string paragraph(std::string_view text, std::size_t indent = 2) const;
};

/// `text`, with spaces after it up to `columns` terminal columns.
std::string padded(std::string text, std::size_t columns);

}  // namespace parley
