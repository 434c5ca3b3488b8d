#pragma once

#include "protocol/guard/expr.hpp"
#include "readers/scanner.hpp"

namespace parley {

enum class ExprSyntax : std::uint8_t {
  c_like,  ///< the JSON format's
  logic,   ///< also `=`, `<>`, `/\`, `\/`, `~`, `and`, `or`, `not`, `True`; negation binds below comparison
  /// The same words, grouped as by nuScr's own grammar: `&&` and `||` are one level, `not` and `-` cover all that
  /// follows, and strings have no escapes. It serves only to warn of a difference.
  nuscr,
};

/// Reads one expression and stops before the first token that cannot continue it. Names stay unbound.
ExprPtr parse_expression(Scanner& scanner, ExprSyntax syntax);

}  // namespace parley
