#pragma once

#include "readers/scanner.hpp"
#include "readers/scribble/syntax.hpp"

/// The quoted annotations of Session*. Each function reads all of one annotation.
namespace parley::scribble {

ExprPtr parse_guard_annotation(Scanner in);
/// `B[k: int = 0] C[...] invariant`
void parse_header_annotation(Scanner in, Declaration& declaration);
/// `B[k - 1], C[...]`
std::vector<Argument> parse_call_annotation(Scanner in);

/// The words of an annotation that may be a note: it has no operator and no literal of a condition. Otherwise none.
std::vector<std::string> words_of_note(std::string_view annotation);

}  // namespace parley::scribble
