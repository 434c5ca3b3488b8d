#include "base/text/wording.hpp"

#include <algorithm>
#include <cctype>
#include <numeric>

#include "base/text/unicode.hpp"

namespace parley {
namespace {

constexpr std::size_t longest_name = 80;

/// Edit distance that ignores case and counts a swap of neighbours once.
std::size_t distance(std::string_view a, std::string_view b) {
  const auto same = [&](std::size_t i, std::size_t j) {
    return std::tolower(static_cast<unsigned char>(a[i - 1])) == std::tolower(static_cast<unsigned char>(b[j - 1]));
  };
  std::vector<std::vector<std::size_t>> cost(a.size() + 1, std::vector<std::size_t>(b.size() + 1));
  std::iota(cost[0].begin(), cost[0].end(), 0);
  for (std::size_t i = 1; i <= a.size(); ++i) {
    cost[i][0] = i;
    for (std::size_t j = 1; j <= b.size(); ++j) {
      cost[i][j] = std::min({cost[i - 1][j] + 1, cost[i][j - 1] + 1, cost[i - 1][j - 1] + (same(i, j) ? 0 : 1)});
      if (i > 1 && j > 1 && same(i, j - 1) && same(i - 1, j)) {
        cost[i][j] = std::min(cost[i][j], cost[i - 2][j - 2] + 1);
      }
    }
  }
  return cost[a.size()][b.size()];
}

}  // namespace

std::string in_quotes(std::string_view text) { return "'" + shortened(printable(text), longest_name) + "'"; }

std::string joined(const std::vector<std::string>& items, std::string_view separator) {
  std::string text;
  for (std::size_t i = 0; i < items.size(); ++i) text.append(i == 0 ? "" : separator).append(items[i]);
  return text;
}

std::string listed(const std::vector<std::string>& items, std::string_view conjunction) {
  constexpr std::size_t most = 12;
  constexpr std::size_t longest_item = 400;
  if (items.size() < 2) return shortened(joined(items, ""), longest_item);
  const std::size_t shown = std::min(items.size() - 1, most);
  const std::size_t rest = items.size() - shown;
  std::string text;
  for (std::size_t i = 0; i < shown; ++i) text.append(i == 0 ? "" : ", ").append(shortened(items[i], longest_item));
  return text + " " + std::string(conjunction) + " " +
         (rest == 1 ? shortened(items.back(), longest_item) : std::to_string(rest) + " more");
}

std::string grouped(std::uint64_t number) {
  std::string text = std::to_string(number);
  for (std::size_t end = text.size(); end > 3; end -= 3) text.insert(end - 3, 1, ',');
  return text;
}

std::string counted(std::uint64_t count, std::string_view noun) {
  return grouped(count).append(" ").append(noun).append(count == 1 ? "" : "s");
}

std::string suggestion(std::string_view name, const std::vector<std::string>& known) {
  if (name.size() > longest_name) return "";
  const std::string* nearest = nullptr;
  std::size_t bound = (name.size() + 1) / 3 + 1;
  for (const std::string& candidate : known) {
    if (candidate.size() >= name.size() + bound || name.size() >= candidate.size() + bound) continue;
    if (const std::size_t cost = distance(name, candidate); cost < bound) {
      bound = cost;
      nearest = &candidate;
    }
  }
  return nearest == nullptr ? "" : "; did you mean " + in_quotes(*nearest) + "?";
}

}  // namespace parley
