#pragma once

#include <algorithm>
#include <vector>

namespace parley {

template <typename Item>
void sort_unique(std::vector<Item>& items) {
  std::sort(items.begin(), items.end());
  items.erase(std::unique(items.begin(), items.end()), items.end());
}

template <typename Range, typename Item>
bool contains(const Range& items, const Item& item) {
  return std::find(items.begin(), items.end(), item) != items.end();
}

}  // namespace parley
