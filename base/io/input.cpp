#include "base/io/input.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <iconv.h>
#include <poll.h>

#include <sys/ioctl.h>
#include <sys/stat.h>
#include <algorithm>
#include <array>
#include <utility>

#include "base/io/growing_file.hpp"
#include "base/io/gunzip.hpp"
#include "base/limits.hpp"
#include "base/text/unicode.hpp"
#include "base/text/wording.hpp"

namespace parley {

class Transcoder {
 public:
  explicit Transcoder(const char* encoding) : encoding_(encoding), handle_(iconv_open("UTF-8", encoding)) {
    if (reinterpret_cast<std::intptr_t>(handle_) == -1) {
      throw Error(Error::Kind::error, fmt::format("this system cannot read {}; save the file as UTF-8", encoding));
    }
  }
  Transcoder(const Transcoder&) = delete;
  Transcoder& operator=(const Transcoder&) = delete;
  ~Transcoder() { iconv_close(handle_); }

  /// Takes every whole character from `bytes`. Nothing if they are not text in this encoding.
  std::optional<std::string> convert(std::string& bytes) {
    std::string text(3 * bytes.size(), '\0');
    char* from = bytes.data();
    char* to = text.data();
    std::size_t unread = bytes.size();
    std::size_t room = text.size();
    if (iconv(handle_, &from, &unread, &to, &room) == static_cast<std::size_t>(-1) && errno == EILSEQ) return {};
    bytes.erase(0, bytes.size() - unread);
    text.resize(text.size() - room);
    return text;
  }
  [[nodiscard]] const char* encoding() const { return encoding_; }

 private:
  const char* encoding_;
  iconv_t handle_;
};

namespace {

using namespace std::string_view_literals;

/// A named pipe opens at once, though its writer may come later.
Descriptor open_for_reading(const std::string& path) {
  Descriptor input(path == "-" ? fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, 0)
                               : open(path.c_str(), O_RDONLY | O_CLOEXEC | O_NONBLOCK));
  if (!input.is_open()) {
    throw Error(Error::Kind::error, fmt::format("{}: cannot be read: {}", printable(path), errno_text()));
  }
  return input;
}

/// Without a byte-order mark, the zero bytes of the first character tell: every format opens with ASCII.
const char* wide_encoding(std::string_view start) {
  if (start.starts_with("\xff\xfe\0\0"sv)) return "UTF-32LE";
  if (start.starts_with("\0\0\xfe\xff"sv)) return "UTF-32BE";
  if (start.starts_with("\xff\xfe")) return "UTF-16LE";
  if (start.starts_with("\xfe\xff")) return "UTF-16BE";
  if (start.size() < 2 || (start[0] == 0) == (start[1] == 0)) return nullptr;
  return start[0] == 0 ? "UTF-16BE" : "UTF-16LE";
}

/// Whether a line that is not UTF-8 would be, had it gone on. A lone last byte may be a Windows-1252 letter.
bool ends_inside_character(std::string_view line) {
  std::string_view rest = line;
  bool wide = false;
  while (const std::size_t length = sequence_length(rest)) {
    wide = wide || length > 1;
    rest.remove_prefix(length);
  }
  return (wide || rest.size() > 1) && sequence_length(std::string(rest) + "\xa0\xa0\xa0") > rest.size();
}

/// Western text has few accented letters in a row, and they seldom happen to form UTF-8.
bool looks_western(std::string_view line) {
  constexpr std::size_t longest_run = 4;
  std::size_t run = 0;
  char previous = 0;
  for (const char byte : line) {
    if (std::exchange(previous, byte) == byte) continue;
    run = static_cast<unsigned char>(byte) > 0xa0 ? run + 1 : 0;
    if (run > longest_run) return false;
  }
  std::size_t sequences = 0;
  std::size_t strays = 0;
  while (!line.empty()) {
    const std::size_t length = sequence_length(line);
    sequences += length > 1 ? 1U : 0U;
    strays += length == 0 ? 1U : 0U;
    line.remove_prefix(std::max<std::size_t>(length, 1));
  }
  return sequences <= strays;
}

}  // namespace

LineReader::LineReader(const std::string& path, std::size_t longest_line)
    : LineReader(path == "-" ? "<stdin>" : path, open_for_reading(path), longest_line) {}

LineReader::LineReader(std::string name, Descriptor input, std::size_t longest_line)
    : name_(std::move(name)), input_(std::move(input)), longest_line_(longest_line) {}

LineReader::LineReader(LineReader&&) noexcept = default;
LineReader::~LineReader() = default;

bool LineReader::find_line(int milliseconds) {
  for (;;) {
    searched_ = std::min(text_.find('\n', std::max(searched_, start_)), text_.size());
    if (is_in_long_line_) {
      is_in_long_line_ = searched_ == text_.size();
      start_ = std::min(searched_ + 1, text_.size());
      if (!is_in_long_line_) continue;
    }
    if (searched_ < text_.size() || ended_ || text_.size() - start_ > longest_line_) return true;
    text_.erase(0, std::exchange(start_, 0));
    searched_ = text_.size();
    pollfd ready{input_.get(), POLLIN, 0};
    if (starts_over_) {
      start_over();
    } else if (gunzip_ && gunzip_->has_more()) {
      unpack();
    } else if (bytes_left_ == 0) {
      ended_ = true;
    } else if ((poll(&ready, 1, milliseconds) <= 0 || !refill()) && milliseconds >= 0) {
      return false;
    }
  }
}

bool LineReader::is_ready() { return find_line(0); }

void LineReader::follow() {
  if (size() && name_ != "<stdin>") growing_ = std::make_unique<GrowingFile>(name_);
}

std::optional<std::uint64_t> LineReader::size() const {
  struct stat file{};
  if (fstat(input_.get(), &file) != 0 || !S_ISREG(file.st_mode)) return {};
  return file.st_size;
}

void LineReader::start_over() {
  if (!text_.empty()) return text_.push_back('\n');
  raw_.clear();
  wide_.reset();
  gunzip_.reset();
  bytes_read_ = line_number_ = 0;
  starts_over_ = encoding_known_ = after_carriage_return_ = is_in_long_line_ = false;
}

void LineReader::stop_at_what_has_arrived() {
  if (growing_ && growing_->starts_over(input_)) starts_over_ = true;
  growing_.reset();
  struct stat file{};
  int waiting = 0;
  if (fstat(input_.get(), &file) == 0 && S_ISREG(file.st_mode)) {
    bytes_left_ = std::max<off_t>(0, file.st_size - lseek(input_.get(), 0, SEEK_CUR));
  } else {
    bytes_left_ = ioctl(input_.get(), FIONREAD, &waiting) == 0 ? waiting : 0;
  }
}

std::optional<std::string_view> LineReader::next() {
  find_line(-1);
  if (start_ >= text_.size()) return {};
  const std::size_t end = searched_;
  line_was_ended_ = end < text_.size();
  std::string_view line = std::string_view(text_).substr(start_, end - start_);
  if (line.size() > longest_line_) {
    is_in_long_line_ = true;
    ++line_number_;
    throw Error(Error::Kind::unsupported,
                fmt::format("{}:{}: the line is longer than the limit of {}", printable(name_), line_number_,
                            counted(longest_line_, "byte")),
                {name_, line_number_, 1});
  }
  start_ += line.size() + 1;
  if (line.starts_with("\xef\xbb\xbf")) line.remove_prefix(3);
  if (!is_utf8(line)) {
    if (!line_was_ended_ && was_stopped()) return {};
    if (!line_was_ended_ && ends_inside_character(line)) fail("the file is cut in the middle of a character");
    std::string bytes(line);
    const std::optional<std::string> text = Transcoder("WINDOWS-1252").convert(bytes);
    if (!text || !looks_western(line))
      fail("this is neither UTF-8, UTF-16 nor Windows-1252 text; save the file as UTF-8");
    line = converted_line_ = *text;
  }
  ++line_number_;
  return line;
}

bool LineReader::refill() {
  if (growing_ && growing_->starts_over(input_)) return starts_over_ = true;
  std::array<char, 65536> chunk;
  const ssize_t count = read(input_.get(), chunk.data(), std::min(chunk.size(), bytes_left_.value_or(SIZE_MAX)));
  if (count < 0 && (errno == EINTR || errno == EAGAIN)) return true;
  if (count < 0) {
    ended_ = true;
    throw Error(Error::Kind::error, fmt::format("{}: cannot be read: {}", printable(name_), errno_text()));
  }
  if (count == 0 && growing_) return false;
  std::string_view bytes(chunk.data(), static_cast<std::size_t>(count));
  ended_ = bytes.empty();
  bytes_read_ += bytes.size();
  if (copy_ != nullptr) copy_->append(bytes);
  if (bytes_left_) *bytes_left_ -= bytes.size();
  if (growing_) growing_->note_read(bytes);
  // A writer that does not append leaves a hole where its file was truncated.
  is_in_hole_ = is_in_hole_ || (growing_ && bytes_read_ == bytes.size() && bytes.starts_with(std::string(4, '\0')));
  if (is_in_hole_) {
    bytes.remove_prefix(std::min(bytes.find_first_not_of('\0'), bytes.size()));
    is_in_hole_ = bytes.empty();
  }
  if (gunzip_ && ended_ && !gunzip_->is_at_an_end()) give_up("the compressed file is cut");
  if (gunzip_)
    gunzip_->add(bytes);
  else
    raw_ += bytes;
  if (!gunzip_ && !encoding_known_ && raw_.starts_with("\x1f\x8b")) {
    gunzip_ = std::make_unique<Gunzip>();
    gunzip_->add(std::exchange(raw_, {}));
  }
  decode();
  return true;
}

void LineReader::unpack() {
  if (!gunzip_->unpack(raw_)) give_up("the compressed file is damaged");
  decode();
}

void LineReader::decode() {
  if (!encoding_known_ && raw_.size() < 4 && !ended_) return;
  if (!encoding_known_) detect_encoding();
  if (!wide_) {
    append_unifying_line_ends(raw_);
    raw_.clear();
    return;
  }
  const std::optional<std::string> text = wide_->convert(raw_);
  if (!text) give_up(fmt::format("the file starts as {} but does not go on so", wide_->encoding()));
  if (ended_ && !raw_.empty()) give_up("the file is cut in the middle of a character");
  append_unifying_line_ends(*text);
}

void LineReader::give_up(const std::string& cause) {
  ended_ = true;
  start_ = searched_ = 0;
  text_.clear();
  fail(cause);
}

void LineReader::detect_encoding() {
  encoding_known_ = true;
  for (const std::string_view mark : {"\x1f\x8b"sv, "PK\x03\x04"sv, "\x28\xb5\x2f\xfd"sv, "\xfd\x37zX"sv}) {
    if (raw_.starts_with(mark)) give_up("the file is compressed, and not just by gzip; unpack it first");
  }
  if (const char* encoding = wide_encoding(raw_)) wide_ = std::make_unique<Transcoder>(encoding);
}

void LineReader::append_unifying_line_ends(std::string_view text) {
  while (!text.empty()) {
    if (std::exchange(after_carriage_return_, false) && text.front() == '\n') text.remove_prefix(1);
    const std::size_t end = text.find('\r');
    text_ += text.substr(0, end);
    if (end == std::string_view::npos) return;
    text_ += '\n';
    after_carriage_return_ = true;
    text.remove_prefix(end + 1);
  }
}

void LineReader::fail(const std::string& cause) {
  ++line_number_;
  throw Error(Error::Kind::error, fmt::format("{}:{}: {}", printable(name_), line_number_, cause),
              {name_, line_number_, 1});
}

Source read_source(LineReader& lines) {
  std::string text;
  while (const std::optional<std::string_view> line = lines.next()) {
    text.append(*line).push_back('\n');
    if (text.size() > limits::file_bytes) {
      throw Error(Error::Kind::unsupported,
                  fmt::format("{}: the file is larger than the limit of {}", printable(lines.name()),
                              counted(limits::file_bytes, "byte")));
    }
  }
  return {lines.name(), std::move(text)};
}

Source read_source(const std::string& path) {
  std::string stored;
  LineReader lines(path, limits::file_bytes);
  lines.copy_to(stored);
  Source source = read_source(lines);
  source.set_stored(std::move(stored));
  return source;
}

}  // namespace parley
