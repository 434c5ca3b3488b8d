// Measures how well each strategy finds and shrinks the failures of mutated actors. See docs/fuzzing.md.
#include <algorithm>
#include <array>
#include <cmath>
#include <filesystem>
#include <numeric>
#include <set>

#include <fmt/format.h>

#include "base/io/input.hpp"
#include "base/json/document.hpp"
#include "bench/mutation/trial.hpp"
#include "readers/read.hpp"

namespace parley::bench {
namespace {

constexpr std::size_t least_mutants = 300;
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
  fmt::print("| Mutation | Faulty | No failure in {} steps | Undecided in {} runs |\n|---|--:|--:|--:|\n",
             search_steps, search_runs);
  std::array<std::array<std::size_t, 3>, mutation_names.size()> counts{};
  for (const Trial& trial : trials)
    ++counts.at(static_cast<std::size_t>(trial.kind)).at(static_cast<std::size_t>(trial.verdict));
  for (std::size_t kind = 0; kind < counts.size(); ++kind)
    fmt::print("| {} | {} | {} | {} |\n", mutation_names[kind], counts[kind][0], counts[kind][1], counts[kind][2]);
}

/// Prints the row of one strategy, and says whether it meets the targets.
bool print_strategy(const std::vector<Trial>& faulty, std::size_t index) {
  std::vector<double> runs;
  std::vector<double> ratios;
  for (const Trial& trial : faulty) {
    const std::optional<Find>& find = trial.finds[index];
    if (!find) continue;
    runs.push_back(static_cast<double>(find->runs));
    const auto events = [](std::size_t count) { return static_cast<double>(std::max<std::size_t>(count, 1)); };
    ratios.push_back(events(find->shrunk_events) / events(trial.shortest));
  }
  const double share = static_cast<double>(runs.size()) / static_cast<double>(faulty.size());
  fmt::print("| `{}` | {} of {} ({:.2f}%) | {} | {:.1f} | {} | {:.2f} | {:.2f} |\n",
             strategy_names()[static_cast<std::size_t>(strategies[index])], runs.size(), faulty.size(), 100 * share,
             quantile(runs, 0.5), std::reduce(runs.begin(), runs.end()) / static_cast<double>(runs.size()),
             quantile(runs, 1), quantile(ratios, 0.5), quantile(ratios, 1));
  return faulty.size() >= least_mutants && share >= least_share && quantile(ratios, 0.5) <= largest_median_ratio;
}

/// Says whether the default strategy meets the targets.
bool print_strategies(const std::vector<Trial>& faulty) {
  fmt::print(
      "\n| Strategy | Found in {} runs | Median runs | Mean runs | Most runs | Median ratio | Worst ratio |\n"
      "|---|--:|--:|--:|--:|--:|--:|\n",
      fuzz_runs);
  const bool met = print_strategy(faulty, 0);
  for (std::size_t index = 1; index < strategies.size(); ++index) print_strategy(faulty, index);
  return met;
}

bool run() {
  std::vector<Trial> trials;
  unsigned alarms = 0;
  const std::set<std::string> files = protocol_files(PARLEY_SOURCE_DIR);
  for (const std::string& file : files) {
    fmt::print(stderr, "{}\n", std::filesystem::path(file).filename().string());
    const Protocol protocol = read_protocol_file(file);
    alarms += false_alarms(protocol, 0);
    std::uint64_t seed = 0;
    for (const Mutation& mutation : mutations_of(protocol))
      trials.push_back(try_mutant(protocol, mutation, seed++));
  }
  fmt::print("{} mutants of {} protocols. Alarms on unmutated actors: {}.\n\n", trials.size(), files.size(),
             alarms);
  print_kinds(trials);
  std::erase_if(trials, [](const Trial& trial) { return trial.verdict != Trial::Verdict::faulty; });
  const bool met = print_strategies(trials);
  for (const Trial& trial : trials) {
    if (!trial.finds[0]) {
      fmt::print(stderr, "missed: {}\n", trial.name);
    } else if (trial.finds[0]->shrunk_events > 2 * trial.shortest) {
      fmt::print(stderr, "{} events, not {}: {}\n", trial.finds[0]->shrunk_events, trial.shortest, trial.name);
    }
  }
  std::erase_if(trials, [](const Trial& trial) { return trial.kind != MutationKind::early_receive; });
  fmt::print("\nEarly receives alone, which need a race:\n");
  print_strategies(trials);
  if (met && alarms == 0) return true;
  fmt::print(stderr,
             "a target is missed: {} faulty mutants, {}% found by default, a median ratio of {}, no alarm\n",
             least_mutants, 100 * least_share, largest_median_ratio);
  return false;
}

}  // namespace
}  // namespace parley::bench

int main() {
  try {
    return parley::bench::run() ? 0 : 1;
  } catch (const std::exception& error) {
    fmt::print(stderr, "{}\n", error.what());
    return 2;
  }
}
