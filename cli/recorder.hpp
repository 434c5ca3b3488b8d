#pragma once

#include "cli/invocation.hpp"
#include "protocol/event_codec.hpp"

namespace parley::cli {

/// Streams events to the file of `--trace`, if there is one.
class Recorder {
 public:
  Recorder(Invocation& invocation, const Protocol& protocol) : codec_(protocol.table<EventCodec>()) {
    if (invocation.arguments.trace_output) file_ = invocation.open_output(*invocation.arguments.trace_output);
  }

  void add(const Event& event) {
    if (file_) file_->write(codec_.event_json(event).line());
  }
  void commit() {
    if (file_) file_->commit();
  }

 private:
  const EventCodec& codec_;
  std::unique_ptr<OutputFile> file_;
};

}  // namespace parley::cli
