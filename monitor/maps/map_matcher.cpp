#include "monitor/maps/map_matcher.hpp"

#include "base/json/writer.hpp"
#include "base/text/unicode.hpp"
#include "base/text/wording.hpp"

#include <algorithm>

namespace parley {

std::span<Capture> MapMatcher::fresh_captures() {
  for (Capture& capture : captures_) capture.is_taken = false;
  return captures_;
}

bool MapMatcher::matches(const LogMap::Entry& entry, const Line& line) {
  const auto fits_text = [&](const TextPattern& pattern) { return pattern.matches(*line.text, fresh_captures()); };
  const auto fits_json = [&](const JsonPattern& pattern) {
    return pattern.matches(*line.object, fresh_captures());
  };
  return (line.object != nullptr && std::ranges::any_of(entry.jsons, fits_json)) ||
         (line.text && std::ranges::any_of(entry.texts, fits_text));
}

const LogMap::Entry* MapMatcher::match(const Line& line) {
  const LogMap::Entry* mistyped = nullptr;
  for (const LogMap::Entry& entry : map_.entries) {
    if (!matches(entry, line)) continue;
    if (entry.has_its_types(captures_)) return &entry;
    if (mistyped == nullptr) mistyped = &entry;
  }
  return mistyped != nullptr && matches(*mistyped, line) ? mistyped : nullptr;
}

std::optional<MapMatcher::Miss> MapMatcher::nearest(const Line& line) {
  std::optional<Miss> best;
  std::size_t best_fit = 0;
  const auto offer = [&](std::size_t entry, std::size_t fit, std::string why) {
    if (fit <= best_fit) return;
    best_fit = fit;
    best = {entry, std::move(why)};
  };
  for (std::size_t entry = 0; entry < map_.entries.size(); ++entry) {
    for (const JsonPattern& pattern : map_.entries[entry].jsons) {
      std::size_t fit = 0;
      const auto miss =
          line.object != nullptr ? pattern.first_miss(*line.object, fresh_captures(), fit) : std::nullopt;
      if (!miss) continue;
      offer(entry, fit,
            miss->found == nullptr
                ? "there is no key " + in_quotes(miss->path)
                : in_quotes(miss->path) + " is " + shortened(printable(Json::canonical(*miss->found).str()), 60));
    }
    for (const TextPattern& pattern : map_.entries[entry].texts) {
      std::size_t fit = 0;
      const std::string_view missing = line.text ? pattern.first_miss(*line.text, fit) : "";
      offer(entry, fit,
            missing.empty() ? "a hole cannot take its part"
                            : in_quotes(missing) + " is not where the pattern has it");
    }
  }
  return best;
}

}  // namespace parley
