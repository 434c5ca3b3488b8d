#pragma once

#include <array>
#include <boost/asio/ip/tcp.hpp>
#include <boost/asio/write.hpp>
#include <functional>

#include "base/deadline.hpp"

namespace parley {

/// A TCP connection that carries lines. It lives as long as it has an operation under way.
class Link : public std::enable_shared_from_this<Link> {
 public:
  explicit Link(boost::asio::ip::tcp::socket socket) : socket_(std::move(socket)) {
    boost::system::error_code ignored;
    socket_.set_option(boost::asio::ip::tcp::no_delay(true), ignored);
  }

  /// Gets whole lines, and returns how many of their bytes it has used. It is called again for the rest.
  std::function<std::size_t(std::string_view lines)> on_lines;
  /// Called once, when nothing more can be read.
  std::function<void(const std::string& cause)> on_loss;
  std::size_t longest_line = 0;
  Deadline::Clock::time_point last_heard = Deadline::Clock::now();

  [[nodiscard]] bool is_open() const { return socket_.is_open(); }
  [[nodiscard]] bool is_writing() const { return !writing_.empty(); }

  void read() {
    socket_.async_read_some(
        boost::asio::buffer(chunk_), [self = shared_from_this()](auto fault, std::size_t count) {
          if (fault)
            return self->drop(fault == boost::asio::error::eof ? "it closed the connection" : fault.message());
          self->last_heard = Deadline::Clock::now();
          self->unread_.append(self->chunk_.data(), count);
          for (std::size_t end = self->unread_.rfind('\n') + 1; end > 0 && self->is_open();) {
            const std::size_t used = self->on_lines(std::string_view(self->unread_).substr(0, end));
            self->unread_.erase(0, used);
            end -= used;
          }
          if (self->unread_.size() > self->longest_line) self->drop("it sent a line that is too long");
          if (self->is_open()) self->read();
        });
  }

  void write(std::string_view bytes) {
    if (!is_open() || finishing_) return;
    queued_ += bytes;
    if (!is_writing()) write_queued();
  }

  /// Ends the sending side once all is written.
  void finish() {
    finishing_ = true;
    if (!is_writing()) write_queued();
  }

  void drop(const std::string& cause) {
    if (!is_open()) return;
    boost::system::error_code ignored;
    socket_.close(ignored);
    on_loss(cause);
  }

 private:
  /// A failed write is left for the reading side to report, after what is still there to be read.
  void write_queued() {
    boost::system::error_code ignored;
    if (queued_.empty() && finishing_) socket_.shutdown(boost::asio::ip::tcp::socket::shutdown_send, ignored);
    if (queued_.empty()) return;
    writing_.swap(queued_);
    boost::asio::async_write(socket_, boost::asio::buffer(writing_),
                             [self = shared_from_this()](auto fault, std::size_t) {
                               self->writing_.clear();
                               if (fault) self->queued_.clear();
                               self->write_queued();
                             });
  }

  boost::asio::ip::tcp::socket socket_;
  std::array<char, 65536> chunk_{};
  std::string unread_;
  std::string queued_;
  std::string writing_;
  bool finishing_ = false;
};

}  // namespace parley
