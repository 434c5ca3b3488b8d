#pragma once

#include <exception>

#include "protocol/channels.hpp"
#include "runtime/actor.hpp"

namespace parley {

struct RuntimeOptions {
  std::uint64_t seed = 0;
  std::uint64_t max_steps = 0;
  unsigned threads = 1;
  std::span<const Event> script;
  /// Sees each event before anything that it causes, never two at once. False stops the run.
  std::function<bool(const Event&)> record;
};

/// Runs each actor on its own strand. Every message in flight and every actor that can act is a posted
/// handler, so nobody can move exactly when Asio's count of outstanding work reaches zero.
/// The outcome is then `finished`, and the caller judges whether that is a deadlock. A run that `record` stops
/// counts as one at its step limit. Afterwards `inboxes` hold what was sent and not read.
Outcome run_on_asio(const Network& network, Cast& cast, Inboxes& inboxes, const RuntimeOptions& options);

}  // namespace parley
