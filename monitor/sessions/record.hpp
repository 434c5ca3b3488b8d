#pragma once

#include "monitor/logs/logged.hpp"

#include <boost/container/small_vector.hpp>
#include <memory>
#include <optional>

namespace parley {

/// What orders the start or the end of a span among those of its service.
struct SpanMark {
  /// The order of those that have one time.
  enum class Edge : std::uint8_t { end, start, end_at_once };

  std::uint64_t time = 0;        ///< in nanoseconds
  std::uint64_t resolution = 1;  ///< of the clock, as far as this span shows it
  std::uint64_t span = 0;        ///< these two are hashes, and 0 for none
  std::uint64_t parent = 0;
  Edge edge = Edge::start;
};

/// An event of a session. That of a span may have `no_role` for its peer, which the other spans then tell.
struct Record {
  Logged logged;
  std::optional<SpanMark> span;
};

/// Appends a record in a few bytes, since most of a log's open sessions do nothing but wait.
void pack(const Logged& logged, const std::optional<SpanMark>& span, std::string& bytes);
/// Reads the record that begins at `bytes`, and returns its end.
const char* unpack(const char* bytes, Record& record);

class PackedRecords {
 public:
  /// One record, from `pack`.
  void add(std::string_view packed) {
    bytes_.insert(bytes_.end(), packed.begin(), packed.end());
    ++count_;
  }
  /// In the place of what `records` holds.
  void unpack_into(std::vector<Record>& records) const;
  /// It frees their memory too. After `shrink_to_fit`, a small vector would never use its own storage again.
  void clear() {
    std::destroy_at(&bytes_);
    std::construct_at(&bytes_);
    count_ = 0;
  }
  [[nodiscard]] std::size_t size() const { return count_; }

 private:
  boost::container::small_vector<char, 64> bytes_;
  std::size_t count_ = 0;
};

}  // namespace parley
