#pragma once

#include "base/text/source.hpp"

#include <string>
#include <string_view>

namespace parley {

struct Token {
  enum class Kind : std::uint8_t { end, word, string, symbol };
  Kind kind = Kind::end;
  std::string_view text;  ///< a string keeps its quotes
  Place place;
};

enum class Escapes : std::uint8_t { as_in_json, none };

/// Tokens of the Scribble dialects, Sprout's format and guards. Labels such as `250d` make numbers
/// words too, and a word takes in the primes that follow it. Faults are thrown as `PlacedError`.
/// A copy is a bookmark.
class Scanner {
 public:
  Scanner(std::string_view text, Place start, Escapes escapes = Escapes::as_in_json);

  [[nodiscard]] Escapes escapes() const { return escapes_; }
  [[nodiscard]] const Token& peek() const { return token_; }
  [[nodiscard]] Token peek_second() const;
  [[nodiscard]] Place place() const { return token_.place; }
  /// Right after the last token that was taken.
  [[nodiscard]] Place previous_end() const { return previous_end_; }
  [[nodiscard]] bool at_end() const { return token_.kind == Token::Kind::end; }
  [[nodiscard]] bool at(std::string_view text) const { return token_.text == text; }
  [[nodiscard]] bool at_word() const { return token_.kind == Token::Kind::word; }

  Token take();
  bool accept(std::string_view text);
  void expect(std::string_view text);
  /// `what` names the word in the error.
  std::string word(std::string_view what);
  /// At an `@`, or another token, before a quote: the text between the quotes.
  Token take_annotation();
  [[nodiscard]] bool at_annotation() const { return at("@") && is_before_quote(); }
  [[nodiscard]] bool is_before_quote() const;

  [[noreturn]] void fail_expecting(std::string_view what) const;

 private:
  void advance();
  void skip_blanks_and_comments();
  void skip_nested_comment();
  [[nodiscard]] std::size_t token_length(Token::Kind& kind) const;
  [[nodiscard]] std::string_view rest() const { return text_.substr(offset_); }
  [[nodiscard]] Place here() const { return {start_.file, start_.offset + static_cast<std::uint32_t>(offset_)}; }

  std::string_view text_;
  Place start_;
  Escapes escapes_;
  std::size_t offset_ = 0;  // after `token_`
  Token token_;
  Place previous_end_;
};

/// Counts one level of a recursive parser, and refuses input that nests past the limit.
class NestingLevel {
 public:
  NestingLevel(std::size_t& depth, Place place);
  NestingLevel(const NestingLevel&) = delete;
  NestingLevel& operator=(const NestingLevel&) = delete;
  ~NestingLevel() { --depth_; }

 private:
  std::size_t& depth_;
};

}  // namespace parley
