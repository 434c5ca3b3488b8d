#pragma once

#include <algorithm>
#include <cstdint>
#include <span>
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

/// The first of `items`, which are sorted by their member `key`, that has this key; or null.
template <typename Item>
[[gnu::always_inline]] inline Item* find_by_key(std::span<Item> items, std::uint64_t key) {
  constexpr std::size_t few = 8;
  if (!items.empty() && items.front().key == key) [[likely]]
    return items.data();
  auto item = items.begin();
  if (items.size() > few) [[unlikely]] {
    item = std::partition_point(items.begin(), items.end(), [key](const Item& each) { return each.key < key; });
  }
  for (; item != items.end() && item->key <= key; ++item) {
    if (item->key == key) return &*item;
  }
  return nullptr;
}

}  // namespace parley
