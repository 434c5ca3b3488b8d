#include "simulator/second_opinion.hpp"

#include "base/text/wording.hpp"
#include "protocol/describe.hpp"
#include "report/runs.hpp"

#include <fmt/format.h>

namespace parley {
namespace {

std::string arrivals_text(const std::string& what_passes) {
  return "\n  With --arrivals, where a receive says only that its message has come, " + what_passes + ".\n";
}

void add_note(Report& report, const std::string& what_passes) {
  report.text += arrivals_text(what_passes);
  report.fields.flag("passes_with_arrivals", true);
}

/// The flags that one setting has more than another.
struct AddedFlags {
  AddedFlags(const Protocol& protocol, const Protocol& lenient)
      : only(lenient.sight.roles != protocol.sight.roles),
        sends_only(lenient.sight.sends_only && !protocol.sight.sends_only),
        arrivals(lenient.network.arrivals && !protocol.network.arrivals && !sends_only) {}

  bool only;
  bool sends_only;
  bool arrivals;
};

}  // namespace

std::string leniency_text(const Protocol& protocol, const Protocol& lenient, const std::string& what_passes) {
  const AddedFlags added(protocol, lenient);
  if (!added.only && added.arrivals) return arrivals_text(what_passes);
  std::vector<std::string> names;
  for (const RoleId role : lenient.seen_roles()) names.push_back(role_name(protocol, role));
  const std::string only = added.only ? " --only " + joined(names, ",") : "";
  const std::string_view lacking = !added.only        ? "receives"
                                   : added.sends_only ? "receives or other roles"
                                                      : "the other roles";
  return fmt::format("\n  With{}{}, for a log without {}, {}.\n", only,
                     added.sends_only ? " --sends-only"
                     : added.arrivals ? " --arrivals"
                                      : "",
                     lacking, what_passes);
}

void note_leniency(Report& report, const Protocol& protocol, const Protocol& lenient,
                   const std::string& what_passes) {
  const AddedFlags added(protocol, lenient);
  report.text += leniency_text(protocol, lenient, what_passes);
  if (added.only) report.fields.add("passes_with_only", roles_json(protocol, lenient.seen_roles()));
  if (added.sends_only) report.fields.flag("passes_with_sends_only", true);
  if (added.arrivals) report.fields.flag("passes_with_arrivals", true);
}

void note_arrivals(Report& report, const Protocol& protocol, const RunResult& run) {
  if (passes_with_arrivals(protocol, run)) add_note(report, "the events so far pass");
}

void note_arrivals(Report& report, const SavedFailure& saved, const RunResult& run,
                   const Implementations& programs) {
  if (replay_passes_with_arrivals(saved.protocol, run, saved.schedule, programs, saved.max_steps))
    add_note(report, "this run passes");
}

void note_arrivals(Report& report, const Protocol& protocol, const CampaignResult& campaign,
                   const CampaignOptions& options) {
  if (const std::uint64_t runs = runs_passing_with_arrivals(protocol, campaign, options))
    add_note(report, "this run and " + counted(runs, "other") + " pass");
}

}  // namespace parley
