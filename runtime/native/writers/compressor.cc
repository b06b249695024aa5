#include "writers/compressor.h"

#include <lz4.h>
#include <lz4frame.h>
#include <snappy.h>
#include <zlib.h>
#include <zstd.h>

#include <algorithm>

#include "writers/encoder.h"

namespace fuseq {

using namespace std::string_view_literals;

Compressor::~Compressor() {
  if (zlib_) deflateEnd(zlib_);
  delete zlib_;
  ZSTD_freeCCtx(zstd_);
  budget_.giveBack(charged_);
}

void Compressor::charge(size_t bytes) {
  if (bytes <= charged_) return;
  budget_.take(bytes - charged_);
  charged_ = bytes;
}

void Compressor::compress(Bytes in, ByteBuffer& out) {
  const char* chars = asText(in).data();
  size_t length = 0;
  auto room = [&](size_t bound) { return out.room<char>(length = bound); };
  switch (codec_) {
    case Codec::gzip:
      out.append(gzipHeader());
      deflateBlocks(in, out);
      return out.append(gzipTrailer(checksumOf(in), in.size()));
    case Codec::snappy:
      snappy::RawCompress(chars, in.size(), room(snappy::MaxCompressedLength(in.size())), &length);
      break;
    case Codec::zstd: {
      if (!zstd_ && !(zstd_ = ZSTD_createCCtx())) throw std::bad_alloc();
      char* target = room(ZSTD_compressBound(in.size()));
      length = ZSTD_compressCCtx(zstd_, target, length, chars, in.size(), level_);
      if (ZSTD_isError(length)) throw std::bad_alloc();
      charge(ZSTD_sizeof_CCtx(zstd_));
      break;
    }
    case Codec::lz4Block: {
      if (in.size() > LZ4_MAX_INPUT_SIZE) throw OutputFault{.cause = "a row is too large for lz4"};
      char* target = room(LZ4_compressBound(in.size()));
      length = LZ4_compress_default(chars, target, in.size(), length);
      break;
    }
    case Codec::lz4Frame: {
      char* target = room(LZ4F_compressFrameBound(in.size(), nullptr));
      length = LZ4F_compressFrame(target, length, chars, in.size(), nullptr);
      if (LZ4F_isError(length)) throw std::bad_alloc();
      break;
    }
    default: return out.append(in);
  }
  out.resize(out.size() + length);
}

void Compressor::deflateBlocks(Bytes in, ByteBuffer& out) {
  constexpr size_t kMostAtOnce = 1 << 30;
  constexpr size_t kFlushBytes = 16;
  constexpr int kMemoryLevel = 8;
  if (!zlib_) {
    charge((1 << (MAX_WBITS + 2)) + (1 << (kMemoryLevel + 9)));
    zlib_ = new z_stream{};
    if (deflateInit2(zlib_, level_, Z_DEFLATED, -MAX_WBITS, kMemoryLevel, Z_DEFAULT_STRATEGY) != Z_OK)
      throw std::bad_alloc();
  }
  for (; !in.empty(); in = in.subspan(std::min(in.size(), kMostAtOnce))) {
    deflateReset(zlib_);
    zlib_->next_in = const_cast<uint8_t*>(in.data());
    zlib_->avail_in = std::min(in.size(), kMostAtOnce);
    do {
      zlib_->avail_out = deflateBound(zlib_, zlib_->avail_in) + kFlushBytes;
      zlib_->next_out = out.room(zlib_->avail_out);
      deflate(zlib_, Z_SYNC_FLUSH);
      out.endAt(zlib_->next_out);
    } while (zlib_->avail_out == 0);
  }
}

// Deflate, with no flags and no time, from an unknown system.
std::string_view gzipHeader() { return "\x1f\x8b\x08\0\0\0\0\0\0\xff"sv; }

std::string gzipTrailer(uint32_t checksum, uint64_t plainBytes) {
  constexpr std::string_view kEmptyLastBlock = "\x03\0"sv;
  return std::string(kEmptyLastBlock).append(rawBytes(checksum)).append(rawBytes(static_cast<uint32_t>(plainBytes)));
}

uint32_t checksumOf(Bytes bytes) { return crc32_z(0, bytes.data(), bytes.size()); }

}  // namespace fuseq
