#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include <nlohmann/json.hpp>

#include "base/json/document.hpp"
#include "base/json/real.hpp"
#include "base/limits.hpp"
#include "base/text/unicode.hpp"
#include "base/text/wording.hpp"

namespace parley {
namespace {

/// nlohmann_json tells a SAX reader no positions, so its input iterator reports how far it has been moved.
class TrackedCursor {
 public:
  using iterator_category = std::input_iterator_tag;
  using value_type = char;
  using difference_type = std::ptrdiff_t;
  using pointer = const char*;
  using reference = const char&;

  TrackedCursor(const char* at, const char** report) : at_(at), report_(report) {}
  reference operator*() const { return *at_; }
  TrackedCursor& operator++() {
    *report_ = ++at_;
    return *this;
  }
  bool operator==(const TrackedCursor& other) const { return at_ == other.at_; }

 private:
  const char* at_;
  const char** report_;
};

/// Word processors and web pages leave no-break spaces between tokens. Offsets are kept.
std::string with_plain_blanks(std::string_view text) {
  std::string plain(text);
  bool in_string = false;
  for (std::size_t i = 0; i < plain.size(); ++i) {
    if (plain[i] == '"') {
      in_string = !in_string;
    } else if (in_string) {
      i += plain[i] == '\\' ? 1U : 0U;
    } else if (const std::size_t length = blank_length(text.substr(i))) {
      plain.replace(i, length, length, ' ');
    }
  }
  return plain;
}

std::string cause_of(const std::exception& fault) {
  std::string cause = fault.what();
  if (const std::size_t dash = cause.find(" - "); dash != std::string::npos) cause.erase(0, dash + 3);
  if (cause.starts_with("[json")) cause.erase(0, cause.find("] ") + 2);
  cause = cause.substr(0, cause.find("; last read"));
  return shortened(printable(cause), 200);
}

/// What people bring from other languages and from word processors. `offset` is where the parser stopped.
std::string habit_at(std::string_view text, std::size_t offset) {
  const std::string_view rest = text.substr(offset);
  const std::size_t before = text.substr(0, offset).find_last_not_of(" \t\n");
  if (rest.starts_with("//") || rest.starts_with("/*") || rest.starts_with('#')) return "JSON has no comments";
  if (rest.starts_with('\'') || rest.starts_with("\u201c")) return "strings need straight double quotes";
  const bool closes = rest.starts_with(']') || rest.starts_with('}');
  return closes && before != std::string_view::npos && text[before] == ',' ? "remove the comma before this" : "";
}

}  // namespace

class JsonDocument::Builder {
 public:
  Builder(JsonDocument& document, std::string_view text) : document_(document), text_(text), cursor_(text.data()) {}

  /// False after a syntax error, which `report` then throws.
  bool run() {
    document_.nodes_.clear();
    document_.open_.clear();
    const char* end = text_.data() + text_.size();
    if (!nlohmann::json::sax_parse(TrackedCursor(cursor_, &cursor_), TrackedCursor(end, &cursor_), this))
      return false;
    // The library takes a zero byte for the end of its input.
    if (cursor_ != text_.data() && cursor_[-1] == '\0') document_.fail(consumed() - 1, "a zero byte is not JSON");
    return true;
  }
  [[noreturn]] void report() const { document_.fail(fault_offset_, "not valid JSON: " + fault_); }

  bool null() { return add(JsonNode::Kind::null); }
  bool boolean(bool value) { return add(JsonNode::Kind::boolean, value ? 1 : 0); }
  bool number_integer(std::int64_t value) { return add(JsonNode::Kind::integer, value); }
  bool number_unsigned(std::uint64_t value) {
    if (value > INT64_MAX) return add(JsonNode::Kind::huge_integer, std::to_string(value));
    return add(JsonNode::Kind::integer, static_cast<std::int64_t>(value));
  }
  bool number_float(double value, const std::string& spelling) {
    if (spelling.find_first_of(".eE") == std::string::npos) return add(JsonNode::Kind::huge_integer, spelling);
    add(JsonNode::Kind::real);
    set_real(document_.nodes_.back(), value);
    return true;
  }
  bool string(std::string& value) { return add(JsonNode::Kind::string, value); }
  static bool binary(nlohmann::json::binary_t& /*unused*/) { return false; }
  bool start_object(std::size_t /*size*/) { return open(JsonNode::Kind::object); }
  bool start_array(std::size_t /*size*/) { return open(JsonNode::Kind::array); }
  bool end_object() {
    document_.refuse_repeated_keys(close());
    return true;
  }
  bool end_array() {
    close();
    return true;
  }
  bool key(std::string& key) {
    key_offset_ = token_start();
    key_ = key;
    return true;
  }
  bool parse_error(std::size_t position, const std::string& /*token*/, const std::exception& fault) {
    const bool cut = position > text_.size();
    fault_offset_ = std::min(text_.size(), position - 1);
    fault_ = cut ? "the text ends too early; was it cut?" : habit_at(text_, fault_offset_);
    if (fault_.empty()) fault_ = cause_of(fault);
    return false;
  }

 private:
  [[nodiscard]] std::size_t consumed() const { return static_cast<std::size_t>(cursor_ - text_.data()); }

  /// Only blanks and separators lie between the last token and the one that was just read.
  std::uint32_t token_start() {
    std::size_t start = std::exchange(last_end_, consumed());
    while (start < text_.size() && (text_[start] <= ' ' || text_[start] == ',' || text_[start] == ':')) ++start;
    return static_cast<std::uint32_t>(start);
  }
  bool add(JsonNode::Kind kind, std::int64_t number = 0) {
    if (document_.nodes_.size() == limits::json_values) {
      document_.fail(consumed(),
                     "the file has more than the limit of " + counted(limits::json_values, "JSON value"),
                     Error::Kind::unsupported);
    }
    JsonNode& node = document_.nodes_.emplace_back();
    node.kind = kind;
    node.number = number;
    node.offset = token_start();
    node.key_offset = key_offset_;
    node.key.swap(key_);
    return true;
  }
  bool add(JsonNode::Kind kind, const std::string& text) {
    add(kind);
    document_.nodes_.back().text = text;
    return true;
  }
  bool open(JsonNode::Kind kind) {
    if (document_.open_.size() == limits::nesting) {
      document_.fail(consumed() - 1,
                     "brackets are nested deeper than the limit of " + std::to_string(limits::nesting),
                     Error::Kind::unsupported);
    }
    document_.open_.push_back(static_cast<std::uint32_t>(document_.nodes_.size()));
    return add(kind);
  }
  const JsonNode& close() {
    JsonNode& node = document_.nodes_[document_.open_.back()];
    node.extent = static_cast<std::uint32_t>(document_.nodes_.size()) - document_.open_.back();
    document_.open_.pop_back();
    last_end_ = consumed();
    return node;
  }

  JsonDocument& document_;
  std::string_view text_;
  const char* cursor_;
  std::size_t last_end_ = 0;
  std::string key_;
  std::uint32_t key_offset_ = 0;
  std::string fault_;
  std::size_t fault_offset_ = 0;
};

JsonDocument::JsonDocument(std::string_view name, std::string_view text) : name_(name), text_(text) {
  parse_with_offsets();
}

void JsonDocument::parse_with_offsets() {
  if (!Builder(*this, text_).run()) parse_in_place_of_text(with_plain_blanks(text_));
}

void JsonDocument::parse_in_place_of_text(std::string_view likeness) {
  Builder again(*this, likeness);
  if (!again.run()) again.report();
}

std::string spelling_of_real(const JsonNode& node) {
  return nlohmann::json(std::bit_cast<double>(node.number)).dump();
}

std::string escaped_string(std::string_view text) {
  return nlohmann::json(text).dump(-1, ' ', false, nlohmann::json::error_handler_t::replace);
}

}  // namespace parley
