#include "base/io/input.hpp"

#include <fcntl.h>

#include "tests/support/reading.hpp"

namespace parley::test {
namespace {

using namespace std::string_literals;

/// Each line followed by '|', or the error.
std::string lines_of(const std::string& bytes, std::size_t longest_line = 100'000) {
  TemporaryFolder folder;
  LineReader reader("t", Descriptor(open(folder.write("t", bytes).c_str(), O_RDONLY | O_CLOEXEC)), longest_line);
  return outcome([&] {
    std::string text;
    while (const auto line = reader.next()) text.append(*line).append("|");
    return text;
  });
}

TEST(Input, ReadsEveryEncodingAndLineEnd) {
  const Row rows[] = {
      {"", ""},
      {"a", "a|"},
      {"a\n\nb\n", "a||b|"},
      {"a\r\nb\rc\n\r\n", "a|b|c||"},
      {"\xef\xbb\xbfxé\n", "xé|"},
      {"x\xe9\x80\n", "xé€|"},
      {"\xff\xfex\0\xe9\0\r\0\n\0y\0"s, "xé|y|"},
      {"\xfe\xff\0x\xd8\x3d\xde\x00"s, "x\U0001F600|"},
      {"x\0y\0"s, "xy|"},
      {"\0x\0y"s, "xy|"},
      {"\xff\xfe\0\0x\0\0\0"s, "x|"},
      {"\0\0\xfe\xff\0\0\0x"s, "x|"},
  };
  for (const Row& row : rows) EXPECT_EQ(lines_of(row.input), row.expected);
}

TEST(Input, JoinsWhatOneReadSplits) {
  const std::string filler(65'535, 'x');
  EXPECT_TRUE(lines_of(filler + "\r\ny") == filler + "|y|");
  EXPECT_TRUE(lines_of(filler + "é\ny") == filler + "é|y|");
}

TEST(Input, NamesWhatItRefuses) {
  const Row rows[] = {
      {"PK\x03\x04\0"s, "error t:1: the file is compressed, and not just by gzip; unpack it first"},
      {"ok\n\x81\n", "error t:2: this is neither UTF-8, UTF-16 nor Windows-1252 text; save the file as UTF-8"},
      {"\xff\xfex\0y"s, "error t:1: the file is cut in the middle of a character"},
      {"\xff\xfex\0\0\xdcy\0"s, "error t:1: the file starts as UTF-16LE but does not go on so"},
      {"12345678\n123456789\n", "unsupported t:2: the line is longer than the limit of 8 bytes"},
  };
  for (const Row& row : rows) EXPECT_EQ(lines_of(row.input, 8), row.expected);
}

TEST(Input, SaysWhyAFileCannotBeRead) {
  const TemporaryFolder folder;
  const std::string missing = folder.path() + "/missing";
  EXPECT_EQ(outcome([&] { return read_source(missing).text(); }),
            "error " + missing + ": cannot be read: No such file or directory");
  EXPECT_EQ(outcome([&] { return read_source(folder.path()).text(); }),
            "error " + folder.path() + ": cannot be read: Is a directory");
}

TEST(Input, TellsALastLineWithoutAnEnd) {
  TemporaryFolder folder;
  LineReader reader(folder.write("t", "one\ntwo"), 100);
  ASSERT_TRUE(reader.next());
  EXPECT_TRUE(reader.line_was_ended());
  ASSERT_TRUE(reader.next());
  EXPECT_FALSE(reader.line_was_ended());
  EXPECT_EQ(reader.line_number(), 2U);
}

TEST(Input, KeepsControlCharactersOutOfErrors) {
  const std::string message = reading_of("protocol \x1b[2J");
  EXPECT_TRUE(message.starts_with("error t:1:10: expected the protocol's name")) << message;
  EXPECT_EQ(message.find('\x1b'), std::string::npos);
}

}  // namespace
}  // namespace parley::test
