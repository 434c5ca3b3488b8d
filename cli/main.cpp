#include <algorithm>
#include <csignal>

#include "cli/parse.hpp"
#include "protocol/cut.hpp"

namespace parley::cli {
namespace {

/// Known before parsing, so that a usage error is JSON too.
bool asks_for_json(const std::vector<std::string>& words) {
  const auto options_end = std::find(words.begin(), words.end(), "--");
  return std::find(words.begin(), options_end, "--json") != options_end;
}

int serve(const std::vector<std::string>& words) {
  Console console(asks_for_json(words));
  try {
    Call call = parse(words);
    if (call.command == nullptr) return console.emit(call.answer);
    if (call.arguments.json || call.arguments.format == "json") console.use_json();
    Session session(std::move(call.arguments), console);
    return console.emit(call.command->run(session));
  } catch (const Error& error) {
    return console.emit(error);
  } catch (const Undecided& open) {
    return console.emit(Error(Error::Kind::limit, open.what()));
  } catch (const ValueOverflow& overflow) {
    return console.emit(Error(Error::Kind::limit, overflow.what()));
  } catch (const std::bad_alloc&) {
    return console.emit(Error(Error::Kind::limit, "memory ran out"));
  } catch (const std::exception& fault) {
    return console.emit(Error(Error::Kind::error, fault.what()));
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
