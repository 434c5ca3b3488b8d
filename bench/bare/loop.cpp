// A table-driven random simulation with no monitor. Usage: bare_loop ring8|twopc3 EVENTS THREADS
#include <array>
#include <atomic>
#include <cstdint>
#include <cstdio>
#include <string>
#include <thread>
#include <vector>

namespace {

// A send draws its label from `first` to `last`; a receive takes the label that comes. The label picks the next
// state.
struct State {
  bool sends;
  unsigned channel, first, last;
  std::array<unsigned, 2> next;
};
using Model = std::vector<std::vector<State>>;

Model ring() {
  Model model;
  for (unsigned role = 0; role < 8; ++role) {
    const unsigned before = (role + 7) % 8;
    model.push_back({{role == 0, role == 0 ? role : before, 0, 0, {1, 1}},
                     {role != 0, role == 0 ? before : role, 0, 0, {0, 0}}});
  }
  return model;
}

// Channels 0 to 2 lead to the workers and 3 to 5 back. Label 1 is "no" or "abort".
Model commit() {
  Model model{{
      {true, 0, 0, 0, {1, 1}},
      {true, 1, 0, 0, {2, 2}},
      {true, 2, 0, 0, {3, 3}},  // prepare
      {false, 3, 0, 0, {4, 9}},
      {false, 4, 0, 0, {5, 10}},
      {false, 5, 0, 0, {6, 11}},  // votes
      {true, 0, 0, 0, {7, 7}},
      {true, 1, 0, 0, {8, 8}},
      {true, 2, 0, 0, {14, 14}},  // commit
      {false, 4, 0, 0, {10, 10}},
      {false, 5, 0, 0, {11, 11}},  // votes after a no
      {true, 0, 1, 1, {12, 12}},
      {true, 1, 1, 1, {13, 13}},
      {true, 2, 1, 1, {14, 14}},  // abort
      {false, 3, 0, 0, {15, 15}},
      {false, 4, 0, 0, {16, 16}},
      {false, 5, 0, 0, {0, 0}},  // acks
  }};
  for (unsigned worker = 0; worker < 3; ++worker) {
    model.push_back({{false, worker, 0, 0, {1, 1}},
                     {true, worker + 3, 0, 1, {2, 2}},
                     {false, worker, 0, 0, {3, 3}},
                     {true, worker + 3, 0, 0, {0, 0}}});
  }
  return model;
}

// Neither model ever has two messages in one channel, so a slot is queue enough. Returns the events performed.
std::uint64_t simulate(const Model& model, std::uint64_t events, std::uint64_t random) {
  std::array<unsigned, 8> at{};
  std::array<unsigned, 8> slots{};  // label + 1, or 0 when empty
  std::array<unsigned, 8> ready{};
  for (std::uint64_t done = 0; done < events; ++done) {
    unsigned count = 0;
    for (unsigned role = 0; role < model.size(); ++role) {
      const State& state = model[role][at[role]];
      if (state.sends == (slots[state.channel] == 0)) ready[count++] = role;
    }
    if (count == 0) return done;
    random = random * 6364136223846793005U + 1442695040888963407U;
    const unsigned role = ready[((random >> 48U) * count) >> 16U];
    const State& state = model[role][at[role]];
    const unsigned drawn = ((random >> 40U) & 1U) != 0 ? state.first : state.last;
    const unsigned label = state.sends ? drawn : slots[state.channel] - 1;
    slots[state.channel] = state.sends ? label + 1 : 0;
    at[role] = state.next[label];
  }
  return events;
}

}  // namespace

int main(int argc, char** argv) {
  if (argc != 4) return 2;
  const Model model = std::string(argv[1]) == "ring8" ? ring() : commit();
  const std::uint64_t events = std::stoull(argv[2]);
  const std::uint64_t threads = std::stoull(argv[3]);
  std::atomic<std::uint64_t> done = 0;
  {
    std::vector<std::jthread> pool;
    pool.reserve(threads);
    for (std::uint64_t i = 0; i < threads; ++i) {
      pool.emplace_back([&, i] { done += simulate(model, events / threads, i); });
    }
  }
  std::printf("{\"events\":%s}\n", std::to_string(done.load()).c_str());
  return done == events / threads * threads ? 0 : 1;
}
