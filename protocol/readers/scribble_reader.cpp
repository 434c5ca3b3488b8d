#include "protocol/readers/formats.hpp"
#include "protocol/readers/scribble/flow.hpp"

namespace parley {

ProtocolBuilder read_scribble(Sources& sources, const ReadOptions& options) {
  const scribble::Program program(sources, options);
  const scribble::Declaration& main = program.main_protocol(options.protocol);
  ProtocolBuilder builder(main.name.text);
  const scribble::Flow flow = scribble::expand(program, main, builder);
  scribble::check_flow(flow, builder);
  scribble::add_states(flow, program.variables(), builder);
  return builder;
}

}  // namespace parley
