#include "readers/scanner.hpp"

#include "base/limits.hpp"
#include "base/text/unicode.hpp"
#include "base/text/wording.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cctype>

namespace parley {
namespace {

bool opens_with_letter(std::string_view text) {
  if (text.empty()) return false;
  const auto byte = static_cast<unsigned char>(text.front());
  if (byte < 0x80) return std::isalnum(byte) != 0 || byte == '_';
  const bool punctuation =
      text.starts_with("\xe2\x80") && !text.starts_with("\u200c") && !text.starts_with("\u200d");
  return !punctuation && blank_length(text) == 0;
}

}  // namespace

Scanner::Scanner(std::string_view text, Place start, Escapes escapes)
    : text_(text), start_(start), escapes_(escapes) {
  advance();
}

Token Scanner::peek_second() const {
  Scanner ahead = *this;
  ahead.advance();
  return ahead.token_;
}

Token Scanner::take() {
  const Token taken = token_;
  advance();
  return taken;
}

bool Scanner::accept(std::string_view text) {
  if (!at(text)) return false;
  advance();
  return true;
}

void Scanner::expect(std::string_view text) {
  if (accept(text)) return;
  if (text == ";") throw PlacedError(Error::Kind::error, previous_end_, "expected ';' here");
  fail_expecting(in_quotes(text));
}

std::string Scanner::word(std::string_view what) {
  if (!at_word()) fail_expecting(what);
  return std::string(take().text);
}

bool Scanner::is_before_quote() const {
  const std::size_t quote = rest().find_first_not_of(" \t\n");
  return quote != std::string_view::npos && (rest()[quote] == '"' || rest()[quote] == '\'');
}

Token Scanner::take_annotation() {
  offset_ = text_.find_first_of("\"'", offset_) + 1;
  const std::size_t end = text_.find(text_[offset_ - 1], offset_);
  if (end == std::string_view::npos)
    throw PlacedError(Error::Kind::error, place(), "this annotation is never closed");
  const Token inside{.kind = Token::Kind::string, .text = text_.substr(offset_, end - offset_), .place = here()};
  offset_ = end + 1;
  advance();
  return inside;
}

void Scanner::fail_expecting(std::string_view what) const {
  throw PlacedError(
      Error::Kind::error, at_end() ? previous_end_ : place(),
      fmt::format("expected {}, but {}", what, at_end() ? "the text ends" : "found " + in_quotes(token_.text)));
}

void Scanner::advance() {
  previous_end_ = here();
  skip_blanks_and_comments();
  token_.place = here();
  token_.text = rest().substr(0, token_length(token_.kind));
  offset_ += token_.text.size();
}

std::size_t Scanner::token_length(Token::Kind& kind) const {
  const std::string_view text = rest();
  std::size_t length = 0;
  if (text.empty()) {
    kind = Token::Kind::end;
    return 0;
  }
  if (opens_with_letter(text)) {
    kind = Token::Kind::word;
    while (opens_with_letter(text.substr(length)) || text.substr(length).starts_with('\'')) {
      length += std::max<std::size_t>(1, sequence_length(text.substr(length)));
    }
    return length;
  }
  if (text.front() == '"') {
    kind = Token::Kind::string;
    for (length = 1; length < text.size() && text[length] != '\n'; ++length) {
      if (text[length] == '"') return length + 1;
      if (text[length] == '\\' && escapes_ == Escapes::as_in_json) ++length;
    }
    throw PlacedError(Error::Kind::error, here(), "this string is never closed");
  }
  kind = Token::Kind::symbol;
  for (const std::string_view pair : {"->", "==", "!=", "<>", "<=", ">=", "&&", "||", "/\\", "\\/", ":=", ".."}) {
    if (text.starts_with(pair)) return 2;
  }
  return std::max<std::size_t>(1, sequence_length(text));
}

void Scanner::skip_blanks_and_comments() {
  while (true) {
    if (const std::size_t length = blank_length(rest())) {
      offset_ += length;
    } else if (rest().starts_with("//") || rest().starts_with("(*)")) {
      offset_ = std::min(text_.size(), text_.find('\n', offset_));
    } else if (rest().starts_with("/*")) {
      const std::size_t end = text_.find("*/", offset_ + 2);
      if (end == std::string_view::npos)
        throw PlacedError(Error::Kind::error, here(), "this comment is never closed");
      offset_ = end + 2;
    } else if (rest().starts_with("(*") && !rest().starts_with("(*#")) {
      skip_nested_comment();
    } else {
      return;
    }
  }
}

void Scanner::skip_nested_comment() {
  const Place opening = here();
  std::size_t depth = 0;
  do {
    if (rest().empty()) throw PlacedError(Error::Kind::error, opening, "this comment is never closed");
    if (rest().starts_with("(*)")) {
      offset_ += 3;
    } else if (rest().starts_with("(*") || rest().starts_with("*)")) {
      depth = rest().front() == '(' ? depth + 1 : depth - 1;
      offset_ += 2;
    } else {
      ++offset_;
    }
  } while (depth > 0);
}

NestingLevel::NestingLevel(std::size_t& depth, Place place) : depth_(depth) {
  if (depth_ == limits::nesting) {
    throw PlacedError(Error::Kind::unsupported, place,
                      "brackets are nested deeper than the limit of " + std::to_string(limits::nesting));
  }
  ++depth_;
}

}  // namespace parley
