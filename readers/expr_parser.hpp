#pragma once

#include "protocol/guard/expr.hpp"
#include "readers/scanner.hpp"

namespace parley {

enum class ExprSyntax : std::uint8_t {
  c_like,  ///< the JSON format's
  logic,   ///< also `=`, `<>`, `/\`, `\/`, `~`, `and`, `or`, `not`, `True`; negation binds below comparison
};

/// Reads one expression and stops before the first token that cannot continue it. Names stay unbound.
ExprPtr parse_expression(Scanner& scanner, ExprSyntax syntax);

}  // namespace parley
