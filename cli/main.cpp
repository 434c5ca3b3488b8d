#include "base/text/wording.hpp"
#include "cli/launcher.hpp"
#include "cli/parse.hpp"
#include "report/junit.hpp"
#include "report/reasons.hpp"

#include <algorithm>
#include <csignal>
#include <filesystem>
#include <set>

namespace parley::cli {
namespace {

/// Known before parsing, so that a usage error is JSON too.
bool asks_for_json(const std::vector<std::string>& words) {
  const auto options_end = std::find(words.begin(), words.end(), "--");
  return std::any_of(words.begin(), options_end,
                     [](const std::string& word) { return word == "--json" || word == "--json-lines"; });
}

/// The exception that is being handled, as the user is to see it.
Error current_error() {
  try {
    throw;
  } catch (const Error& error) {
    return error;

  } catch (const std::bad_alloc&) {
    return {Error::Kind::limit, "memory ran out"};
  } catch (const std::exception& fault) {
    return {Error::Kind::error, fault.what()};
  }
}

/// A limit that is met outside a run still leaves the result unknown.
Report run_command(const Command& command, Invocation& invocation) {
  try {
    Report report = command.run(invocation);
    if (const std::optional<Protocol>& protocol = invocation.protocol()) add_setting(report, *protocol);
    return report;
  } catch (const RunStopped& stop) {
    const std::optional<Protocol>& protocol = invocation.protocol();
    throw Error(Error::Kind::limit, protocol ? reason_for(*protocol, stop.outcome) : stop.what());
  }
}

/// The files of `--junit` and `--html` are written for an error too, so that no earlier result is left standing.
Report run_with_files(const Command& command, Invocation& invocation) {
  const Arguments& arguments = invocation.arguments;
  if (arguments.junit) invocation.check_output(*arguments.junit);
  if (arguments.html) invocation.check_output(*arguments.html);
  const auto began = std::chrono::steady_clock::now();
  const auto save = [&](const std::string& path, const std::string& text) {
    const std::unique_ptr<OutputFile> file = invocation.open_output(path);
    file->write(text);
    file->commit();
  };
  const auto write = [&](const Report& report) {
    const std::chrono::duration<double> taken = std::chrono::steady_clock::now() - began;
    if (arguments.junit)
      save(*arguments.junit, junit_xml(report, command.name, arguments.protocol_file, taken.count()));
    if (arguments.html) save(*arguments.html, page_html(report, command.name, invocation.page));
  };
  Report report;
  try {
    report = run_command(command, invocation);
  } catch (const std::exception&) {
    const Error error = current_error();
    invocation.page.fault = error.position();
    write(error_report(error, {}));
    throw;
  }
  write(report);
  return report;
}

/// The later file would replace the earlier.
void refuse_shared_outputs(const Arguments& arguments) {
  std::set<std::filesystem::path> files;
  for (const auto& path :
       {arguments.junit, arguments.html, arguments.mermaid, arguments.save, arguments.trace_output}) {
    std::error_code error;
    if (!path || descriptor_named(*path) || std::filesystem::is_other(*path, error)) continue;
    if (!files.insert(std::filesystem::weakly_canonical(std::filesystem::absolute(*path, error), error)).second &&
        !error)
      throw Error(Error::Kind::error,
                  in_quotes(*path) + " is given for two outputs; write each to a file of its own");
  }
}

int obey(const std::vector<std::string>& words, Console& console, Ranks* ranks) {
  try {
    CommandLine call = parse(words);
    if (call.command == nullptr) return console.emit(call.answer);
    // The protocol itself is printed bare, so that it can be read back.
    if (call.arguments.json || (call.arguments.format == "json" && !call.arguments.global)) console.use_json();
    refuse_shared_outputs(call.arguments);
    if (ranks != nullptr && !ranks->is_first()) {
      call.arguments.save = call.arguments.junit = call.arguments.html = call.arguments.mermaid = std::nullopt;
    }
    Invocation invocation(std::move(call.arguments), console);
    invocation.ranks = ranks;
    if (invocation.arguments.mermaid) invocation.check_output(*invocation.arguments.mermaid);
    return console.emit(run_with_files(*call.command, invocation));
  } catch (const std::exception&) {
    const Error error = current_error();
    if (ranks != nullptr) ranks->give_up(error);
    return console.emit(error);
  }
}

int serve(const std::vector<std::string>& words) {
  Console console(asks_for_json(words));
  std::unique_ptr<Ranks> ranks;
  try {
    ranks = join_ranks(words);
  } catch (const std::exception&) {
    return console.emit(current_error());
  }
  if (!ranks) return obey(words, console, nullptr);
  console.become_rank(ranks->is_first());
  const int code = obey(words, console, ranks.get());
  // The launcher kills all ranks when one exits with a code, so only rank 0 does, after its report.
  ranks->leave();
  return ranks->is_first() ? code : 0;
}

}  // namespace
}  // namespace parley::cli

int main(int argc, char** argv) {
  parley::reserve_standard_descriptors();
  // A shell starts its background jobs with SIGINT ignored, and every command is to end on it.
  std::signal(SIGINT, SIG_DFL);
  // A closed pipe or a file-size limit is then a failed write, which is reported.
  std::signal(SIGPIPE, SIG_IGN);
  std::signal(SIGXFSZ, SIG_IGN);
  return parley::cli::serve({argv + std::min(argc, 1), argv + argc});
}
