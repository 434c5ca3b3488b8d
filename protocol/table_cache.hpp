#pragma once

#include <memory>
#include <mutex>
#include <typeindex>
#include <vector>

namespace parley {

/// Holds what is derived from one protocol and never changes, each table built on first use and then shared by all
/// threads. So a monitor or an actor is only its own state. A table may refer to its protocol, and therefore a copy
/// of the cache starts empty.
class TableCache {
 public:
  TableCache() = default;
  TableCache(const TableCache& /*other*/) {}
  TableCache& operator=(const TableCache& /*other*/) {
    tables_.clear();
    return *this;
  }

  template <typename Table, typename Origin>
  const Table& get(const Origin& origin) const {
    const std::lock_guard lock(mutex_);
    for (const Entry& entry : tables_) {
      if (entry.type == typeid(Table)) return *static_cast<const Table*>(entry.table.get());
    }
    const auto made = std::make_shared<const Table>(origin);
    tables_.push_back({typeid(Table), made});
    return *made;
  }

 private:
  struct Entry {
    std::type_index type;
    std::shared_ptr<const void> table;
  };

  mutable std::recursive_mutex mutex_;  // one table may be built from another
  mutable std::vector<Entry> tables_;
};

}  // namespace parley
