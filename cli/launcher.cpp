#include "cli/launcher.hpp"

#include "base/text/unicode.hpp"
#include "report/protocol_json.hpp"

#include <dlfcn.h>
#include <fmt/format.h>

#include <algorithm>
#include <chrono>
#include <cstdlib>
#include <filesystem>
#include <thread>

namespace parley::cli {
namespace {

// NOLINTBEGIN(concurrency-mt-unsafe): parley has started no thread yet.
std::string_view variable(const char* name) {
  const char* value = std::getenv(name);
  return value == nullptr ? "" : value;
}

bool is_launched() {
  if (!variable("OMPI_COMM_WORLD_SIZE").empty()) return true;
  // A shell that srun gave somebody is a step of one task, and its commands are no ranks.
  const std::string_view tasks = variable("SLURM_STEP_NUM_TASKS");
  return !variable("PMIX_RANK").empty() && !tasks.empty() && tasks != "1";
}

void forget_launcher() {
  for (const char* name : {"OMPI_COMM_WORLD_SIZE", "OMPI_COMM_WORLD_RANK", "PMIX_RANK", "PMIX_NAMESPACE"}) {
    unsetenv(name);
  }
}

[[noreturn]] void refuse(const std::string& cause) {
  // Without MPI the ranks cannot agree on who speaks. The launcher ends the others once rank 0 has failed.
  if (variable("OMPI_COMM_WORLD_RANK") != "0" && variable("PMIX_RANK") != "0") {
    std::this_thread::sleep_for(std::chrono::seconds(5));
  }
  throw Error(Error::Kind::error, cause + "\nWithout MPI, --shard I/N divides the work.");
}

/// Null if there is none, and then `cause` says why.
std::unique_ptr<RankTransport> open_transport(std::string& cause) {
  std::error_code error;
  const std::filesystem::path home = std::filesystem::read_symlink("/proc/self/exe", error).parent_path();
  // Beside the executable in a build, and beside its folder once installed.
  for (const std::filesystem::path& prefix : {home, home.parent_path()}) {
    const std::filesystem::path file = prefix / "lib" / "parley" / "mpi.so";
    if (home.empty() || !std::filesystem::exists(file, error)) continue;
    // Open MPI's own plug-ins need its symbols to be global.
    void* module = dlopen(file.c_str(), RTLD_NOW | RTLD_GLOBAL);
    void* open = module == nullptr ? nullptr : dlsym(module, "parley_open_transport");
    if (open != nullptr) return std::unique_ptr<RankTransport>(reinterpret_cast<RankTransport* (*)()>(open)());
    cause = "the MPI module cannot be loaded: " + printable(dlerror());
    return nullptr;
  }
  cause = "this parley was built without MPI; install Open MPI (libopenmpi-dev) and configure the build again";
  return nullptr;
}
// NOLINTEND(concurrency-mt-unsafe)

}  // namespace

std::unique_ptr<Ranks> join_ranks(const std::vector<std::string>& words) {
  // Known before parsing, so that a usage error is printed once too.
  const auto command = std::ranges::find_if(words, [](const std::string& word) { return !word.starts_with('-'); });
  const auto has = [&](const std::string& option) {
    return std::ranges::any_of(
        words, [&](const std::string& word) { return word == option || word.starts_with(option + "="); });
  };
  if (command == words.end() || !is_launched()) return {};
  if (*command != "simulate" && *command != "fuzz" &&
      (*command != "monitor" || !(has("--session") || has("--map"))))
    return {};
  std::string cause;
  std::unique_ptr<RankTransport> transport = open_transport(cause);
  if (!transport && !has("--shard")) refuse(cause);
  forget_launcher();
  return transport ? std::make_unique<Ranks>(std::move(transport)) : nullptr;
}

std::uint64_t agree_on(Ranks& ranks, const Packet& work, std::uint64_t seed) {
  const std::uint64_t fingerprint = std::hash<std::string>()(work.bytes());
  std::vector<Packet> packets = ranks.exchange(Packet().put(fingerprint).put(seed));
  const std::uint64_t wanted = packets.front().take();
  for (std::size_t rank = 1; rank < packets.size(); ++rank) {
    if (packets[rank].take() == wanted) continue;
    throw Error(Error::Kind::error, fmt::format("rank {} has another protocol or other options than rank 0", rank));
  }
  return packets.front().take();
}

void agree_on_campaign(const Protocol& protocol, CampaignOptions& options) {
  Packet campaign;
  campaign.put(protocol_json(protocol).str()).put(options.runs).put(options.max_steps);
  campaign.put(protocol.network).put(options.strategy).put(options.shard.index).put(options.shard.count);
  campaign.put(options.values).put(std::to_string(options.seconds.value_or(0)));
  for (const auto& [role, factory] : options.implementations) campaign.put(role);
  options.seed = agree_on(*options.ranks, campaign, options.seed);
}

}  // namespace parley::cli
