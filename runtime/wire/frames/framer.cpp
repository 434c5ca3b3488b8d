#include "runtime/wire/frames/framer.hpp"

#include "base/limits.hpp"
#include "base/text/wording.hpp"

#include <fmt/format.h>
#include <boost/algorithm/string/predicate.hpp>

#include <charconv>
#include <optional>

namespace parley {
namespace {

class LineFramer final : public Framer {
 public:
  explicit LineFramer(Framing framing) : end_(framing == Framing::lf ? "\n" : "\r\n") {}

  void read(std::string_view bytes, std::deque<WireFrame>& frames, std::string& /*answer*/) override {
    std::size_t end = rest_.empty() ? 0 : rest_.size() - 1;
    std::size_t start = 0;
    for (rest_ += bytes; (end = rest_.find(end_, end)) != std::string::npos; start = end += end_.size()) {
      std::string_view line = std::string_view(rest_).substr(start, end - start);
      if (end_.size() == 1 && line.ends_with('\r')) line.remove_suffix(1);
      if (line.size() > limits::frame_bytes) break;
      frames.push_back({.text = std::string(line)});
    }
    rest_.erase(0, start);
    if (rest_.size() > limits::frame_bytes + (rest_.ends_with('\r') ? 1 : 0))
      throw BadFrame::too_long("a line", limits::frame_bytes);
  }

  [[nodiscard]] std::string unfinished() const override { return rest_; }
  void write(const WireFrame& frame, std::string& bytes) override { bytes.append(frame.text).append(end_); }

 private:
  std::string_view end_;
  std::string rest_;
};

/// As in the Language Server Protocol.
class LengthFramer final : public Framer {
 public:
  void read(std::string_view bytes, std::deque<WireFrame>& frames, std::string& /*answer*/) override {
    for (rest_ += bytes; (length_ || read_header()) && rest_.size() >= length_; length_.reset()) {
      frames.push_back({.text = rest_.substr(0, length_.value_or(0))});
      rest_.erase(0, frames.back().text.size());
    }
  }

  [[nodiscard]] std::string unfinished() const override { return rest_; }
  void write(const WireFrame& frame, std::string& bytes) override {
    bytes += fmt::format("Content-Length: {}\r\n\r\n{}", frame.text.size(), frame.text);
  }

 private:
  bool read_header() {
    constexpr std::string_view name = "content-length:";
    const std::size_t end = rest_.find("\r\n\r\n", searched_);
    if (std::min(end, rest_.size() - std::min<std::size_t>(rest_.size(), 3)) > limits::header_bytes)
      throw BadFrame::too_long("a header", limits::header_bytes);
    searched_ = end == std::string::npos && rest_.size() > 3 ? rest_.size() - 3 : 0;
    if (end == std::string::npos) return false;
    for (std::size_t at = 0; at < end; at = rest_.find("\r\n", at) + 2) {
      if (!boost::istarts_with(std::string_view(rest_).substr(at), name)) continue;
      const char* digits = rest_.data() + rest_.find_first_not_of(" \t", at + name.size());
      std::size_t length = 0;
      const auto [after, fault] = std::from_chars(digits, rest_.data() + end, length);
      if (fault == std::errc::result_out_of_range || length > limits::frame_bytes)
        throw BadFrame::too_long("a frame", limits::frame_bytes);
      if (fault == std::errc() && (*after == '\r' || *after == ' ')) length_ = length;
    }
    if (!length_) throw BadFrame("sent a header that has no line 'Content-Length: NUMBER'");
    rest_.erase(0, end + 4);
    return true;
  }

  std::string rest_;
  std::size_t searched_ = 0;
  std::optional<std::size_t> length_;  // of the frame whose header has been read
};

}  // namespace

BadFrame BadFrame::too_long(std::string_view what, std::size_t limit) {
  return BadFrame(fmt::format("sent {} that is longer than the limit of {}", what, counted(limit, "byte")));
}

std::unique_ptr<Framer> make_framer(const Carriage& carriage, Side own) {
  if (carriage.is_http()) return make_http_framer(own, "localhost");
  if (carriage.has_lines()) return std::make_unique<LineFramer>(carriage.framing);
  return std::make_unique<LengthFramer>();
}

}  // namespace parley
