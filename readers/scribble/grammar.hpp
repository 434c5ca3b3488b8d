/// What the parsers of a module's head and of a protocol's body share.
#pragma once

#include "base/text/wording.hpp"
#include "readers/scanner.hpp"
#include "readers/scribble/syntax.hpp"

namespace parley::scribble {

inline Name read_name(Scanner& in, std::string_view what) {
  const Place place = in.place();
  return {in.word(what), place};
}

inline Name read_dotted_name(Scanner& in, std::string_view what) {
  Name whole = read_name(in, what);
  while (in.accept(".")) whole.text.append(".").append(in.word("a name after '.'"));
  return whole;
}

/// Items up to `closing`, with commas between them.
template <typename ReadItem>
void read_list(Scanner& in, std::string_view closing, ReadItem read_item) {
  if (in.accept(closing)) return;
  do read_item();
  while (in.accept(","));
  if (!in.accept(closing)) in.fail_expecting("',' or " + in_quotes(closing));
}

/// `<items>`, if that comes next.
template <typename ReadItem>
void read_angled_list(Scanner& in, ReadItem read_item) {
  if (!in.accept("<>") && in.accept("<")) read_list(in, ">", read_item);
}

/// `construct` ends in "is" or "are".
inline PlacedError unsupported(Place place, const std::string& construct) {
  return {Error::Kind::unsupported, place, construct + " not supported"};
}

/// With its index or range, if it has one.
Aliased read_role(Scanner& in, std::string_view what);
/// What follows the opening bracket: `first]`, `first, last]` or `first..last]`.
void read_indices(Scanner& in, Aliased& role);
ExprPtr read_index(Scanner& in);
/// Adds the names in the role's indices to the declaration's parameters, except those of `bound`.
void note_indices(const Aliased& role, const std::vector<std::string>& bound, Declaration& declared);
/// The name after `as`, if that comes next.
std::string read_alias(Scanner& in);

/// Reads what follows the parentheses of a protocol's header: an annotation, and the body.
void read_body(Scanner& in, Declaration& declared);

}  // namespace parley::scribble
