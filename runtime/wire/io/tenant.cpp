#include "runtime/wire/io/tenant.hpp"

#include <fcntl.h>

namespace parley {

Tenant::Tenant(Switchboard& board, const std::vector<std::string>& words, const Carriage* stdio) {
  Descriptor its_input;
  Descriptor output;
  Descriptor its_output;
  Descriptor errors;
  Descriptor its_errors;
  open_pipe(its_input, input_, words.front());
  open_pipe(errors, its_errors, words.front());
  if (stdio != nullptr) open_pipe(output, its_output, words.front());
  supervisor_ = std::make_unique<Supervisor>(
      words, std::array{its_input.get(), stdio != nullptr ? its_output.get() : its_errors.get(), its_errors.get()});
  if (stdio != nullptr) connection_ = board.adopt(std::move(output), std::move(input_), *stdio);
  board.watch(Descriptor(fcntl(supervisor_->descriptor(), F_DUPFD_CLOEXEC, 0)),
              [news = news_] { news->has_exited = true; });
  board.drain(std::move(errors), [news = news_](std::string_view bytes) {
    constexpr std::size_t kept_bytes = 4'096;
    news->is_drained = bytes.empty();
    news->printed += bytes;
    if (news->printed.size() > kept_bytes) news->printed.erase(0, news->printed.size() - kept_bytes);
  });
}

std::optional<int> Tenant::status() {
  return news_->has_exited && news_->is_drained ? std::optional(supervisor_->end()) : std::nullopt;
}

}  // namespace parley
