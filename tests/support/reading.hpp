#pragma once

#include "protocol/describe.hpp"
#include "readers/read.hpp"

#include <gtest/gtest.h>

#include <array>
#include <filesystem>
#include <fstream>

namespace parley::test {

/// What `produce` returns, or the kind and the whole message of the `Error` that it throws.
inline std::string outcome(const std::function<std::string()>& produce) {
  try {
    return produce();
  } catch (const Error& error) {
    constexpr std::array kinds{"error ", "ill-formed ", "unsupported ", "limit "};
    return kinds.at(static_cast<std::size_t>(error.kind())) + std::string(error.what());
  }
}

/// "0 A -> B: m 1; final 1; ", with the states numbered breadth first. A block leads to its branches: "1 <W[2]> 3".
inline std::string graph_of(const Protocol& protocol) {
  std::vector<StateId> order{protocol.initial};
  std::map<StateId, std::size_t> numbers{{protocol.initial, 0}};
  std::string text;
  for (std::size_t i = 0; i < order.size(); ++i) {
    const auto add_edge = [&](const std::string& label, StateId to) {
      if (numbers.emplace(to, order.size()).second) order.push_back(to);
      text += std::to_string(i) + " " + label + " " + std::to_string(numbers[to]) + "; ";
    };
    if (const BlockId block = protocol.block_at(order[i]); block != no_block) {
      for (const BranchId branch : protocol.blocks[block].branches)
        add_edge("<" + protocol.branches[branch].name + ">", protocol.branches[branch].entry);
    }
    for (const Transition& step : protocol.leaving(order[i])) add_edge(describe(protocol, step), step.to);
    if (protocol.states[order[i]].final) text += "final " + std::to_string(i) + "; ";
  }
  return text.substr(0, text.size() - 2);
}

/// The graph of a file named "t", or its error.
inline std::string reading_of(const std::string& text, const ReadOptions& options = {}) {
  return outcome([&] { return graph_of(read_protocol(Source("t", text), options)); });
}

inline std::string first_line(const std::string& text) { return text.substr(0, text.find('\n')); }

struct Row {
  std::string input;
  std::string expected;
};

class TemporaryFolder {
 public:
  TemporaryFolder() {
    if (mkdtemp(path_.data()) == nullptr) throw std::runtime_error("cannot make " + path_);
  }
  TemporaryFolder(const TemporaryFolder&) = delete;
  TemporaryFolder& operator=(const TemporaryFolder&) = delete;
  ~TemporaryFolder() {
    std::error_code ignored;
    std::filesystem::remove_all(path_, ignored);
  }

  [[nodiscard]] const std::string& path() const { return path_; }
  /// Returns the file's path.
  std::string write(const std::string& name, const std::string& bytes) {
    const std::filesystem::path file = path_ + "/" + name;
    std::filesystem::create_directories(file.parent_path());
    std::ofstream(file, std::ios::binary) << bytes;
    return file;
  }

 private:
  std::string path_ = testing::TempDir() + "parley-XXXXXX";
};

}  // namespace parley::test
