#pragma once

#include "cli/session.hpp"
#include "report/sequence_diagram.hpp"

namespace parley::cli {

/// Writes the file of `--mermaid`, if there is one.
template <class Result>
void write_mermaid(Session& session, const Protocol& protocol, const Result& result) {
  if (!session.arguments.mermaid) return;
  const std::unique_ptr<OutputFile> file = session.open_output(*session.arguments.mermaid);
  file->write(sequence_diagram(protocol, result));
  file->commit();
}

}  // namespace parley::cli
