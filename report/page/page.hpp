#pragma once

#include "checker/verdict.hpp"
#include "protocol/run_result.hpp"
#include "report/repair.hpp"
#include "report/report.hpp"

#include <optional>

namespace parley {

/// What a command found, as far as it got. The page shows the parts that are there.
struct PageContent {
  /// Sessions of a log that fail in the same way, and the shortest of them.
  struct SharedFailure {
    std::uint64_t sessions = 0;
    std::string place;  ///< these two are printable
    std::string lines;
    RunResult run;
  };

  std::optional<Protocol> protocol;
  std::vector<SharedFailure> causes;
  Error::Position fault;  ///< of input that cannot be used
  std::vector<Violation> violations;
  Advice advice;
  std::optional<RunResult> run;              ///< of a campaign, the one that failed
  std::optional<std::vector<bool>> covered;  ///< by transition, over a whole campaign
  std::string replay;                        ///< a command line that gives the same result

  /// A fault without two situations is shown as the run that it is.
  void show(const Protocol& checked, const Verdict& verdict, const Advice& help);
};

/// One HTML file that needs nothing else. It runs Graphviz's `dot`, and says so if that fails.
std::string page_html(const Report& report, std::string_view command, const PageContent& content);

}  // namespace parley
