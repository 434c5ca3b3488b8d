#pragma once

#include <exception>

#include "runtime/actor.hpp"
#include "runtime/channels.hpp"

namespace parley {

struct RuntimeOptions {
  std::uint64_t seed = 0;
  std::uint64_t max_steps = 0;
  unsigned threads = 1;
  std::span<const Event> script;
  /// Sees each event before anything that it causes, never two at once. False stops the run.
  std::function<bool(const Event&)> record;
};

struct RuntimeEnd {
  enum class Cause : std::uint8_t { quiet, step_limit, interrupted, stopped };
  Cause cause = Cause::quiet;
  std::exception_ptr fault;  ///< the first that an actor or `record` threw
};

/// Runs each actor on its own strand. Every message in flight and every actor that can act is a posted
/// handler, so the run is `quiet` exactly when Asio's count of outstanding work reaches zero.
/// Afterwards `inboxes` hold what was sent and not read.
RuntimeEnd run_on_asio(Cast& cast, Inboxes& inboxes, const RuntimeOptions& options);

}  // namespace parley
