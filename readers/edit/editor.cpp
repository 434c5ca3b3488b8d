#include "readers/edit/editors.hpp"
#include "readers/formats.hpp"
#include "readers/scanner.hpp"

#include <algorithm>

namespace parley {

std::unique_ptr<ProtocolEditor> make_editor(const Protocol& protocol) {
  switch (format_of(protocol.sources.files.front())) {
    case Format::json: return make_json_editor(protocol);
    case Format::sprout: return make_sprout_editor(protocol);
    case Format::scribble: break;
  }
  return make_scribble_editor(protocol);
}

std::string_view indent_at(std::string_view text, std::size_t offset) {
  const std::string_view line = text.substr(text.substr(0, offset).rfind('\n') + 1);
  return line.substr(0, line.find_first_not_of(" \t"));
}

std::size_t next_token(std::string_view text, std::size_t offset) {
  return offset + Scanner(text.substr(offset), {}).place().offset;
}

Gap::Gap(std::string_view text, std::size_t end, std::string_view indent) : offset(end) {
  const std::string_view between = text.substr(end, next_token(text, end) - end);
  for (std::size_t line_end = between.find('\n'); line_end != std::string_view::npos;
       line_end = between.find('\n', line_end + 1)) {
    try {
      std::ignore = Scanner(between.substr(0, line_end), {});
    } catch (const PlacedError&) {
      continue;  // a comment goes on
    }
    offset = end + line_end + 1;
    before = indent;
    after = "\n";
    return;
  }
}

void sort_edits(std::vector<TextEdit>& edits) {
  std::ranges::stable_sort(edits, {}, [](const TextEdit& edit) { return std::pair(edit.begin, edit.end); });
}

}  // namespace parley
