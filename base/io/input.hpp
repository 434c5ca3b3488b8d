#pragma once

#include <memory>
#include <optional>
#include <string>
#include <string_view>

#include "base/io/descriptor.hpp"
#include "base/text/source.hpp"

namespace parley {

class GrowingFile;
class Gunzip;
class Transcoder;

/// The one way in which files are read. Lines come out as UTF-8 without their ends, whether the file is
/// UTF-8, UTF-16, UTF-32 or Windows-1252, with or without a byte-order mark, with LF, CRLF or CR, and gzipped or
/// not.
class LineReader {
 public:
  /// "-" is standard input.
  LineReader(const std::string& path, std::size_t longest_line);
  LineReader(std::string name, Descriptor input, std::size_t longest_line);
  LineReader(LineReader&&) noexcept;
  ~LineReader();

  /// The view lasts until the next call. After an `Error`, this and `is_ready` go on with what can still be read.
  std::optional<std::string_view> next();
  /// Whether `next` would return without waiting.
  bool is_ready();
  /// The text in hand from the next line on. After `is_ready` it has that line, or its start if it is too long.
  [[nodiscard]] std::string_view ahead() const {
    return std::string_view(text_).substr(std::min(start_, text_.size()));
  }
  /// A regular file then never ends, and is read again from its start when it is truncated or replaced.
  void follow();
  /// From now on, what is read is added to `bytes` as it is.
  void copy_to(std::string& bytes) { copy_ = &bytes; }
  void allow_lines_of(std::size_t bytes) { longest_line_ = bytes; }
  /// Of a regular file: its size, and the bytes that have been read.
  [[nodiscard]] std::optional<std::uint64_t> size() const;
  [[nodiscard]] std::uint64_t bytes_read() const { return bytes_read_; }
  /// Reads no more than has arrived by now.
  void stop_at_what_has_arrived();
  /// Then the rest of a last line without its end may be on its way.
  [[nodiscard]] bool was_stopped() const { return bytes_left_.has_value(); }
  [[nodiscard]] int descriptor() const { return input_.get(); }

  [[nodiscard]] const std::string& name() const { return name_; }
  [[nodiscard]] std::size_t line_number() const { return line_number_; }
  /// False for a last line that has no line end.
  [[nodiscard]] bool line_was_ended() const { return line_was_ended_; }

 private:
  /// Reads until a whole line is in hand. False if nothing came for `milliseconds`, which may be -1 for no limit.
  bool find_line(int milliseconds);
  /// False if a file that is followed has nothing new.
  bool refill();
  void start_over();
  void unpack();
  void decode();
  [[noreturn]] void give_up(const std::string& cause);
  void detect_encoding();
  void append_unifying_line_ends(std::string_view text);
  [[noreturn]] void fail(const std::string& cause);

  std::string name_;
  Descriptor input_;
  std::size_t longest_line_;
  std::optional<std::size_t> bytes_left_;
  std::unique_ptr<Transcoder> wide_;
  std::unique_ptr<Gunzip> gunzip_;
  std::unique_ptr<GrowingFile> growing_;
  std::uint64_t bytes_read_ = 0;
  std::string* copy_ = nullptr;
  std::string raw_;
  std::string text_;
  std::string converted_line_;
  std::size_t start_ = 0;
  std::size_t searched_ = 0;  // no line ends between `start_` and here
  std::size_t line_number_ = 0;
  bool encoding_known_ = false;
  bool after_carriage_return_ = false;
  bool ended_ = false;
  bool is_in_hole_ = false;
  bool is_in_long_line_ = false;  // whose start has been refused
  bool starts_over_ = false;      // after the text in hand
  bool line_was_ended_ = true;
};

/// A whole file, through `LineReader`.
Source read_source(const std::string& path);
Source read_source(LineReader& lines);

}  // namespace parley
