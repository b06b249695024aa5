#pragma once

#include "writers/byte_buffer.h"

struct z_stream_s;
struct ZSTD_CCtx_s;

namespace fuseq {

// One thread's state of one codec.
class Compressor {
 public:
  // Only gzip and zstd have a level.
  Compressor(Budget& budget, Codec codec, int level) : budget_(budget), codec_(codec), level_(level) {}
  Compressor(const Compressor&) = delete;
  ~Compressor();

  Codec codec() const { return codec_; }
  // Appends a whole block, frame or gzip member.
  void compress(Bytes in, ByteBuffer& out);
  // Appends deflate blocks that end at a byte, so that those of any other call can follow.
  void deflateBlocks(Bytes in, ByteBuffer& out);

 private:
  // Counts what a library has taken by itself.
  void charge(size_t bytes);

  Budget& budget_;
  size_t charged_ = 0;
  const Codec codec_;
  const int level_;
  z_stream_s* zlib_ = nullptr;
  ZSTD_CCtx_s* zstd_ = nullptr;
};

// What goes before and after deflate blocks to make them a gzip member.
std::string_view gzipHeader();
std::string gzipTrailer(uint32_t checksum, uint64_t plainBytes);

uint32_t checksumOf(Bytes bytes);

}  // namespace fuseq
