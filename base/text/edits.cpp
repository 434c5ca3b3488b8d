#include "base/text/edits.hpp"

#include "base/text/unicode.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cassert>

namespace parley {
namespace {

using Lines = std::vector<std::string_view>;

/// Each with its end.
Lines lines_of(std::string_view text, std::string_view ends = "\n") {
  Lines lines;
  while (!text.empty()) {
    std::size_t length = std::min(text.find_first_of(ends), text.size() - 1) + 1;
    if (text.substr(length - 1).starts_with("\r\n")) ++length;
    lines.push_back(text.substr(0, length));
    text.remove_prefix(length);
  }
  return lines;
}

std::string_view end_of(std::string_view line) { return line.substr(line.find_last_not_of("\r\n") + 1); }

/// The lines from `first` up to `last`, counted from 0, give way to others.
struct Change {
  std::size_t first;
  std::size_t last;
  std::vector<std::string> lines;
};

std::vector<Change> changes_of(std::string_view text, const Lines& lines, std::span<const TextEdit> edits) {
  const auto start_of = [&](std::string_view line) { return static_cast<std::size_t>(line.data() - text.data()); };
  const auto line_at = [&](std::size_t offset) {
    return static_cast<std::size_t>(std::ranges::upper_bound(lines, offset, {}, start_of) - lines.begin()) - 1;
  };
  std::vector<Change> changes;
  for (auto edit = edits.begin(); edit != edits.end();) {
    Change change{line_at(edit->begin), line_at(edit->begin) + 1, {}};
    const std::size_t start = start_of(lines[change.first]);
    std::vector<TextEdit> within;
    for (; edit != edits.end() && line_at(edit->begin) < change.last; ++edit) {
      change.last = std::max(change.last, line_at(edit->end) + 1);
      within.push_back({edit->begin - start, edit->end - start, edit->text});
    }
    const std::string_view last = lines[change.last - 1];
    const std::string made = edited(text.substr(start, start_of(last) + last.size() - start), within);
    Lines fresh = lines_of(made);
    for (; change.first < change.last && !fresh.empty() && fresh.back() == lines[change.last - 1]; --change.last)
      fresh.pop_back();
    for (; change.first < change.last && !fresh.empty() && fresh.front() == lines[change.first]; ++change.first)
      fresh.erase(fresh.begin());
    change.lines.assign(fresh.begin(), fresh.end());
    changes.push_back(std::move(change));
  }
  return changes;
}

void spell_like(const Lines& stored, Change& change) {
  constexpr std::string_view byte_order_mark = "\xef\xbb\xbf";
  const std::string_view usual_end = end_of(stored.front()).empty() ? "\n" : end_of(stored.front());
  for (std::string& line : change.lines) {
    const bool replaces_an_end = &line == &change.lines.back() && change.last > change.first;
    line.resize(line.size() - end_of(line).size());
    line += replaces_an_end ? end_of(stored[change.last - 1]) : usual_end;
  }
  if (change.first == 0 && change.last > 0 && !change.lines.empty() && stored.front().starts_with(byte_order_mark))
    change.lines.front().insert(0, byte_order_mark);
}

void add_diff_line(std::string& diff, char sign, std::string_view line) {
  diff.append(1, sign).append(line);
  if (!line.ends_with('\n')) diff += line.ends_with('\r') ? "\n" : "\n\\ No newline at end of file\n";
}

std::string diff_of(const std::string& name, const Lines& lines, const std::vector<Change>& changes) {
  constexpr std::size_t context = 3;
  const std::string shown = printable(name) + (name.find(' ') != std::string::npos ? "\t" : "");
  std::string diff = fmt::format("--- {0}\n+++ {0}\n", shown);
  std::size_t added = 0;
  std::size_t removed = 0;
  for (auto change = changes.begin(); change != changes.end();) {
    const std::size_t first = change->first - std::min(change->first, context);
    const std::size_t new_first = first + added - removed;
    std::string body;
    std::size_t next = first;
    do {
      for (; next < change->first; ++next) add_diff_line(body, ' ', lines[next]);
      for (; next < change->last; ++next, ++removed) add_diff_line(body, '-', lines[next]);
      for (const std::string& line : change->lines) add_diff_line(body, '+', line);
      added += change->lines.size();
    } while (++change != changes.end() && change->first <= next + 2 * context);
    for (const std::size_t end = std::min(lines.size(), next + context); next < end; ++next)
      add_diff_line(body, ' ', lines[next]);
    diff += fmt::format("@@ -{},{} +{},{} @@\n{}", first + 1, next - first, new_first + 1,
                        next + added - removed - new_first, body);
  }
  return diff;
}

}  // namespace

std::string edited(std::string_view text, std::span<const TextEdit> edits) {
  std::string made;
  std::size_t done = 0;
  for (const TextEdit& edit : edits) {
    assert(done <= edit.begin && edit.begin <= edit.end && edit.end <= text.size());
    made.append(text.substr(done, edit.begin - done)).append(edit.text);
    done = edit.end;
  }
  return made.append(text.substr(done));
}

EditMap::EditMap(std::span<const TextEdit> edits) : pieces_{{0, {0, TextEdit::no_tag}, false}} {
  for (const TextEdit& edit : edits) {
    const std::size_t begin = pieces_.back().begin + (edit.begin - pieces_.back().origin.offset);
    pieces_.push_back({begin, {edit.begin, edit.tag}, true});
    pieces_.push_back({begin + edit.text.size(), {edit.end, TextEdit::no_tag}, false});
  }
}

EditMap::Origin EditMap::origin_of(std::size_t offset) const {
  const Piece& piece = *(std::ranges::upper_bound(pieces_, offset, {}, &Piece::begin) - 1);
  return {piece.origin.offset + (piece.is_written ? 0 : offset - piece.begin), piece.origin.tag};
}

Revision::Revision(const Source& source, std::span<const TextEdit> edits) {
  const Lines lines = lines_of(source.text());
  Lines stored = lines_of(source.stored(), "\r\n");
  if (stored.size() != lines.size() || source.stored().find('\0') != std::string::npos) {
    is_transcoded = source.stored() != source.text();
    stored = lines;
  }
  std::vector<Change> changes = changes_of(source.text(), lines, edits);
  std::size_t next = 0;
  for (Change& change : changes) {
    spell_like(stored, change);
    for (; next < change.first; ++next) bytes += stored[next];
    for (const std::string& line : change.lines) bytes += line;
    next = change.last;
  }
  for (; next < stored.size(); ++next) bytes += stored[next];
  if (!changes.empty()) diff = diff_of(source.name(), stored, changes);
}

}  // namespace parley
