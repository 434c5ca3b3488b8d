#pragma once

#include "monitor/diagnosis.hpp"
#include "runtime/wire/live_link.hpp"

namespace parley {

/// The first reading that the protocol allows next, or null. `after` is then `matcher` with that event. Throws
/// `Undecided`.
inline const WireLink::Reading* allowed_reading(const LiveLink::Sighting& sighting, const Matcher& matcher,
                                                Matcher& after) {
  for (const WireLink::Reading& reading : sighting.readings) {
    try {
      after = matcher;
      if (after.feed(sighting.event_for(reading)) && after.settle()) return &reading;
    } catch (const RunStopped& stop) {
      if (!stop.outcome.failed()) throw;
    }
  }
  return nullptr;
}

/// For a frame that none allows: one whose label is right, so that the report is about its values.
inline const WireLink::Reading& nearest_reading(const LiveLink::Sighting& sighting, const Matcher& matcher) {
  const std::vector<Allowed> allowed = allowed_for(matcher, sighting.link->wire().role(sighting.side));
  const Protocol& protocol = matcher.protocol();
  for (const WireLink::Reading& reading : sighting.readings) {
    for (const Allowed& each : allowed) {
      if (each.kind == EventKind::send &&
          protocol.transitions[each.transition].signature == reading.kind->signature)
        return reading;
    }
  }
  return sighting.readings.front();
}

}  // namespace parley
