#include "cli/commands.hpp"
#include "report/wire_draft.hpp"

#include <algorithm>

namespace parley::cli {

Report wire(Invocation& invocation) {
  const Protocol& protocol = invocation.read_well_formed();
  const std::vector<std::string>& names = transport_names();
  const auto transport = std::ranges::find(names, invocation.arguments.transport.value_or(names.front()));
  Report report{.text = wire_draft(protocol, static_cast<Transport>(transport - names.begin())),
                .text_is_a_file = true};
  report.fields.text("wire", report.text);
  return report;
}

}  // namespace parley::cli
