#include "runtime/wire/io/switchboard.hpp"

#include "runtime/wire/frames/framer.hpp"
#include "runtime/wire/io/websocket.hpp"

#include <parley/protocol/error.hpp>

#include <fmt/format.h>
#include <netinet/tcp.h>
#include <boost/asio/connect.hpp>
#include <boost/asio/executor_work_guard.hpp>
#include <boost/asio/io_context.hpp>
#include <boost/asio/posix/stream_descriptor.hpp>
#include <boost/asio/steady_timer.hpp>

#include <list>

namespace parley {
namespace {

namespace asio = boost::asio;
using Tcp = asio::ip::tcp;
using Stream = asio::posix::stream_descriptor;
using Fault = boost::system::error_code;
using Chunk = std::array<char, 16'384>;

/// A socket, or a pair of pipes.
class ByteConnection final : public Connection, public std::enable_shared_from_this<ByteConnection> {
 public:
  ByteConnection(Stream input, std::optional<Stream> output, std::unique_ptr<Framer> framer)
      : input_(std::move(input)), pipe_(std::move(output)), framer_(std::move(framer)) {
    Fault ignored;
    std::ignore = this->output().non_blocking(true, ignored);
  }

  void write(const WireFrame& frame) override {
    if (is_finishing_) return;
    framer_->write(frame, outbox_);
    flush();
  }
  void finish_writing() override {
    is_finishing_ = true;
    flush();
  }
  void close() override {
    is_closing_ = true;
    finish_writing();
  }
  [[nodiscard]] std::string unfinished() const override { return framer_->unfinished(); }

  bool is_deaf() override {
    constexpr int milliseconds_for_a_reset = 20;
    pollfd hung_up{output().native_handle(), 0, 0};
    return ::poll(&hung_up, 1, milliseconds_for_a_reset) != 0;
  }

  void resume() override {
    if (has_ended || is_closing_ || !has_room() || std::exchange(is_reading_, true)) return;
    input_.async_read_some(asio::buffer(chunk_), [self = shared_from_this()](Fault trouble, std::size_t count) {
      self->on_read(trouble, count);
    });
  }

 private:
  Stream& output() { return pipe_ ? *pipe_ : input_; }

  void on_read(Fault trouble, std::size_t count) try {
    is_reading_ = false;
    has_ended = static_cast<bool>(trouble);
    if (has_ended) return framer_->finish(frames);
    const std::size_t before = frames.size();
    framer_->read({chunk_.data(), count}, frames, outbox_);
    if (frames.size() != before + 1) acknowledge();
    flush();
    resume();
  } catch (const BadFrame& bad) {
    fault = bad.what();
    has_ended = true;
  }

  /// A peer that writes in pieces holds each back until the last is acknowledged, which the kernel puts off.
  void acknowledge() {
    const int yes = 1;
    if (!pipe_) setsockopt(input_.native_handle(), IPPROTO_TCP, TCP_QUICKACK, &yes, sizeof yes);
  }

  void flush() {
    if (is_writing_) return;
    Fault trouble;
    if (!outbox_.empty()) outbox_.erase(0, output().write_some(asio::buffer(outbox_), trouble));
    if (trouble && trouble != asio::error::would_block) outbox_.clear();
    is_writing_ = !outbox_.empty();
    if (is_writing_) {
      return output().async_wait(Stream::wait_write, [self = shared_from_this()](Fault) {
        self->is_writing_ = false;
        self->flush();
      });
    }
    if (is_finishing_ && pipe_) std::ignore = pipe_->close(trouble);
    if (is_closing_) std::ignore = input_.close(trouble);
    if (is_finishing_ && !pipe_ && input_.is_open()) shutdown(input_.native_handle(), SHUT_WR);
  }

  Stream input_;
  std::optional<Stream> pipe_;
  std::unique_ptr<Framer> framer_;
  Chunk chunk_;
  std::string outbox_;
  bool is_reading_ = false;
  bool is_writing_ = false;
  bool is_finishing_ = false;
  bool is_closing_ = false;
};

ConnectionPtr connection_on(Tcp::socket socket, const Carriage& carriage, Side own, const std::string& host) {
  Fault ignored;
  std::ignore = socket.set_option(Tcp::no_delay(true), ignored);
  if (carriage.transport == Transport::websocket)
    return open_websocket(std::move(socket), own, host, carriage.path);
  const auto executor = socket.get_executor();
  const auto connection = std::make_shared<ByteConnection>(
      Stream(executor, socket.release()), std::nullopt,
      carriage.is_http() ? make_http_framer(own, host) : make_framer(carriage, own));
  connection->resume();
  return connection;
}

struct Acceptor {
  void accept_next() {
    acceptor.async_accept([this](Fault trouble, Tcp::socket socket) {
      if (!trouble) {
        listener.accepted.push_back(connection_on(std::move(socket), carriage, Side::server, ""));
        return accept_next();
      }
      pause.expires_after(std::chrono::milliseconds(100));  // there may be no descriptor left
      pause.async_wait([this](Fault) { accept_next(); });
    });
  }

  Tcp::acceptor acceptor;
  asio::steady_timer pause;
  Carriage carriage;
  Switchboard::Listener listener;
};

struct Drain : std::enable_shared_from_this<Drain> {
  Drain(Stream source, std::function<void(std::string_view)> to) : input(std::move(source)), sink(std::move(to)) {}
  void read() {
    input.async_read_some(asio::buffer(chunk), [self = shared_from_this()](Fault trouble, std::size_t count) {
      self->sink({self->chunk.data(), count});
      if (!trouble) self->read();
    });
  }

  Stream input;
  std::function<void(std::string_view)> sink;
  Chunk chunk{};
};

}  // namespace

struct Switchboard::State {
  asio::io_context io{1};
  asio::executor_work_guard<asio::io_context::executor_type> work = asio::make_work_guard(io);
  std::list<Acceptor> acceptors;

  Tcp::resolver::results_type resolve(const Address& address, Fault& trouble) {
    return Tcp::resolver(io).resolve(address.host, std::to_string(address.port), Tcp::resolver::numeric_service,
                                     trouble);
  }
};

Switchboard::Switchboard() : state_(std::make_unique<State>()) {}
Switchboard::~Switchboard() = default;

Switchboard::Listener& Switchboard::listen(const Address& address, const Carriage& carriage) try {
  assert(address.is_loopback());
  const Tcp::endpoint wanted(asio::ip::make_address(address.host == "localhost" ? "127.0.0.1" : address.host),
                             address.port);
  Tcp::acceptor acceptor(state_->io, wanted);
  const Address bound{address.host, acceptor.local_endpoint().port()};
  state_->acceptors.push_back({std::move(acceptor), asio::steady_timer(state_->io), carriage, {bound, {}}});
  state_->acceptors.back().accept_next();
  return state_->acceptors.back().listener;
} catch (const boost::system::system_error& error) {
  throw Error(Error::Kind::error, fmt::format("cannot listen at {}: {}", address.text(), error.code().message()));
}

Address Switchboard::free_address() {
  Tcp::socket socket(state_->io, Tcp::endpoint(asio::ip::address_v4::loopback(), 0));
  return {"127.0.0.1", socket.local_endpoint().port()};
}

ConnectionPtr Switchboard::dial(const Address& address, const Carriage& carriage, const Deadline& deadline,
                                std::string& why) {
  Fault trouble;
  const Tcp::resolver::results_type endpoints = state_->resolve(address, trouble);
  Tcp::socket socket(state_->io);
  if (!trouble) {
    bool is_done = false;
    asio::async_connect(socket, endpoints, [&](Fault result, const Tcp::endpoint&) {
      trouble = result == asio::error::operation_aborted ? asio::error::timed_out : result;
      is_done = true;
    });
    while (!is_done) {
      wait(deadline);
      if (Fault ignored; !is_done && (deadline.passed() || interrupt_requested()))
        std::ignore = socket.close(ignored);
    }
  }
  // A socket that dials a free port of its own host may be given that very port.
  if (Fault gone; !trouble && socket.local_endpoint(gone) == socket.remote_endpoint(gone))
    trouble = asio::error::connection_refused;
  why = trouble.message();
  return trouble ? nullptr : connection_on(std::move(socket), carriage, Side::client, address.text());
}

ConnectionPtr Switchboard::adopt(Descriptor input, Descriptor output, const Carriage& carriage) {
  const auto connection =
      std::make_shared<ByteConnection>(Stream(state_->io, input.release()), Stream(state_->io, output.release()),
                                       make_framer(carriage, Side::client));
  connection->resume();
  return connection;
}

void Switchboard::drain(Descriptor input, std::function<void(std::string_view)> sink) {
  std::make_shared<Drain>(Stream(state_->io, input.release()), std::move(sink))->read();
}

void Switchboard::watch(Descriptor watched, std::function<void()> on_ready) {
  const auto stream = std::make_shared<Stream>(state_->io, watched.release());
  stream->async_wait(Stream::wait_read, [stream, then = std::move(on_ready)](Fault) { then(); });
}

void Switchboard::wait(const Deadline& deadline) {
  state_->io.run_one_for(std::chrono::milliseconds(deadline.poll_milliseconds()));
}

/// A program that never stops writing must not keep this going.
void Switchboard::poll() {
  constexpr int most_handlers = 256;
  for (int count = 0; count < most_handlers && state_->io.poll_one() > 0; ++count) {
  }
}

}  // namespace parley
