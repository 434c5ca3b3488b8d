#include "base/process/words.hpp"

#include <fmt/format.h>

#include <algorithm>

#include <parley/protocol/error.hpp>

#include "base/text/unicode.hpp"
#include "base/text/wording.hpp"

namespace parley {
namespace {

bool is_one_of(char c, std::string_view set) { return set.find(c) != std::string_view::npos; }

bool needs_no_quotes(char c) {
  return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || (c >= '0' && c <= '9') || is_one_of(c, "_-+=.,/:@%");
}

}  // namespace

std::vector<std::string> split_words(std::string_view command) {
  std::vector<std::string> words;
  bool in_word = false;
  const auto word = [&]() -> std::string& {
    if (!in_word) words.emplace_back();
    in_word = true;
    return words.back();
  };
  char quote = 0;
  for (std::size_t at = 0; at < command.size(); ++at) {
    const char c = command[at];
    if (c == '\\' && quote != '\'' && at + 1 < command.size() &&
        (quote == 0 || is_one_of(command[at + 1], "\"\\$`\n"))) {
      if (command[++at] != '\n') word() += command[at];
    } else if (quote != 0 && c == quote) {
      quote = 0;
    } else if (quote == 0 && is_one_of(c, "'\"")) {
      quote = c;
      word();
    } else if (quote == 0 && is_one_of(c, " \t\n")) {
      in_word = false;
    } else {
      word() += c;
    }
  }
  if (quote != 0) throw Error(Error::Kind::error, "a quote is not closed in the command " + in_quotes(command));
  if (words.empty()) throw Error(Error::Kind::error, "a program's command is empty");
  return words;
}

std::string shell_quoted(std::string_view word) {
  if (!word.empty() && std::all_of(word.begin(), word.end(), needs_no_quotes)) return std::string(word);
  const bool is_printable = printable(word) == word;
  std::string out = is_printable ? "'" : "$'";
  for (const char c : word) {
    if (is_printable) {
      out += c == '\'' ? std::string_view("'\\''") : std::string_view(&c, 1);
    } else if (c == ' ' || needs_no_quotes(c)) {
      out += c;
    } else {
      out += fmt::format("\\{:03o}", static_cast<unsigned char>(c));
    }
  }
  return out += '\'';
}

}  // namespace parley
