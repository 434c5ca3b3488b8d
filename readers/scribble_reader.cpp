#include "readers/formats.hpp"
#include "readers/scribble/flow.hpp"

namespace parley {

ProtocolBuilder read_scribble(Sources& sources, const ReadOptions& options) {
  scribble::ModuleSet modules(sources, options);
  const scribble::Declaration& main = modules.main_protocol(options.protocol);
  ProtocolBuilder builder(main.name.text);
  for (const scribble::Module& module : modules.modules()) {
    for (const auto& [place, text] : module.warnings) builder.warn(place, text);
  }
  const scribble::Flow flow = scribble::expand(modules, main, builder);
  modules.parameters().add_used_to(builder);
  scribble::check_flow(flow, builder);
  scribble::add_states(flow, modules.variables(), builder);
  return builder;
}

}  // namespace parley
