#include "base/io/gunzip.hpp"

#include <zlib.h>

#include <array>

namespace parley {

Gunzip::Gunzip() : stream_(std::make_unique<z_stream>()) {
  constexpr int with_gzip_header = 16;
  if (inflateInit2(stream_.get(), MAX_WBITS + with_gzip_header) != Z_OK) throw std::bad_alloc();
}

Gunzip::~Gunzip() { inflateEnd(stream_.get()); }

bool Gunzip::unpack(std::string& text) {
  if (is_at_an_end_) {
    packed_.erase(0, packed_.find_first_not_of('\0'));  // tapes and some archivers pad
    if (packed_.empty()) return true;
    inflateReset(stream_.get());
  }
  std::array<char, 65536> chunk;
  stream_->next_in = reinterpret_cast<Bytef*>(packed_.data());
  stream_->avail_in = static_cast<uInt>(packed_.size());
  stream_->next_out = reinterpret_cast<Bytef*>(chunk.data());
  stream_->avail_out = chunk.size();
  const int status = inflate(stream_.get(), Z_NO_FLUSH);
  text.append(chunk.data(), chunk.size() - stream_->avail_out);
  packed_.erase(0, packed_.size() - stream_->avail_in);
  is_at_an_end_ = status == Z_STREAM_END;
  was_full_ = stream_->avail_out == 0 && !is_at_an_end_;
  return status == Z_OK || status == Z_STREAM_END || status == Z_BUF_ERROR;
}

}  // namespace parley
