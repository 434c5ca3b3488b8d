#pragma once

#include "base/process/supervisor.hpp"
#include "runtime/wire/io/switchboard.hpp"

#include <optional>

namespace parley {

/// A process that knows nothing of parley. It and all that it has started end with this object.
class Tenant {
 public:
  /// With `stdio`, its standard input and output are a connection. Throws `Error` if it cannot be started.
  Tenant(Switchboard& board, const std::vector<std::string>& words, const Carriage* stdio = nullptr);

  [[nodiscard]] const ConnectionPtr& connection() const { return connection_; }
  /// As `waitpid` gives it, once the process has ended and all that it printed has been read.
  [[nodiscard]] std::optional<int> status();
  /// The end of what it printed beside its frames.
  [[nodiscard]] std::string& printed() { return news_->printed; }

 private:
  /// The switchboard may outlive this object.
  struct News {
    std::string printed;
    bool has_exited = false;
    bool is_drained = false;
  };

  std::shared_ptr<News> news_ = std::make_shared<News>();
  Descriptor input_;
  ConnectionPtr connection_;
  std::unique_ptr<Supervisor> supervisor_;
};

}  // namespace parley
