/// One editor for each format, and what they share.
#pragma once

#include "readers/edit/editor.hpp"

namespace parley {

std::unique_ptr<ProtocolEditor> make_json_editor(const Protocol& protocol);
std::unique_ptr<ProtocolEditor> make_sprout_editor(const Protocol& protocol);
std::unique_ptr<ProtocolEditor> make_scribble_editor(const Protocol& protocol);

/// The blanks that open the line around `offset`.
std::string_view indent_at(std::string_view text, std::size_t offset);

/// How to put a statement between the token that ends at `end` and the next one: on a line of its own if they
/// stand on different lines, and below a comment that follows the first.
struct Gap {
  Gap(std::string_view text, std::size_t end, std::string_view indent);
  [[nodiscard]] TextEdit filled_with(const std::string& statement, std::size_t tag) const {
    return {offset, offset, before + statement + after, tag};
  }

  std::size_t offset;
  std::string before = " ";
  std::string after;
};

/// Where the first token from `offset` on begins.
std::size_t next_token(std::string_view text, std::size_t offset);

void sort_edits(std::vector<TextEdit>& edits);

}  // namespace parley
