#pragma once

#include "report/report.hpp"

namespace parley {

/// One test case, named after the command and its input. A fault found is a `failure`; unusable input and
/// an undecided result are an `error`, as neither exits with 0.
std::string junit_xml(const Report& report, std::string_view command, std::string_view input, double seconds);

}  // namespace parley
