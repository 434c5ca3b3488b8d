#include "monitor/maps/map_matcher.hpp"

#include "base/json/writer.hpp"
#include "base/text/unicode.hpp"
#include "base/text/wording.hpp"

#include <algorithm>

namespace parley {
namespace {

constexpr std::size_t widest_value = 60;

std::string why(const JsonPattern::Miss& miss) {
  if (miss.found == nullptr) return "there is no key " + in_quotes(miss.path);
  return in_quotes(miss.path) + " is " + shortened(printable(Json::canonical(*miss.found).str()), widest_value);
}

std::string why(std::string_view misfit) { return in_quotes(misfit) + " is not of its hole's type"; }

}  // namespace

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

std::optional<MapMatcher::Miss> MapMatcher::near_miss(const Line& line) {
  for (std::size_t entry = 0; entry < map_.entries.size(); ++entry) {
    for (const JsonPattern& pattern : map_.entries[entry].jsons) {
      if (line.object == nullptr || !pattern.lacks_only_values(*line.object, fresh_captures())) continue;
      std::size_t fit = 0;
      if (const auto miss = pattern.first_miss(*line.object, fresh_captures(), fit)) return Miss{entry, why(*miss)};
    }
    for (const TextPattern& pattern : map_.entries[entry].texts) {
      if (const auto part = line.text ? pattern.misfit(*line.text) : std::nullopt) return Miss{entry, why(*part)};
    }
  }
  return {};
}

std::optional<MapMatcher::Miss> MapMatcher::nearest(const Line& line) {
  if (std::optional<Miss> near = near_miss(line)) return near;
  std::optional<Miss> best;
  std::size_t best_fit = 0;
  const auto offer = [&](std::size_t entry, std::size_t fit, std::string reason) {
    if (fit <= best_fit) return;
    best_fit = fit;
    best = {entry, std::move(reason)};
  };
  for (std::size_t entry = 0; entry < map_.entries.size(); ++entry) {
    for (const JsonPattern& pattern : map_.entries[entry].jsons) {
      std::size_t fit = 0;
      const auto miss =
          line.object != nullptr ? pattern.first_miss(*line.object, fresh_captures(), fit) : std::nullopt;
      if (miss) offer(entry, fit, why(*miss));
    }
    for (const TextPattern& pattern : map_.entries[entry].texts) {
      std::size_t fit = 0;
      const std::string_view missing = line.text ? pattern.first_miss(*line.text, fit) : "";
      offer(entry, fit,
            missing.empty() ? "a hole is empty, or would take two values"
                            : in_quotes(missing) + " is not where the pattern has it");
    }
  }
  return best;
}

}  // namespace parley
