#include "base/io/growing_file.hpp"

#include <fcntl.h>
#include <sys/stat.h>

#include <algorithm>

namespace parley {

void GrowingFile::note_read(std::string_view bytes) {
  constexpr std::size_t kept = 1024;
  last_bytes_ += bytes.substr(bytes.size() - std::min(bytes.size(), kept));
  last_bytes_.erase(0, last_bytes_.size() - std::min(last_bytes_.size(), kept));
}

bool GrowingFile::was_truncated(const Descriptor& input) const {
  std::string there(last_bytes_.size(), '\0');
  const off_t start = lseek(input.get(), 0, SEEK_CUR) - static_cast<off_t>(there.size());
  return pread(input.get(), there.data(), there.size(), start) != std::ssize(there) || there != last_bytes_;
}

bool GrowingFile::starts_over(Descriptor& input) {
  if (was_truncated(input)) {
    lseek(input.get(), 0, SEEK_SET);
  } else {
    // The writer keeps to the old file until it has opened the new one, which shows in that one's first byte.
    struct stat named{};
    struct stat own{};
    if (stat(path_.c_str(), &named) != 0 || named.st_size == 0 || fstat(input.get(), &own) != 0 ||
        (named.st_ino == own.st_ino && named.st_dev == own.st_dev) || lseek(input.get(), 0, SEEK_CUR) < own.st_size)
      return false;
    Descriptor next(open(path_.c_str(), O_RDONLY | O_CLOEXEC | O_NONBLOCK));
    if (!next.is_open()) return false;
    input = std::move(next);
  }
  last_bytes_.clear();
  return true;
}

}  // namespace parley
