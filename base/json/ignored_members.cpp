// Valid JSON can still be refused by a parser: a repeated key, 1e999, half a surrogate pair, deep nesting. And
// Python writes NaN. None of that matters under a key that nobody reads, so after a refusal such members are
// overwritten with blanks, which keeps the offsets, and the text is parsed again.
#include <algorithm>
#include <optional>

#include "base/json/document.hpp"

namespace parley {

namespace {

/// Passes over values by the grammar alone, without recursion. Each function is false if the text is not JSON.
class Skipper {
 public:
  explicit Skipper(std::string_view text) : text_(text) {}

  std::size_t position() { return at_ = std::min(text_.size(), text_.find_first_not_of(" \t\r\n", at_)); }
  bool accept(char wanted) { return position() < text_.size() && take(std::string_view(&wanted, 1)); }

  bool string() {
    if (!accept('"')) return false;
    while (!take("\"")) {
      if (at_ == text_.size() || static_cast<unsigned char>(text_[at_]) < ' ') return false;
      if (text_[at_++] != '\\' || take("\"\\/bfnrt")) continue;
      if (!take("u") || !take(hex) || !take(hex) || !take(hex) || !take(hex)) return false;
    }
    return true;
  }

  bool value() {
    std::string closers;
    do {
      if (closers.ends_with('}') && !(string() && accept(':'))) return false;
      if (const char closer = accept('{') ? '}' : accept('[') ? ']' : '\0'; closer == '\0') {
        if (!scalar()) return false;
      } else if (!accept(closer)) {
        closers += closer;
        continue;
      }
      for (; !closers.empty() && !accept(','); closers.pop_back()) {
        if (!accept(closers.back())) return false;
      }
    } while (!closers.empty());
    return true;
  }

 private:
  static constexpr std::string_view hex = "0123456789abcdefABCDEF";

  bool take(std::string_view any_of) {
    if (at_ == text_.size() || any_of.find(text_[at_]) == std::string_view::npos) return false;
    ++at_;
    return true;
  }

  bool digits() {
    const std::size_t start = at_;
    while (take("0123456789")) {
    }
    return at_ > start;
  }

  bool scalar() {
    if (text_.substr(position()).starts_with('"')) return string();
    for (const std::string_view word : {"true", "false", "null", "NaN", "Infinity", "-Infinity"}) {
      if (!text_.substr(at_).starts_with(word)) continue;
      at_ += word.size();
      return true;
    }
    take("-");
    if ((!take("0") && !digits()) || (take(".") && !digits())) return false;
    if (!take("eE")) return true;
    take("+-");
    return digits();
  }

  std::string_view text_;
  std::size_t at_ = 0;
};

bool is_among(std::span<const std::string_view> keys, std::string_view quoted) {
  try {
    return std::ranges::count(keys, JsonDocument("key", quoted).root().text) > 0;
  } catch (const Error&) {
    return false;
  }
}

std::optional<std::string> with_only(std::span<const std::string_view> keys, std::string_view text) {
  std::string kept(text.size(), ' ');
  Skipper in(text);
  if (!in.accept('{')) return {};
  kept.front() = '{';
  std::size_t end_of_kept = 0;
  do {
    const std::size_t start = in.position();
    if (!in.string()) return {};
    const bool is_read = is_among(keys, text.substr(start, in.position() - start));
    if (!in.accept(':') || !in.value()) return {};
    if (!is_read) continue;
    if (end_of_kept != 0) kept[end_of_kept] = ',';
    end_of_kept = in.position();
    kept.replace(start, end_of_kept - start, text.substr(start, end_of_kept - start));
  } while (in.accept(','));
  if (!in.accept('}') || in.position() != text.size()) return {};
  kept.back() = '}';
  return kept;
}

}  // namespace

void JsonDocument::parse_with_offsets_for(std::span<const std::string_view> keys) {
  try {
    parse_with_offsets();
  } catch (const Error&) {
    const std::optional<std::string> kept = keys.empty() ? std::nullopt : with_only(keys, text_);
    if (!kept) throw;
    parse_in_place_of_text(*kept);
  }
}

}  // namespace parley
