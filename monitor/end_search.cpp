#include "monitor/end_search.hpp"

#include <algorithm>

namespace parley {

// Depth first. A point that the search has left behind fails, unless it has met a cycle: that may lead back to a
// point from which an end is found later.
std::optional<bool> EndSearch::can_end(RunCursor& cursor, std::size_t most_points) {
  struct Visit {
    Fingerprint print;
    std::size_t first_way;  // in `untried`
  };
  std::vector<Visit> path;
  std::vector<RunCursor::Way> untried;
  std::vector<Fingerprint> in_doubt;
  bool has_met_cycle = false;
  std::optional<bool> answer;
  for (; most_points > 0; --most_points) {
    const auto [known, is_new] = fates_.try_emplace(cursor.print(), cursor.at_end() ? Fate::ends : Fate::open);
    if (known->second == Fate::ends) {
      answer = true;
      break;
    }
    has_met_cycle = has_met_cycle || (!is_new && known->second == Fate::open);
    if (is_new) {
      path.push_back({cursor.print(), untried.size()});
      cursor.list_ways(untried);
      std::reverse(untried.begin() + static_cast<std::ptrdiff_t>(path.back().first_way), untried.end());
    } else if (!path.empty()) {
      cursor.retreat();
    }
    while (!path.empty() && untried.size() == path.back().first_way) {
      if (has_met_cycle)
        in_doubt.push_back(path.back().print);
      else
        fates_[path.back().print] = Fate::fails;
      path.pop_back();
      if (!path.empty()) cursor.retreat();
    }
    if (path.empty()) {
      for (const Fingerprint& print : in_doubt) fates_[print] = Fate::fails;
      return false;
    }
    cursor.advance(untried.back());
    untried.pop_back();
  }
  for (const Fingerprint& print : in_doubt) fates_.erase(print);
  for (const Visit& visit : path) {
    cursor.retreat();
    if (answer)
      fates_[visit.print] = Fate::ends;
    else
      fates_.erase(visit.print);
  }
  return answer;
}

bool EndSearch::may_end_after(RunCursor& cursor, const RunCursor::Way& way, std::size_t most_points) {
  cursor.advance(way);
  const bool may = can_end(cursor, most_points).value_or(true);
  cursor.retreat();
  return may;
}

void ViableCursor::list_ways(std::vector<Way>& ways) const {
  const auto first = std::ssize(ways);
  inner_.list_ways(ways);
  if (std::ssize(ways) - first < 2) return;
  ways.erase(std::remove_if(ways.begin() + first, ways.end(),
                            [&](const Way& way) { return !search_.may_end_after(inner_, way, most_points_); }),
             ways.end());
}

}  // namespace parley
