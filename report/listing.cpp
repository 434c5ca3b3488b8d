#include "report/listing.hpp"

#include "base/text/unicode.hpp"
#include "protocol/describe.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <set>

namespace parley {

std::string source_line(const Protocol& protocol, TransitionId id) {
  const Place place = protocol.transitions[id].place;
  return place.file == 0 ? fmt::format("line {}", protocol.sources.line_of(place)) : protocol.sources.where(place);
}

std::string title_of(const Protocol& protocol) {
  return shortened(printable(protocol.name.empty() ? protocol.sources.files.front().name() : protocol.name), 80) +
         (protocol.parameters.empty() ? "" : " with " + describe_parameters(protocol)) + describe_network(protocol);
}

void Listing::add(TransitionId id, std::string text) {
  rows_.emplace_back(source_line(protocol_, id), std::move(text));
}

void Listing::add(TransitionId id) { add(id, describe(protocol_, protocol_.transitions[id])); }

std::string Listing::as_set() const {
  constexpr std::size_t most = 10;
  Listing brief(protocol_, style_);
  std::set<std::pair<std::string, std::string>> seen;
  for (const auto& row : rows_) {
    if (seen.insert(row).second && seen.size() <= most) brief.rows_.push_back(row);
  }
  if (seen.size() > most) brief.note(fmt::format("... and {} more", seen.size() - most));
  return brief.in_full();
}

std::string Listing::in_full() const {
  constexpr std::size_t longest = 400;
  std::size_t columns = 0;
  for (const auto& row : rows_) columns = std::max(columns, display_width(row.first));
  std::string out;
  for (const auto& [place, text] : rows_) {
    out += fmt::format("    {}  {}\n", style_.paint(Ink::faint, padded(place, columns)), shortened(text, longest));
  }
  return out;
}

}  // namespace parley
