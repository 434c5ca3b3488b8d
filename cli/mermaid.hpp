#pragma once

#include "cli/invocation.hpp"
#include "report/sequence_diagram.hpp"

namespace parley::cli {

/// Writes the file of `--mermaid`, if there is one.
template <class Result>
void write_mermaid(Invocation& invocation, const Protocol& protocol, const Result& result) {
  if (!invocation.arguments.mermaid) return;
  const std::unique_ptr<OutputFile> file = invocation.open_output(*invocation.arguments.mermaid);
  file->write(sequence_diagram(protocol, result));
  file->commit();
}

}  // namespace parley::cli
