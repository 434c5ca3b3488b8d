#pragma once

#include <memory>

#include "base/io/output.hpp"
#include "cli/arguments.hpp"
#include "cli/console.hpp"
#include "report/page/page.hpp"

namespace parley {
class Ranks;
}

namespace parley::cli {

/// What every command needs: its arguments, the console, and the steps that commands share.
class Invocation {
 public:
  Invocation(Arguments given, Console& streams) : arguments(std::move(given)), console(streams) {}

  /// Reads the protocol and prints the reader's warnings.
  const Protocol& read();
  /// The same, for a command that needs the protocol to be well-formed.
  const Protocol& read_well_formed();
  /// Says which of its events the logs hold.
  const Protocol& narrow_to(Sight sight);
  /// Throws `Error` for a protocol that is not, and warns if that stays open.
  void require_well_formed(const Protocol& protocol);
  /// Within the time of `--timeout`. Throws `Error` for a protocol that is ill-formed.
  [[nodiscard]] Verdict check(const Protocol& protocol) const;
  /// Within the time of `--repair-time`.
  [[nodiscard]] Advice advice_for(const Protocol& protocol, const Verdict& verdict) const {
    return {protocol, verdict, arguments.repair_time.value_or(default_advice_seconds)};
  }
  /// Once it has been read.
  [[nodiscard]] const std::optional<Protocol>& protocol() const { return protocol_; }
  /// Refuses, ahead of the work, a path that `open_output` would refuse after it. It leaves no file.
  void check_output(const std::string& path);
  /// Call it after `read` and before the work. It refuses a path that is one of the inputs.
  std::unique_ptr<OutputFile> open_output(const std::string& path);
  /// Until then a signal ends the process at once, so call it before any output file is open.
  static void catch_interrupts();
  /// The given seed, or a new one.
  [[nodiscard]] std::uint64_t seed() const;
  /// The given number of threads, or one for each core up to `useful`.
  [[nodiscard]] unsigned threads(std::uint64_t useful) const;

  const Arguments arguments;
  Console& console;
  /// Commands leave here what the page of `--html` is to show.
  PageContent page;
  /// Set for a campaign under mpirun.
  Ranks* ranks = nullptr;

 private:
  std::optional<Protocol> protocol_;
};

}  // namespace parley::cli
