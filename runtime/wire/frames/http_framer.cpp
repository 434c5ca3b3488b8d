#include "base/limits.hpp"
#include "runtime/wire/frames/framer.hpp"

#include <fmt/format.h>
#include <boost/beast/http/parser.hpp>
#include <boost/beast/http/string_body.hpp>

#include <algorithm>
#include <array>
#include <optional>

namespace parley {
namespace {

namespace http = boost::beast::http;

/// These describe one connection, and so are not passed on. Nor is a compressed body asked for.
bool is_of_the_connection(const std::string& name) {
  using enum http::field;
  constexpr std::array fields{connection, keep_alive, transfer_encoding, content_length, upgrade,
                              expect,     te,         trailer,           accept_encoding};
  return std::ranges::count(fields, http::string_to_field(name)) > 0;
}

template <bool ReadsRequests>
class HttpFramer final : public Framer {
 public:
  explicit HttpFramer(std::string host) : host_(std::move(host)) {}

  void read(std::string_view bytes, std::deque<WireFrame>& frames, std::string& answer) override {
    for (rest_ += bytes; !rest_.empty();) {
      if (!parser_) start_message();
      const bool had_header = parser_->is_header_done();
      boost::system::error_code fault;
      const std::size_t used = parser_->put(boost::asio::buffer(rest_), fault);
      if (fault && fault != http::error::need_more) refuse(fault);
      start_.append(rest_, 0, std::min(used, limits::header_bytes - start_.size()));
      rest_.erase(0, used);
      if (!had_header && parser_->is_header_done() && !parser_->is_done() && ReadsRequests &&
          boost::beast::iequals(parser_->get()[http::field::expect], "100-continue"))
        answer += "HTTP/1.1 100 Continue\r\n\r\n";
      if (parser_->is_done()) take_message(frames);
      // Beast limits neither the header of a chunk nor the trailer.
      if (fault && rest_.size() > limits::header_bytes) refuse(http::error::header_limit);
      if (fault) return;
    }
  }

  void finish(std::deque<WireFrame>& frames) override {
    if (!parser_ || !parser_->is_header_done()) return;
    boost::system::error_code fault;
    parser_->put_eof(fault);
    if (!fault && parser_->is_done()) take_message(frames);
  }

  [[nodiscard]] std::string unfinished() const override { return start_ + rest_; }

  void write(const WireFrame& frame, std::string& bytes) override {
    if (ReadsRequests) return write_response(frame, bytes);
    asked_.push_back({.is_head = frame.method == "HEAD"});
    bytes += fmt::format("{} {} HTTP/1.1\r\n", frame.method, frame.target);
    if (frame.header("host") == nullptr) bytes += fmt::format("Host: {}\r\n", host_);
    write_rest(frame, !frame.text.empty() || (frame.method != "GET" && frame.method != "HEAD"), bytes);
    bytes += frame.text;
  }

 private:
  struct Asked {
    bool is_head = false;
    bool is_last = false;
  };

  void write_response(const WireFrame& frame, std::string& bytes) {
    const Asked asked = take_asked();
    const bool may_have_body = frame.status != 204 && frame.status != 304;
    const auto reason = http::obsolete_reason(static_cast<http::status>(frame.status));
    bytes += fmt::format("HTTP/1.1 {} {}\r\nConnection: {}\r\n", frame.status, std::string(reason),
                         asked.is_last ? "close" : "keep-alive");
    write_rest(frame, may_have_body, bytes);
    if (may_have_body && !asked.is_head) bytes += frame.text;
  }

  static void write_rest(const WireFrame& frame, bool has_length, std::string& bytes) {
    for (const auto& [name, value] : frame.headers) {
      if (!is_of_the_connection(name)) bytes += fmt::format("{}: {}\r\n", name, value);
    }
    if (has_length) bytes += fmt::format("Content-Length: {}\r\n", frame.text.size());
    bytes += "\r\n";
  }

  Asked take_asked() {
    if (asked_.empty()) return {};
    const Asked oldest = asked_.front();
    asked_.pop_front();
    return oldest;
  }

  void start_message() {
    auto& parser = parser_.emplace();
    parser.header_limit(limits::header_bytes);
    parser.body_limit(limits::frame_bytes);
    parser.skip(!ReadsRequests && !asked_.empty() && asked_.front().is_head);
  }

  [[noreturn]] static void refuse(boost::system::error_code fault) {
    if (fault == http::error::body_limit) throw BadFrame::too_long("a body", limits::frame_bytes);
    if (fault == http::error::header_limit) throw BadFrame::too_long("a header", limits::header_bytes);
    throw BadFrame(fmt::format("sent something that is no HTTP/1.1 {} ({})", ReadsRequests ? "request" : "response",
                               fault.message()));
  }

  void take_message(std::deque<WireFrame>& frames) {
    auto& message = parser_->get();
    WireFrame frame{.text = std::move(message.body()), .is_last = !parser_->keep_alive()};
    for (const auto& field : message)
      frame.headers.push_back({std::string(field.name_string()), std::string(field.value())});
    if constexpr (ReadsRequests) {
      frame.method = std::string(message.method_string());
      frame.target = std::string(message.target());
      asked_.push_back({.is_head = frame.method == "HEAD", .is_last = frame.is_last});
    } else {
      frame.status = message.result_int();
    }
    parser_.reset();
    start_.clear();
    if (!ReadsRequests && frame.status < 200) return;  // the real response follows
    if (!ReadsRequests) take_asked();
    frames.push_back(std::move(frame));
  }

  std::string host_;
  std::optional<http::parser<ReadsRequests, http::string_body>> parser_;
  std::string start_;  // of the message that the parser has begun
  std::string rest_;
  std::deque<Asked> asked_;
};

}  // namespace

std::unique_ptr<Framer> make_http_framer(Side own, std::string host) {
  if (own == Side::server) return std::make_unique<HttpFramer<true>>(std::move(host));
  return std::make_unique<HttpFramer<false>>(std::move(host));
}

}  // namespace parley
