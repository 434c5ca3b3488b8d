/// The sentences about one violation. Its two situations are the first (`assumed`) and the second (`actual`), since
/// letters would look like roles.
#pragma once

#include "checker/verdict.hpp"
#include "report/style.hpp"

namespace parley {

/// These are for one that has situations.
///
/// "They part after 2 steps, where ..."
std::string where_situations_part(const Protocol& protocol, const Violation& violation);
/// What the role has to do in each situation: "may send ...", "must not send that".
std::string duty_in_first(const Protocol& protocol, const Violation& violation);
std::string duty_in_second(const Protocol& protocol, const Violation& violation);
/// "C cannot tell two situations apart: in the first it ...". It is for a race too.
std::string summarise(const Protocol& protocol, const Violation& violation);

/// For any violation: who cannot tell which two situations apart, and where they part.
std::string explain(const Protocol& protocol, const Violation& violation, const Style& style);

}  // namespace parley
