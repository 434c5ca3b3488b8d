#include "runtime/wire/io/websocket.hpp"

#include "base/limits.hpp"
#include "runtime/wire/frames/framer.hpp"

#include <boost/beast/core/buffers_to_string.hpp>
#include <boost/beast/core/flat_buffer.hpp>
#include <boost/beast/websocket/stream.hpp>

namespace parley {
namespace {

namespace beast = boost::beast;
using Socket = boost::asio::ip::tcp::socket;
using Fault = boost::system::error_code;

class WebSocket final : public Connection, public std::enable_shared_from_this<WebSocket> {
 public:
  explicit WebSocket(Socket socket) : stream_(std::move(socket)) {
    constexpr std::chrono::seconds time_to_say_goodbye(30);  // it bounds the handshake too
    stream_.read_message_max(limits::frame_bytes);
    stream_.auto_fragment(false);
    stream_.set_option(
        beast::websocket::stream_base::timeout{time_to_say_goodbye, beast::websocket::stream_base::none(), false});
  }

  void open(Side own, const std::string& host, const std::string& path) {
    auto on_open = [self = shared_from_this()](Fault fault) { self->on_open(fault); };
    if (own == Side::server)
      stream_.async_accept(std::move(on_open));
    else
      stream_.async_handshake(host, path, std::move(on_open));
  }

  void write(const WireFrame& frame) override {
    outbox_.push_back(frame);
    flush();
  }
  void finish_writing() override { write({.is_close = true}); }
  void close() override {
    if (!std::exchange(is_closed_, true)) finish_writing();
  }

  void resume() override {
    if (!is_open_ || has_ended || is_closed_ || !has_room() || std::exchange(is_reading_, true)) return;
    stream_.async_read(buffer_, [self = shared_from_this()](Fault fault, std::size_t) { self->on_read(fault); });
  }

 private:
  void on_open(Fault trouble) {
    if (trouble) {
      if (trouble != beast::websocket::error::closed && !is_of_the_network(trouble))
        fault = "did not complete the WebSocket handshake (" + trouble.message() + ")";
      has_ended = true;
      return;
    }
    is_open_ = true;
    resume();
    flush();
  }

  static bool is_of_the_network(Fault trouble) {
    return trouble.category() == boost::system::system_category() || trouble == boost::asio::error::eof;
  }

  void on_read(Fault trouble) {
    is_reading_ = false;
    if (trouble == beast::websocket::error::message_too_big)
      fault = BadFrame::too_long("a message", limits::frame_bytes).what();
    else if (trouble == beast::websocket::condition::protocol_violation)
      fault = "broke the rules of WebSocket (" + trouble.message() + ")";
    has_ended = static_cast<bool>(trouble);
    if (has_ended) return;
    frames.push_back({.text = beast::buffers_to_string(buffer_.data()), .is_binary = stream_.got_binary()});
    buffer_.clear();
    resume();
  }

  void flush() {
    if (!is_open_ || has_ended || outbox_.empty() || std::exchange(is_writing_, true)) return;
    if (outbox_.front().is_close)
      return stream_.async_close(beast::websocket::close_code::normal, [self = shared_from_this()](Fault) {});
    stream_.binary(outbox_.front().is_binary);
    stream_.async_write(boost::asio::buffer(outbox_.front().text), [self = shared_from_this()](Fault, std::size_t) {
      self->outbox_.pop_front();
      self->is_writing_ = false;
      self->flush();
    });
  }

  beast::websocket::stream<Socket, /*deflateSupported=*/false> stream_;
  beast::flat_buffer buffer_;
  std::deque<WireFrame> outbox_;
  bool is_open_ = false;
  bool is_reading_ = false;
  bool is_writing_ = false;
  bool is_closed_ = false;
};

}  // namespace

ConnectionPtr open_websocket(Socket socket, Side own, const std::string& host, const std::string& path) {
  auto connection = std::make_shared<WebSocket>(std::move(socket));
  connection->open(own, host, path);
  return connection;
}

}  // namespace parley
