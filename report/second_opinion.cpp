#include "simulator/second_opinion.hpp"

#include "base/text/wording.hpp"
#include "report/runs.hpp"

#include <algorithm>
#include <filesystem>

namespace parley {
namespace {

void add_note(Report& report, const std::string& what_passes) {
  report.text += "\n  With --arrivals, where a receive says only that its message has come, " + what_passes + ".\n";
  report.fields.flag("passes_with_arrivals", true);
}

/// A failure near the start of a long log is not to wait for the rest.
bool is_quick_to_read_again(const std::string& path) {
  constexpr std::uintmax_t most_bytes = std::uintmax_t{256} << 20U;
  std::error_code error;
  return path != "-" && std::filesystem::is_regular_file(path, error) && !path.starts_with("/dev/") &&
         !path.starts_with("/proc/") && std::filesystem::file_size(path, error) <= most_bytes;
}

}  // namespace

void note_arrivals(Report& report, const Protocol& protocol, const RunResult& run) {
  if (passes_with_arrivals(protocol, run)) add_note(report, "the events so far pass");
}

void note_arrivals(Report& report, const Protocol& protocol, const RunResult& run,
                   const std::vector<std::string>& logs, Demand demand) {
  if (!std::ranges::all_of(logs, is_quick_to_read_again)) return note_arrivals(report, protocol, run);
  if (logs_pass_with_arrivals(protocol, run, logs, demand)) add_note(report, "the whole trace passes");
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
