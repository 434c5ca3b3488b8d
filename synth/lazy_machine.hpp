#pragma once

#include "synth/data/knowledge.hpp"
#include "synth/machine.hpp"

#include <deque>
#include <optional>
#include <string>
#include <unordered_map>

namespace parley {

/// A role's canonical machine for a protocol without data, with its branches interleaved. Its states have numbers,
/// so a search can come back to them, and each is built when it is first asked for.
class LazyMachine {
 public:
  LazyMachine(const Protocol& protocol, RoleId role);

  /// The states that have a number so far. The first is 0.
  [[nodiscard]] std::size_t size() const { return nodes_.size(); }
  const Machine::LocalState& state(std::uint32_t number);

 private:
  struct Node {
    std::uint32_t parent = 0;
    const Transition* via = nullptr;
    std::optional<Machine::LocalState> state;
  };

  void go_to(std::uint32_t number);
  void take(const Transition& step);

  RoleId role_;
  Knowledge knowledge_;
  std::deque<Node> nodes_{1};
  std::unordered_map<std::string, std::uint32_t> numbers_;
};

}  // namespace parley
