#pragma once

#include "cli/session.hpp"
#include "protocol/event_codec.hpp"

namespace parley::cli {

/// Streams events to the file of `--trace`, if there is one.
class Recorder {
 public:
  Recorder(Session& session, const Protocol& protocol) : codec_(protocol) {
    if (session.arguments.trace_output) file_ = session.open_output(*session.arguments.trace_output);
  }

  void add(const Event& event) {
    if (file_) file_->write(codec_.event_json(event) + "\n");
  }
  void commit() {
    if (file_) file_->commit();
  }

 private:
  EventCodec codec_;
  std::unique_ptr<OutputFile> file_;
};

}  // namespace parley::cli
