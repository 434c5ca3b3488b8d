#pragma once

#include <filesystem>

#include "protocol/protocol.hpp"

namespace parley {

/// Makes the folder of `--traces` if it is not there. Throws `Error`.
void make_trace_folder(const std::filesystem::path& folder);

/// As `run-000001.jsonl` for run 0, in place of any such file. Throws `Error`.
void write_run_trace(const std::filesystem::path& folder, std::uint64_t run_number, const Protocol& protocol,
                     const Trace& trace);

}  // namespace parley
