#include "runtime/wire/shape.hpp"

#include "base/sorted.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>

namespace parley {
namespace {

using Captures = std::vector<Capture>;

std::string percent_encoded(std::string_view text) {
  std::string encoded;
  for (const char byte : text) {
    if (std::isalnum(static_cast<unsigned char>(byte)) != 0 || contains(std::string_view("-._~"), byte))
      encoded += byte;
    else
      encoded += fmt::format("%{:02X}", static_cast<unsigned char>(byte));
  }
  return encoded;
}

std::string percent_decoded(std::string_view text, bool is_in_query) {
  std::string decoded;
  for (std::size_t at = 0; at < text.size(); ++at) {
    unsigned char byte = 0;
    const char* digits = text.data() + at + 1;
    const bool is_escape =
        text[at] == '%' && at + 2 < text.size() && std::from_chars(digits, digits + 2, byte, 16).ptr == digits + 2;
    decoded += is_escape ? static_cast<char>(byte) : is_in_query && text[at] == '+' ? ' ' : text[at];
    at += is_escape ? 2 : 0;
  }
  return decoded;
}

bool matches_path(const TextPattern& pattern, FrameView& view, Captures& captures) {
  const std::string_view target = view.frames().front().target;
  std::ranges::fill(captures, Capture());
  if (!pattern.matches(target, captures)) return false;
  for (Capture& capture : captures) {
    if (!capture.is_taken) continue;
    const auto offset = static_cast<std::size_t>(capture.text.data() - target.data());
    capture.text = view.keep(percent_decoded(capture.text, target.find('?') < offset));
  }
  return true;
}

bool matches_head(const Shape& shape, FrameView& view, Captures& captures) {
  const WireFrame& frame = view.frames().front();
  const auto has_header = [&](const auto& header) {
    const std::string* value = frame.header(header.first);
    return value != nullptr && header.second.matches(*value, captures);
  };
  const auto has_path = [&](const TextPattern& path) { return matches_path(path, view, captures); };
  return (shape.methods.empty() || contains(shape.methods, frame.method)) &&
         (shape.statuses.empty() || contains(shape.statuses, frame.status)) &&
         (shape.paths.empty() || std::ranges::any_of(shape.paths, has_path)) &&
         std::ranges::all_of(shape.headers, has_header);
}

/// Servers drop empty segments and dots from a path, so none may come from a value.
std::optional<std::string> written_path(const TextPattern& pattern, std::span<const Value> values) {
  const auto dropped_segments = [](std::string_view target) {
    target = target.substr(0, target.find('?'));
    std::size_t count = 0;
    for (std::size_t start = 0, end = 0; start <= target.size(); start = end + 1) {
      end = std::min(target.find('/', start), target.size());
      count += std::string_view("..").starts_with(target.substr(start, end - start)) ? 1U : 0U;
    }
    return count;
  };
  std::string target = pattern.written([&](std::uint32_t slot) { return percent_encoded(text_of(values[slot])); });
  if (dropped_segments(target) > dropped_segments(pattern.written([](std::uint32_t) { return "x"; }))) return {};
  return target;
}

bool suits_a_header(std::string_view value) {
  return !value.starts_with(' ') && !value.ends_with(' ') &&
         std::ranges::all_of(value, [](char byte) { return byte >= ' ' && byte <= '~'; });
}

bool write_head(const Shape& shape, std::span<const Value> values, Side sender, WireFrame& frame) {
  for (const auto& [name, pattern] : shape.headers) {
    frame.headers.push_back({name, pattern.written([&](std::uint32_t slot) { return text_of(values[slot]); })});
    if (!suits_a_header(frame.headers.back().value)) return false;
  }
  const bool has_body = shape.json_to_write || !shape.texts.empty();
  if (has_body && frame.header("content-type") == nullptr)
    frame.headers.push_back(
        {"Content-Type", shape.json_to_write ? "application/json" : "text/plain; charset=utf-8"});
  if (sender == Side::server) {
    frame.status = shape.statuses.empty() ? 200 : shape.statuses.front();
    return true;
  }
  frame.method = !shape.methods.empty() ? shape.methods.front() : has_body ? "POST" : "GET";
  const std::optional<std::string> target = shape.paths.empty() ? "/" : written_path(shape.paths.front(), values);
  frame.target = target.value_or("");
  return target.has_value();
}

}  // namespace

const JsonNode* FrameView::json() {
  if (!json_) {
    try {
      json_.emplace().parse("frame", frames_.front().text);
      is_json_ = true;
    } catch (const Error&) {
      is_json_ = false;
    }
  }
  return is_json_ && json_ ? &json_->root() : nullptr;
}

Shape::Fit Shape::match(FrameView& view, Captures& captures) const {
  const std::deque<WireFrame>& frames = view.frames();
  std::ranges::fill(captures, Capture());
  if (closes || frames.front().is_close) return {.frames = closes && frames.front().is_close ? 1U : 0U};
  if (!matches_head(*this, view, captures)) return {};
  if (texts.empty() && jsons.empty()) return {.frames = 1};
  const Captures of_head = texts.size() + jsons.size() > 1 ? captures : Captures();
  const auto start_over = [&] { std::ranges::copy(of_head, captures.begin()); };
  Fit fit;
  for (const Lines& lines : texts) {
    start_over();
    std::size_t line = 0;
    while (line < std::min(lines.size(), frames.size()) && lines[line].matches(frames[line].text, captures)) ++line;
    if (line == lines.size()) return {line, fit.may_grow};
    fit.may_grow = fit.may_grow || line == frames.size();
  }
  for (const JsonPattern& pattern : jsons) {
    start_over();
    if (const JsonNode* value = view.json(); value != nullptr && pattern.matches(*value, captures))
      return {.frames = 1};
  }
  return fit;
}

std::optional<std::deque<WireFrame>> Shape::written(std::span<const Value> values, const Carriage& carriage,
                                                    Side sender) const {
  std::deque<WireFrame> frames(texts.empty() ? 1 : texts.front().size(), {.is_close = closes});
  if (closes) return frames;
  if (json_to_write) frames.front().text = json_to_write->written(values).str();
  for (std::size_t line = 0; !texts.empty() && line < frames.size(); ++line) {
    frames[line].text = texts.front()[line].written([&](std::uint32_t slot) { return text_of(values[slot]); });
    if (carriage.has_lines() && frames[line].text.find_first_of("\r\n") != std::string::npos) return {};
  }
  if (carriage.is_http() && !write_head(*this, values, sender, frames.front())) return {};
  return frames;
}

}  // namespace parley
