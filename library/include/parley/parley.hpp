#pragma once

#include <parley/actor.hpp>
#include <parley/protocol/error.hpp>

#include <cstdint>
#include <map>
#include <memory>
#include <optional>
#include <string>

namespace parley {

struct Protocol;

/// Input that cannot be used, such as an ill-formed protocol or an unknown role, throws `Error`.
inline namespace v1 {

using ProtocolPtr = std::shared_ptr<const Protocol>;
/// By role, or by family for each of its members. A role that is left out is played by its canonical machine.
using Actors = std::map<std::string, Behaviour>;

struct Options {
  std::optional<std::uint64_t> seed;  ///< below 2^53; by default a fresh one, which the result shows
  std::uint64_t runs = 1'000;
  std::uint64_t max_steps = 1'000;
  std::string strategy = "mixed";  ///< as for `--strategy`
  unsigned threads = 1;
  double shrink_seconds = 5;
  /// These four are for `fuzz` and `conforms`.
  std::string values = "wide";      ///< as for `--values`
  std::optional<double> seconds{};  ///< as for `--time`, but `runs` still holds
  std::string traces{};             ///< as for `--traces`
  std::string only_run{};           ///< as for `--only-run`
  /// These two are for `run` too.
  std::string network = "fifo";  ///< as for `--network`
  bool arrivals = false;         ///< as for `--arrivals`
};

struct Result {
  enum class Status : std::uint8_t { pass, fail, unknown };
  Status status = Status::unknown;
  std::string kind;   ///< of a failed run: "violation", "deadlock", "crash" and so on
  std::string role;   ///< that is to blame, if any
  std::string text;   ///< the report, as the command prints it
  std::string json;   ///< the same, as with `--json`
  std::string saved;  ///< of a failure from `fuzz`: the text of a file for `replay`

  explicit operator bool() const { return status == Status::pass; }
};

struct RepairOptions {
  std::string network = "fifo";  ///< as for `--network`
  /// As for `--timeout`.
  std::optional<double> timeout_seconds{};
  unsigned alternatives = 0;       ///< `text` and `json` show up to so many other repairs
  bool existing_channels = false;  ///< as for `--existing-channels`
};

/// It passes if the protocol has been repaired or needs no repair, and fails if there is none.
struct RepairOutcome : Result {
  ProtocolPtr protocol;  ///< these two are set if it passes
  std::string source;    ///< the text of that protocol
  std::string diff;
  std::size_t added = 0;  ///< messages
  bool minimal = false;   ///< no repair has fewer
};

/// `name` picks one protocol from a text that holds several.
ProtocolPtr load(const std::string& path, const std::string& name = {});
ProtocolPtr parse(const std::string& text, const std::string& name = {});

/// The values of a protocol's parameters, as for `--set`.
using Sizes = std::map<std::string, std::int64_t>;
ProtocolPtr load_with(const Sizes& sizes, const std::string& path, const std::string& name = {});
ProtocolPtr parse_with(const Sizes& sizes, const std::string& text, const std::string& name = {});

/// Passes if the protocol is implementable and its assertions hold.
[[nodiscard]] Result check(const ProtocolPtr& protocol, double timeout_seconds = 60);
/// The same on "fifo", "mailbox" or "unordered".
[[nodiscard]] Result check_on(const std::string& network, const ProtocolPtr& protocol, double timeout_seconds = 60);
/// Adds the fewest messages that make the protocol implementable.
[[nodiscard]] RepairOutcome repair(const ProtocolPtr& protocol, const RepairOptions& options = {});
/// Many runs under the seeded scheduler. A failure is run again and shrunk.
[[nodiscard]] Result fuzz(const ProtocolPtr& protocol, const Actors& actors, const Options& options = {});
/// One monitored run on the Asio runtime.
[[nodiscard]] Result run(const ProtocolPtr& protocol, const Actors& actors, const Options& options = {});
/// Repeats `Result::saved`, or the text of a file from `--save`.
[[nodiscard]] Result replay(const std::string& saved, const Actors& actors);

}  // namespace v1
}  // namespace parley
