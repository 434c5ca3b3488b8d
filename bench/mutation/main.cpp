// Measures how well each strategy finds and shrinks the failures of mutated actors. See docs/bugs-found.md.
#include "base/io/input.hpp"
#include "base/json/document.hpp"
#include "bench/mutation/trial.hpp"
#include "readers/read.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <atomic>
#include <cmath>
#include <filesystem>
#include <numeric>
#include <set>
#include <thread>

namespace parley::bench {
namespace {

constexpr std::size_t least_mutants = 300;
constexpr std::size_t least_races = 200;
constexpr double least_share = 0.99;
constexpr double largest_median_ratio = 1.2;

std::set<std::string> protocol_files(const std::filesystem::path& root) {
  std::set<std::string> files;
  const Source index = read_source(root / "scenarios/expected.json");
  const JsonDocument json(index.name(), index.text());
  for (const JsonNode& entry : json.array(json.root())) {
    if (json.string(json.at(entry, "result")) == "implementable")
      files.insert(root / "scenarios" / json.string(json.at(entry, "file")));
  }
  for (const auto& entry : std::filesystem::directory_iterator(root / "bench/mutation/protocols"))
    files.insert(entry.path());
  return files;
}

double quantile(std::vector<double> values, double share) {
  if (values.empty()) return NAN;
  std::sort(values.begin(), values.end());
  return values[static_cast<std::size_t>(std::ceil(share * static_cast<double>(values.size() - 1)))];
}

void print_kinds(const std::vector<Trial>& trials) {
  fmt::print("| Mutation | Faulty | Harmless | No failure found |\n|---|--:|--:|--:|\n");
  std::array<std::array<std::size_t, 3>, mutation_names.size()> counts{};
  for (const Trial& trial : trials)
    ++counts.at(static_cast<std::size_t>(trial.kind)).at(static_cast<std::size_t>(trial.verdict));
  for (std::size_t kind = 0; kind < counts.size(); ++kind)
    fmt::print("| {} | {} | {} | {} |\n", mutation_names[kind], counts[kind][0], counts[kind][1], counts[kind][2]);
}

using Trials = std::vector<Trial>;

double share_found(const Trials& faulty, std::size_t strategy) {
  const auto found =
      std::ranges::count_if(faulty, [&](const Trial& trial) { return trial.finds[strategy].has_value(); });
  return static_cast<double>(found) / static_cast<double>(faulty.size());
}

void print_row(std::string_view name, const Trials& faulty) {
  std::vector<double> runs;
  for (const Trial& trial : faulty) {
    if (const std::optional<Find>& find = trial.finds.front()) runs.push_back(static_cast<double>(find->runs));
  }
  fmt::print("| {} | {} | {} ({:.2f}%) | {} | {} |", name, faulty.size(), runs.size(), 100 * share_found(faulty, 0),
             quantile(runs, 0.5), quantile(runs, 1));
  for (std::size_t index = 1; index < strategies.size(); ++index)
    fmt::print(" {:.2f}% |", 100 * share_found(faulty, index));
  fmt::print("\n");
}

Trials those_that(Trials trials, const std::function<bool(const Trial&)>& belongs) {
  std::erase_if(trials, std::not_fn(belongs));
  return trials;
}

/// Returns the median.
double print_shrinking(const Trials& faulty) {
  const auto events = [](std::size_t count) { return static_cast<double>(std::max<std::size_t>(count, 1)); };
  std::vector<double> ratios;
  for (const Trial& trial : faulty) {
    if (const std::optional<Find>& find = trial.finds.front(); find && trial.shortest)
      ratios.push_back(events(find->shrunk_events) / events(*trial.shortest));
  }
  fmt::print(
      "\nShrunk against shortest trace, for {} mutants: median {:.2f}, 99th percentile {:.2f}, worst {:.2f}.\n",
      ratios.size(), quantile(ratios, 0.5), quantile(ratios, 0.99), quantile(ratios, 1));
  return quantile(ratios, 0.5);
}

Trials try_mutants_of(const Protocol& protocol) {
  const std::vector<Mutation> mutations = mutations_of(protocol);
  Trials trials(mutations.size());
  std::atomic<std::size_t> next = 0;
  std::vector<std::jthread> threads(std::max(1U, std::thread::hardware_concurrency()));
  for (std::jthread& thread : threads) {
    thread = std::jthread([&] {
      for (std::size_t index = next++; index < mutations.size(); index = next++)
        trials[index] = try_mutant(protocol, mutations[index], index);
    });
  }
  threads.clear();
  return trials;
}

bool run(std::set<std::string> files) {
  Trials trials;
  unsigned alarms = 0;
  if (files.empty()) files = protocol_files(PARLEY_SOURCE_DIR);
  for (const std::string& file : files) {
    fmt::print(stderr, "{}\n", std::filesystem::path(file).filename().string());
    const Protocol protocol = read_protocol_file(file);
    if (protocol.is_concurrent()) continue;  // the mutants are those of one sequential machine
    alarms += false_alarms(protocol, 0);
    for (Trial& trial : try_mutants_of(protocol)) {
      if (trial.verdict == Trial::Verdict::faulty && !trial.finds.front())
        fmt::print(stderr, "missed: {}\n", trial.name);
      trials.push_back(std::move(trial));
    }
  }
  fmt::print("{} mutants of {} protocols. Alarms on unmutated actors: {}.\n\n", trials.size(), files.size(),
             alarms);
  print_kinds(trials);

  const Trials faulty =
      those_that(trials, [](const Trial& trial) { return trial.verdict == Trial::Verdict::faulty; });
  const Trials races =
      those_that(faulty, [](const Trial& trial) { return trial.kind == MutationKind::early_receive; });
  fmt::print(
      "\n| Faulty mutants | Count | Found by `mixed` | Median runs | Most runs | `uniform` | `pct` | `starve` "
      "|\n|---|--:|--:|--:|--:|--:|--:|--:|\n");
  print_row("all", faulty);
  print_row("at the 10th visit", those_that(faulty, [](const Trial& trial) { return trial.visit == 10; }));
  print_row("at the 50th visit", those_that(faulty, [](const Trial& trial) { return trial.visit == 50; }));
  print_row("with an odd value",
            those_that(faulty, [](const Trial& trial) { return trial.kind == MutationKind::odd_value; }));
  print_row("with a race", races);
  const double median_ratio = print_shrinking(faulty);
  if (faulty.size() >= least_mutants && races.size() >= least_races && share_found(faulty, 0) >= least_share &&
      median_ratio <= largest_median_ratio && alarms == 0)
    return true;
  fmt::print(
      stderr,
      "a target is missed: {} faulty mutants, {} races, {}% found by default, a median ratio of {}, no alarm\n",
      least_mutants, least_races, 100 * least_share, largest_median_ratio);
  return false;
}

}  // namespace
}  // namespace parley::bench

/// The arguments are protocol files, in place of the usual ones.
int main(int argc, char** argv) {
  try {
    return parley::bench::run({argv + 1, argv + argc}) ? 0 : 1;
  } catch (const std::exception& error) {
    fmt::print(stderr, "{}\n", error.what());
    return 2;
  }
}
