#include <algorithm>
#include <csignal>

#include "cli/parse.hpp"
#include "protocol/cut.hpp"
#include "report/junit.hpp"

namespace parley::cli {
namespace {

/// Known before parsing, so that a usage error is JSON too.
bool asks_for_json(const std::vector<std::string>& words) {
  const auto options_end = std::find(words.begin(), words.end(), "--");
  return std::find(words.begin(), options_end, "--json") != options_end;
}

/// The exception that is being handled, as the user is to see it.
Error current_error() {
  try {
    throw;
  } catch (const Error& error) {
    return error;
  } catch (const Undecided& open) {
    return {Error::Kind::limit, open.what()};
  } catch (const ValueOverflow& overflow) {
    return {Error::Kind::limit, overflow.what()};
  } catch (const std::bad_alloc&) {
    return {Error::Kind::limit, "memory ran out"};
  } catch (const std::exception& fault) {
    return {Error::Kind::error, fault.what()};
  }
}

/// The file is written for an error too, so that no earlier result is left standing.
Report run_with_junit(const Command& command, Session& session, const std::string& path) {
  session.check_output(path);
  const auto began = std::chrono::steady_clock::now();
  const auto write = [&](const Report& report) {
    const std::chrono::duration<double> taken = std::chrono::steady_clock::now() - began;
    const std::unique_ptr<OutputFile> file = session.open_output(path);
    file->write(junit_xml(report, command.name, session.arguments.protocol_file, taken.count()));
    file->commit();
  };
  Report report;
  try {
    report = command.run(session);
  } catch (const std::exception&) {
    write(error_report(current_error(), {}));
    throw;
  }
  write(report);
  return report;
}

int serve(const std::vector<std::string>& words) {
  Console console(asks_for_json(words));
  try {
    Call call = parse(words);
    if (call.command == nullptr) return console.emit(call.answer);
    // The protocol itself is printed bare, so that it can be read back.
    if (call.arguments.json || (call.arguments.format == "json" && !call.arguments.global)) console.use_json();
    Session session(std::move(call.arguments), console);
    if (session.arguments.mermaid) session.check_output(*session.arguments.mermaid);
    const std::optional<std::string>& junit = session.arguments.junit;
    return console.emit(junit ? run_with_junit(*call.command, session, *junit) : call.command->run(session));
  } catch (const std::exception&) {
    return console.emit(current_error());
  }
}

}  // namespace
}  // namespace parley::cli

int main(int argc, char** argv) {
  // A closed pipe or a file-size limit is then a failed write, which is reported.
  std::signal(SIGPIPE, SIG_IGN);
  std::signal(SIGXFSZ, SIG_IGN);
  return parley::cli::serve({argv + std::min(argc, 1), argv + argc});
}
