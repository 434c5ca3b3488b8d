#pragma once

#include <memory>
#include <string>
#include <string_view>

struct z_stream_s;

namespace parley {

/// Unpacks a gzip stream, or several in a row, a little at a time.
class Gunzip {
 public:
  Gunzip();
  Gunzip(const Gunzip&) = delete;
  Gunzip& operator=(const Gunzip&) = delete;
  ~Gunzip();

  void add(std::string_view packed) { packed_ += packed; }
  /// Appends some more to `text`. False if the data is damaged.
  bool unpack(std::string& text);
  /// Otherwise it needs more input.
  [[nodiscard]] bool has_more() const { return !packed_.empty() || was_full_; }
  [[nodiscard]] bool is_at_an_end() const { return is_at_an_end_; }

 private:
  std::unique_ptr<z_stream_s> stream_;
  std::string packed_;
  bool was_full_ = false;
  bool is_at_an_end_ = false;
};

}  // namespace parley
