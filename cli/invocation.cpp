#include "cli/invocation.hpp"

#include "base/text/wording.hpp"
#include "checker/check.hpp"
#include "readers/read.hpp"
#include "report/flaw.hpp"
#include "report/verdict.hpp"
#include "simulator/verify.hpp"

#include <sys/stat.h>

#include <algorithm>
#include <random>
#include <thread>

namespace parley::cli {
namespace {

bool is_same_file(const std::string& input, const std::string& output) {
  struct stat in{};
  struct stat out{};
  if ((input == "-" ? fstat(STDIN_FILENO, &in) : stat(input.c_str(), &in)) != 0) return false;
  return stat(output.c_str(), &out) == 0 && S_ISREG(in.st_mode) && in.st_dev == out.st_dev &&
         in.st_ino == out.st_ino;
}

}  // namespace

const Protocol& Invocation::read() {
  const auto piped = std::count(arguments.trace_inputs.begin(), arguments.trace_inputs.end(), "-");
  if (piped + (arguments.protocol_file == "-" ? 1 : 0) +
          (arguments.map_file == "-" || arguments.wire_file == "-" ? 1 : 0) >
      1) {
    throw Error(Error::Kind::error, "only one file can come from standard input");
  }
  if (arguments.wire_file && arguments.network.value_or("fifo") != "fifo")
    throw Error(Error::Kind::error, "--wire works only on the fifo network");
  const Network network = network_named(arguments.network == "all" ? "fifo" : arguments.network.value_or("fifo"),
                                        arguments.arrivals || arguments.wire_file);
  Protocol& protocol =
      protocol_.emplace(read_protocol_file(arguments.protocol_file, {.protocol = arguments.protocol_name,
                                                                     .import_paths = arguments.import_paths,
                                                                     .parameters = arguments.parameters}));
  protocol.network = network;
  if (arguments.html) page.protocol = protocol;
  for (const std::string& warning : protocol.warnings) console.warn(warning);
  return protocol;
}

const Protocol& Invocation::read_well_formed() {
  const Protocol& protocol = read();
  require_well_formed(protocol);
  return protocol;
}

const Protocol& Invocation::narrow_to(Sight sight) {
  if (sight.is_whole()) return *protocol_;
  protocol_ = protocol_->seen_with(std::move(sight));
  if (arguments.html) page.protocol = protocol_;
  return *protocol_;
}

void Invocation::require_well_formed(const Protocol& protocol) {
  constexpr double patience_seconds = 10;
  if (const auto open = unless_ill_formed(protocol, decide_well_formedness(protocol, patience_seconds)).open) {
    console.warn("going on without knowing that the protocol is well-formed: " + describe(protocol, *open));
  }
}

Verdict Invocation::check(const Protocol& protocol) const {
  return unless_ill_formed(protocol, verify(protocol, arguments.timeout.value_or(default_check_seconds)));
}

void Invocation::check_output(const std::string& path) {
  // The reader of a named pipe would take a first closing for the end.
  struct stat file{};
  if (descriptor_named(path) || stat(path.c_str(), &file) != 0 || !S_ISFIFO(file.st_mode)) open_output(path);
}

std::unique_ptr<OutputFile> Invocation::open_output(const std::string& path) {
  if (descriptor_named(path) == STDOUT_FILENO) {
    console.yield_standard_output();
    return std::make_unique<OutputFile>(path);
  }
  std::vector<std::string> inputs = arguments.trace_inputs;
  inputs.push_back(arguments.protocol_file);
  if (arguments.map_file) inputs.push_back(*arguments.map_file);
  if (arguments.wire_file) inputs.push_back(*arguments.wire_file);
  if (protocol_) {
    for (const Source& source : protocol_->sources.files) inputs.push_back(source.name());
  }
  for (const std::string& input : inputs) {
    if (is_same_file(input, path)) {
      throw Error(Error::Kind::error, in_quotes(path) + " is an input of this command; write to another file");
    }
  }
  return std::make_unique<OutputFile>(path);
}

void Invocation::catch_interrupts() { parley::catch_interrupts(exit_code(ResultKind::unknown)); }

std::uint64_t Invocation::seed() const {
  constexpr std::uint64_t easy_to_type = 1'000'000'000;
  return arguments.seed ? *arguments.seed : std::random_device()() % easy_to_type;
}

unsigned Invocation::threads(std::uint64_t useful) const {
  const std::uint64_t cores = std::min<std::uint64_t>(std::thread::hardware_concurrency(), useful);
  return arguments.threads.value_or(std::max(1U, static_cast<unsigned>(cores)));
}

}  // namespace parley::cli
