#include <charconv>

#include "base/json/document.hpp"
#include "base/json/real.hpp"

namespace parley {

/// Nearly every line of a log or of the line protocol is ASCII without escapes or exponents, and the library's
/// lexer was half of the monitor's time. This reads just that subset, and leaves all else, every error
/// included, to the library.
class JsonDocument::PlainReader {
 public:
  explicit PlainReader(JsonDocument& document)
      : document_(document), nodes_(document.nodes_), text_(document.text_) {}

  bool run() {
    nodes_.clear();
    return value({}, 0, 0) && peek() == '\0' && at_ == text_.size();
  }

 private:
  char peek() {
    while (at_ < text_.size() && text_[at_] == ' ') ++at_;
    return at_ < text_.size() ? text_[at_] : '\0';
  }
  bool accept(char wanted) { return peek() == wanted && ++at_ > 0; }
  bool accept(std::string_view word) { return text_.substr(at_).starts_with(word) && (at_ += word.size()) > 0; }

  bool string(std::string_view& text) {
    if (!accept('"')) return false;
    const std::size_t start = at_;
    for (; at_ < text_.size() && text_[at_] != '"'; ++at_) {
      if (text_[at_] < ' ' || text_[at_] > '~' || text_[at_] == '\\') return false;
    }
    text = text_.substr(start, at_ - start);
    return at_++ < text_.size();
  }

  [[nodiscard]] bool at_digit() const { return at_ < text_.size() && text_[at_] >= '0' && text_[at_] <= '9'; }

  /// An exponent after it stops the caller.
  bool number(JsonNode& node) {
    const std::size_t start = at_;
    if (!integer(node)) return false;
    if (!accept(".")) return true;
    if (!at_digit()) return false;
    while (at_digit()) ++at_;
    double real = 0;
    const bool fits = std::from_chars(text_.data() + start, text_.data() + at_, real).ec == std::errc();
    set_real(node, real);
    return fits;
  }

  bool integer(JsonNode& node) {
    constexpr std::size_t safe_digits = 18;
    const bool negative = accept('-');
    const std::size_t start = at_;
    for (; at_digit() && at_ - start < safe_digits; ++at_) {
      node.number = 10 * node.number + (negative ? '0' - text_[at_] : text_[at_] - '0');
    }
    node.kind = JsonNode::Kind::integer;
    return at_ > start && (text_[start] != '0' || at_ == start + 1);
  }

  bool contents(std::size_t index, std::size_t depth) {
    const bool is_object = text_[at_++] == '{';
    const char closing = is_object ? '}' : ']';
    nodes_[index].kind = is_object ? JsonNode::Kind::object : JsonNode::Kind::array;
    if (accept(closing)) return true;
    do {
      peek();
      const std::size_t key_offset = at_;
      std::string_view key;
      if ((is_object && !(string(key) && accept(':'))) || !value(key, key_offset, depth + 1)) return false;
    } while (accept(','));
    if (!accept(closing)) return false;
    nodes_[index].extent = static_cast<std::uint32_t>(nodes_.size() - index);
    if (is_object) document_.refuse_repeated_keys(nodes_[index]);
    return true;
  }

  bool value(std::string_view key, std::size_t key_offset, std::size_t depth) {
    constexpr std::size_t deepest = 8;
    constexpr std::size_t most_values = 4096;
    const char first = peek();
    JsonNode& node = nodes_.emplace_back();
    node.offset = static_cast<std::uint32_t>(at_);
    node.key_offset = static_cast<std::uint32_t>(key_offset);
    node.key.append(key);
    if (depth > deepest || nodes_.size() > most_values) return false;
    if (first == '{' || first == '[') return contents(nodes_.size() - 1, depth);
    if (first == '"') {
      std::string_view text;
      node.kind = JsonNode::Kind::string;
      const bool is_plain = string(text);
      node.text.append(text);
      return is_plain;
    }
    if (first == 'n') return accept("null");
    if (first != 't' && first != 'f') return number(node);
    node.kind = JsonNode::Kind::boolean;
    node.number = first == 't' ? 1 : 0;
    return accept(first == 't' ? "true" : "false");
  }

  JsonDocument& document_;
  std::vector<JsonNode>& nodes_;
  std::string_view text_;
  std::size_t at_ = 0;
};

bool JsonDocument::parse_if_plain() { return PlainReader(*this).run(); }

}  // namespace parley
