#include "monitor/sessions/feed.hpp"

#include "base/deadline.hpp"
#include "base/limits.hpp"
#include "base/text/unicode.hpp"
#include "base/text/wording.hpp"

#include <fmt/format.h>
#include <poll.h>

#include <algorithm>

namespace parley {
namespace {

void add_line(Batch& batch, LogLine line, std::string_view text, bool is_unreadable = false) {
  batch.lines.push_back({line, batch.text.size(), text.size(), is_unreadable});
  batch.text += text;
}

void wait_for_any(std::vector<pollfd>& inputs) {
  poll(inputs.data(), inputs.size(), Deadline::never().poll_milliseconds());
}

}  // namespace

bool begin_with_spans(std::vector<LineReader>& logs) {
  while (!interrupt_requested()) {
    std::vector<pollfd> silent;
    for (LineReader& log : logs) {
      if (!log.is_ready())
        silent.push_back({log.descriptor(), POLLIN, 0});
      else if (!log.ahead().empty())
        return leads_to_otlp(log.ahead());
    }
    if (silent.empty()) break;
    wait_for_any(silent);
  }
  return false;
}

LogFeed::LogFeed(std::vector<LineReader> logs, bool follows) : is_live_(follows) {
  logs_.reserve(logs.size());
  for (LineReader& lines : logs) {
    const std::optional<std::uint64_t> size = lines.size();
    is_live_ = is_live_ || !size;
    lines.allow_lines_of(limits::file_bytes);
    if (follows) lines.follow();
    logs_.push_back({.lines = std::move(lines), .size = size.value_or(0)});
  }
}

bool LogFeed::read(Batch& batch, std::size_t most_lines) {
  constexpr std::size_t most_bytes = std::size_t{1} << 20U;
  constexpr std::size_t lines_in_a_turn = 256;
  batch.text.clear();
  batch.lines.clear();
  batch.first_tick = ticks_;
  const auto is_full = [&] { return batch.lines.size() >= most_lines || batch.text.size() >= most_bytes; };
  // Streams have no size, and take turns.
  std::vector<double> turns(logs_.size());
  const auto progress = [&](std::uint32_t file) {
    const Log& log = logs_[file];
    return is_live_ ? turns[file] : static_cast<double>(log.lines.bytes_read()) / static_cast<double>(log.size + 1);
  };
  std::vector<std::uint32_t> ready;
  for (std::uint32_t file = 0; file < logs_.size(); ++file) {
    if (!logs_[file].has_ended) ready.push_back(file);
  }
  // A full batch must not keep the later of several streams from being heard.
  if (!ready.empty())
    std::ranges::rotate(ready, ready.begin() + static_cast<std::ptrdiff_t>(++batches_ % ready.size()));
  while (!ready.empty() && !is_full()) {
    const auto file = std::ranges::min_element(ready, {}, progress);
    ++turns[*file];
    for (std::size_t count = 0; count < lines_in_a_turn && !is_full(); ++count) {
      if (read_line(*file, batch)) continue;
      ready.erase(file);
      break;
    }
  }
  ticks_ += batch.lines.size();
  return !ready.empty();
}

bool LogFeed::read_line(std::uint32_t file, Batch& batch) {
  Log& log = logs_[file];
  std::optional<std::string_view> line;
  bool is_otlp = false;
  try {
    if (!log.lines.is_ready()) return false;
    is_otlp = !log.has_begun && leads_to_otlp(log.lines.ahead());
    line = log.lines.next();
  } catch (const Error& error) {
    add_line(batch, {file, log.lines.line_number()}, error.what(), /*is_unreadable=*/true);
    return true;
  }
  // The rest of a last line may be on its way.
  if (!line || (!log.lines.line_was_ended() && log.lines.was_stopped())) {
    if (!log.document.empty() && !log.lines.was_stopped()) add_line(batch, {file, log.document_line}, log.document);
    log.has_ended = true;
    return false;
  }
  if (log.document.empty() && is_blank(*line)) return true;
  if (!log.has_begun) note_first_line(log, is_otlp);
  if (has_spans())
    add_to_document(file, *line, batch);
  else
    add_line(batch, {file, log.lines.line_number()}, *line);
  return true;
}

void LogFeed::note_first_line(Log& log, bool is_otlp) {
  log.has_begun = true;
  if (!has_spans_) {
    has_spans_ = is_otlp;
    first_name_ = log.lines.name();
  } else if (*has_spans_ != is_otlp) {
    throw Error(Error::Kind::error, fmt::format("{} has OpenTelemetry spans and {} does not; judge them apart",
                                                in_quotes(is_otlp ? log.lines.name() : first_name_),
                                                in_quotes(is_otlp ? first_name_ : log.lines.name())));
  }
}

/// A document that is cut does not swallow the next one.
void LogFeed::add_to_document(std::uint32_t file, std::string_view line, Batch& batch) {
  Log& log = logs_[file];
  const auto finish = [&] { add_line(batch, {file, log.document_line}, std::exchange(log.document, {})); };
  if (!log.document.empty() && looks_like_otlp(line) && line.starts_with('{')) finish();
  if (log.document.empty()) {
    log.document_line = log.lines.line_number();
    log.braces = {};
  }
  const bool is_closed = log.braces.closes(line);
  if (is_closed && log.document.empty()) return add_line(batch, {file, log.document_line}, line);
  if (!log.document.empty()) log.document += '\n';
  log.document += line;
  if (is_closed) return finish();
  if (log.document.size() <= limits::file_bytes) return;
  throw Error(Error::Kind::unsupported,
              fmt::format("{}:{}: the document is larger than the limit of {}; export the spans in lines",
                          printable(log.lines.name()), log.document_line, counted(limits::file_bytes, "byte")));
}

void LogFeed::wait_a_moment() {
  std::vector<pollfd> streams;
  for (const Log& log : logs_) {
    if (!log.has_ended && !log.lines.size()) streams.push_back({log.lines.descriptor(), POLLIN, 0});
  }
  wait_for_any(streams);
}

void LogFeed::stop() {
  for (Log& log : logs_) log.lines.stop_at_what_has_arrived();
}

bool LogFeed::has_ended() const { return std::ranges::all_of(logs_, &Log::has_ended); }

std::optional<double> LogFeed::share_read() const {
  if (is_live_) return {};
  double read = 0;
  double size = 1;
  for (const Log& log : logs_) {
    read += static_cast<double>(log.lines.bytes_read());
    size += static_cast<double>(log.size);
  }
  return std::min(1.0, read / size);
}

}  // namespace parley
