#include "cli/commands.hpp"

#include "base/limits.hpp"
#include "checker/check.hpp"
#include "report/promela.hpp"
#include "report/repair.hpp"
#include "runtime/net/node.hpp"
#include "runtime/program/process.hpp"
#include "runtime/wire/frames/frame.hpp"
#include "simulator/campaign.hpp"
#include "simulator/live.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <cmath>

namespace parley::cli {
namespace {

constexpr std::uint64_t most_threads = 256;
constexpr std::uint64_t longest_delay = 60'000;

template <class Number>
bool read_number(const std::string& text, Number& number) {
  const auto [end, fault] = std::from_chars(text.data(), text.data() + text.size(), number);
  return fault == std::errc() && end == text.data() + text.size();
}

template <class Number>
auto whole_number(std::optional<Number> Arguments::* field, std::uint64_t low, std::uint64_t high = max_seed) {
  return [=](Arguments& arguments, const std::string& text) {
    std::uint64_t number = 0;
    if (!read_number(text, number) || number < low || number > high) {
      throw std::invalid_argument(fmt::format("a whole number from {} to {}", low, high));
    }
    arguments.*field = static_cast<Number>(number);
  };
}

auto seconds(std::optional<double> Arguments::* field, bool may_be_zero = false) {
  return [=](Arguments& arguments, const std::string& text) {
    double number = 0;
    if (!read_number(text, number) || !std::isfinite(number) || number < 0 || (number == 0 && !may_be_zero)) {
      throw std::invalid_argument(may_be_zero ? "a number of seconds" : "a number of seconds above 0");
    }
    arguments.*field = number;
  };
}

template <class Text>
auto text(Text Arguments::* field) {
  return [=](Arguments& arguments, const std::string& value) {
    if (value.empty()) throw std::invalid_argument("a name");
    arguments.*field = value;
  };
}

auto texts(std::vector<std::string> Arguments::* field) {
  return [=](Arguments& arguments, const std::string& value) { (arguments.*field).push_back(value); };
}

auto flag(bool Arguments::* field) {
  return [=](Arguments& arguments, const std::string& /*value*/) { arguments.*field = true; };
}

void store_strategy(Arguments& arguments, const std::string& name) {
  const std::vector<std::string>& names = strategy_names();
  arguments.strategy = static_cast<std::size_t>(std::find(names.begin(), names.end(), name) - names.begin());
}

void store_shard(Arguments& arguments, const std::string& text) {
  const std::size_t slash = text.find('/');
  std::uint64_t place = 0;
  std::uint64_t count = 0;
  if (slash == std::string::npos || !read_number(text.substr(0, slash), place) ||
      !read_number(text.substr(slash + 1), count) || place < 1 || place > count || count > max_seed) {
    throw std::invalid_argument("I/N with I from 1 to N, such as 2/4");
  }
  arguments.shard = Shard{place - 1, count};
}

void store_parameter(Arguments& arguments, const std::string& text) {
  const std::size_t equals = text.rfind('=');
  Parameter& parameter = arguments.parameters.emplace_back(Parameter{.name = text.substr(0, equals)});
  if (equals == std::string::npos || equals == 0 || !read_number(text.substr(equals + 1), parameter.value))
    throw std::invalid_argument("NAME=NUMBER with a whole number, such as N=5");
}

void store_listen(Arguments& arguments, const std::string& text) {
  arguments.listen = address_in(text);
  if (!arguments.listen) throw std::invalid_argument("HOST:PORT with a port from 1 to 65535");
}

Option max_steps(std::uint64_t usual) {
  return {"--max-steps", "N", fmt::format("Stop a run after N events (default {})", usual),
          whole_number(&Arguments::max_steps, 1)};
}

Option json() { return {"--json", "", "Print the result as one JSON object", flag(&Arguments::json)}; }

/// `own`, among the options of every command that reads a protocol.
std::vector<Option> on_protocol(std::vector<Option> own) {
  own.insert(own.begin(), {"PROTOCOL", "", "A Scribble, nuScr, Sprout or JSON file; - is standard input",
                           text(&Arguments::protocol_file)});
  own.push_back(
      {"--protocol", "NAME", "Which protocol, in a file that holds several", text(&Arguments::protocol_name)});
  own.push_back({"--import-path", "DIR", "Look here too for imported modules; may be repeated",
                 texts(&Arguments::import_paths), true});
  own.push_back({"--set", "NAME=NUMBER", "Give a parameter of the protocol its value; may be repeated",
                 store_parameter, true});
  own.push_back(json());
  return own;
}

/// Those that only `monitor` has, and then `shared`.
std::vector<Option> on_logs(const std::vector<Option>& shared) {
  std::vector<Option> options{
      {"TRACE", "",
       "A trace, a log or OTLP/JSON; several files are merged by cause and effect; - is standard input",
       texts(&Arguments::trace_inputs), true},
      {"--complete", "", "Fail unless the trace, or each session, is a whole run", flag(&Arguments::complete)},
      {"--session", "KEY", "Judge each value of this key or dotted path as a run of its own",
       text(&Arguments::session_key)},
      {"--map", "FILE", "A TOML file that says which lines of the log are which events",
       text(&Arguments::map_file)},
      {"--explain", "", "Show what became of the first lines", flag(&Arguments::explain)},
      {"--only", "ROLES", "The log has the events of just these roles, such as Shop,Stock",
       texts(&Arguments::only_roles), true},
      {"--sends-only", "", "The log has no receives; each message arrives when it is sent",
       flag(&Arguments::sends_only)},
      {"--follow", "", "Keep reading as the files grow, and print each failure at once", flag(&Arguments::follow)},
      {"--idle", "SECONDS", "In a live log, fail a session that is silent for so long", seconds(&Arguments::idle)},
      {"--skip-started", "", "Skip the sessions that began before the log did", flag(&Arguments::skip_started)},
      {"--max-sessions", "N",
       fmt::format("Answer 'unknown' past N open sessions (default {})", limits::open_sessions),
       whole_number(&Arguments::max_sessions, 1)},
      {"--jobs", "N",
       "Threads for the sessions, which never changes the result (default: one for each core, up to 4)",
       whole_number(&Arguments::threads, 1, most_threads)},
      {"--shard", "I/N", "Only share I of N of the sessions, counted from 1", store_shard},
      {"--json-lines", "", "Print each failure as one line of JSON, and the summary last",
       flag(&Arguments::json_lines)}};
  options.insert(options.end(), shared.begin(), shared.end());
  return options;
}

/// `own`, with the options for a wire after `--impl`.
std::vector<Option> with_wires(std::vector<Option> own) {
  own.insert(
      std::ranges::find(own, "--impl", &Option::name) + 1,
      {{"--wire", "FILE", "A TOML file that says how unmodified programs speak the protocol",
        text(&Arguments::wire_file)},
       {"--at", "ROLE=HOST:PORT",
        "With --wire: the role's program runs already, and serves there or else calls there",
        texts(&Arguments::addresses), true},
       {"--listen", "ROLE=HOST:PORT", "With --wire: a fixed loopback address at which a program calls this role",
        texts(&Arguments::listens), true},
       {"--reset", "COMMAND", "With --wire: run this before each run, to clean the server",
        text(&Arguments::reset)},
       {"--restart", "", "With --wire: start the servers anew for each run", flag(&Arguments::restart)}});
  return own;
}

std::vector<Option> on_repairs(const Option& network) {
  constexpr std::uint64_t most_alternatives = 100;
  return {network,
          {"--output", "FILE", "Write the repaired protocol here; - is standard output", text(&Arguments::output)},
          {"--alternatives", "N", "Show up to N other repairs too",
           whole_number(&Arguments::alternatives, 0, most_alternatives)},
          {"--existing-channels", "", "Let a role send only to those that it already sends to",
           flag(&Arguments::existing_channels)},
          {"--timeout", "SECONDS",
           fmt::format("Give the best repair found in this time (default {}, or {} once there is one)",
                       default_check_seconds, usual_patience_seconds),
           seconds(&Arguments::timeout)}};
}

std::vector<Command> make_commands() {
  const Option seed{"--seed", "N", "Seed for every choice (default: drawn, and printed)",
                    whole_number(&Arguments::seed, 0)};
  const Option trace{"--trace", "FILE", "Write the events as JSON Lines; - is standard output",
                     text(&Arguments::trace_output)};
  const Option timeout{"--timeout", "SECONDS",
                       fmt::format("Answer 'unknown' after this long (default {})", default_check_seconds),
                       seconds(&Arguments::timeout)};
  const Option repair_time{
      "--repair-time", "SECONDS",
      fmt::format("Time for finding a repair to suggest; 0 for none (default {})", default_advice_seconds),
      seconds(&Arguments::repair_time, true)};
  const Option role{"--role", "ROLE", "Only this role's machine", text(&Arguments::role)};
  const Option format{"--format",
                      "FORMAT",
                      "How to write the machines (default text)",
                      text(&Arguments::format),
                      false,
                      {"text", "json", "dot", "mermaid", "promela"}};
  const Option global{"--global", "", "Print the protocol itself, not its machines", flag(&Arguments::global)};
  const Option bound{"--bound", "N",
                     fmt::format("Messages that a Promela channel holds (default {})", default_channel_bound),
                     whole_number(&Arguments::bound, 1, largest_channel_bound)};
  const Option mermaid{"--mermaid", "FILE", "Write the trace or the failure as a Mermaid sequence diagram",
                       text(&Arguments::mermaid)};
  const Option threads{"--threads", "N",
                       "Threads in the pool (default: one for each core, at most one for each role)",
                       whole_number(&Arguments::threads, 1, most_threads)};
  const Option delay{"--delay", "MS", "Pause between events (default 300 on a terminal, else 0)",
                     whole_number(&Arguments::delay, 0, longest_delay)};
  const Option runs{"--runs", "N",
                    fmt::format("How many runs (default {}; exhaustive: at most {})", CampaignOptions().runs,
                                default_exhaustive_runs),
                    whole_number(&Arguments::runs, 1)};
  const Option jobs{"--jobs", "N", "Runs at once, which never changes the result (default: one for each core)",
                    whole_number(&Arguments::threads, 1, most_threads)};
  const Option strategy{"--strategy",   "NAME", "How to schedule (default mixed)",
                        store_strategy, false,  strategy_names()};
  const Option shard{"--shard", "I/N", "Only share I of N of the runs, counted from 1; needs --seed", store_shard};
  const Option values{
      "--values",         "RANGE", "What parley's own roles send (default wide)", text(&Arguments::values), false,
      value_range_names()};
  const Option time{"--time", "SECONDS",
                    "Stop after this long, and pass with the runs done; lifts the default of --runs",
                    seconds(&Arguments::time)};
  const Option traces{"--traces", "DIR", "Write every run's trace into this folder",
                      text(&Arguments::trace_folder)};
  const Option stats{"--stats", "", "Say how often the solver was asked", flag(&Arguments::stats)};
  const Option only_run{"--only-run", "ID", "Repeat just the run that a failure names; needs --seed",
                        text(&Arguments::only_run)};

  const Option program_jobs{"--jobs", "N", "Runs at once, each with its own copy of the programs (default 1)",
                            jobs.store};
  const Option impl{"--impl", "ROLE=COMMAND",
                    "Let a program play this role, or each member of this family; may be repeated",
                    texts(&Arguments::programs), true};
  const Option reply{"--reply-timeout", "SECONDS",
                     fmt::format("How long a program may be silent; six times that when it starts (default {})",
                                 default_reply_seconds),
                     seconds(&Arguments::reply_timeout)};
  const Option shrink{
      "--shrink-time", "SECONDS",
      fmt::format("Time for shrinking a failure; 0 for none (default {})", CampaignOptions().shrink_seconds),
      seconds(&Arguments::shrink_time, true)};
  const Option save{"--save", "FILE", "Write a failure here, for 'parley replay'", text(&Arguments::save)};
  const Option junit{"--junit", "FILE", "Write the result as JUnit XML too", text(&Arguments::junit)};
  const Option html{"--html", "FILE", "Write the result as a page for the browser too", text(&Arguments::html)};
  const Option saved{"FILE", "", "A failure written by --save; - is standard input",
                     text(&Arguments::protocol_file)};
  const Option saved_name{"--protocol", "NAME", "Refuse a failure of any other protocol",
                          text(&Arguments::protocol_name)};
  const Option own_role{"--role", "ROLE", "The role that this node plays (required)", role.store};
  const Option peers{"--peers", "FILE", "A JSON object that gives each role's HOST:PORT (required)",
                     text(&Arguments::peers)};
  const Option listen{"--listen", "HOST:PORT", "Listen here, not at the address that the peers dial", store_listen};
  const Option own_impl{"--impl", "COMMAND", "Let a program play the role", impl.store, true};
  const Option own_steps{"--max-steps", "N", "Stop all nodes after N events of this one (default: never)",
                         whole_number(&Arguments::max_steps, 1)};
  const Option wait{"--wait", "SECONDS",
                    fmt::format("How long to wait for the peers (default {})", NodeOptions().wait_seconds),
                    seconds(&Arguments::wait)};
  const Option network{
      "--network", "NAME",         "Which message a role can take next (default fifo)", text(&Arguments::network),
      false,       network_names()};
  Option networks = network;
  networks.choices.emplace_back("all");
  Option saved_network = network;
  saved_network.help = "Another network than the saved one";
  Option own_network = network;
  own_network.help = "A node has only fifo";
  const Option arrivals{"--arrivals", "",
                        "A receive says only that its message has come, so their order is never a fault",
                        flag(&Arguments::arrivals)};
  const Option campaign_steps = max_steps(CampaignOptions().max_steps);
  return {
      {"check", "Decide whether a protocol can be implemented, and if not, explain why", "parley check shop.scr",
       on_protocol({networks, timeout, repair_time, junit, mermaid, html}), check},
      {"repair", "Add the fewest messages that make a protocol implementable",
       "parley repair shop.scr --output repaired.scr", on_protocol(on_repairs(network)), repair},
      {"synth", "Print each role's state machine", "parley synth shop.scr --format dot | dot -Tsvg > shop.svg",
       on_protocol({role, format, global, network, bound}), synth},
      {"run", "Run the roles once, live, as monitored actors", "parley run shop.scr --seed 7 --trace shop.jsonl",
       on_protocol(with_wires({impl, reply, network, arrivals, seed, max_steps(LiveOptions().max_steps), threads,
                               trace, mermaid, html})),
       run},
      {"demo", "Watch a protocol go wrong step by step, or go right if it cannot",
       "parley demo shop.scr --delay 500",
       on_protocol({network, delay, seed, timeout, repair_time, trace, mermaid, html}), demo},
      {"simulate", "Look for faults in many runs under a seeded scheduler",
       "parley simulate shop.scr --runs 10000 --seed 7",
       on_protocol({network, runs, time, campaign_steps, seed, jobs, shard, only_run, strategy, values, shrink,
                    save, traces, stats, junit, mermaid, html}),
       simulate},
      {"fuzz", "Look for faults in your own programs, and shrink what is found",
       "parley fuzz shop.scr --impl 'Seller=python3 seller.py' --save failure.json",
       on_protocol(with_wires({impl, reply,        network, arrivals, runs,     time,   campaign_steps,
                               seed, program_jobs, shard,   only_run, strategy, values, shrink,
                               save, traces,       stats,   junit,    mermaid,  html})),
       fuzz},
      {"replay", "Repeat a saved failure, or see that it is fixed",
       "parley replay failure.json --impl 'Seller=python3 seller.py'",
       with_wires({saved, impl, reply, saved_network, arrivals, mermaid, saved_name, html, json()}), replay},
      {"wire", "Print a wire file to start from, for programs that know nothing of parley",
       "parley wire shop.scr --transport http > shop.toml",
       on_protocol({{"--transport", "NAME", "How the messages travel (default tcp)", text(&Arguments::transport),
                     false, transport_names()}}),
       wire},
      {"monitor", "Judge a recorded trace, or a service's log, against a protocol",
       "parley monitor shop.scr shop.jsonl --complete",
       on_protocol(on_logs({network, arrivals, junit, mermaid, html})), monitor},
      {"node", "Play one role in this process, against its peers over TCP",
       "parley node shop.scr --role Seller --peers peers.json --trace seller.jsonl",
       on_protocol({own_role, peers, listen, own_impl, reply, own_network, arrivals, seed, own_steps, trace, wait}),
       node},
  };
}

}  // namespace

const std::vector<Command>& commands() {
  static const std::vector<Command> table = make_commands();
  return table;
}

}  // namespace parley::cli
