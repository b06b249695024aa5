#include "files/text/inflater.h"

#include <zlib.h>
#include <zstd.h>
#include <zstd_errors.h>

#include <algorithm>
#include <climits>

namespace fuseq::text {
namespace {

class GzipInflater final : public Inflater {
 public:
  GzipInflater() : Inflater(Codec::gzip) {
    constexpr int kGzipOnly = MAX_WBITS + 16;
    if (inflateInit2(&stream_, kGzipOnly) != Z_OK) throw std::bad_alloc();
  }
  ~GzipInflater() override { inflateEnd(&stream_); }

 private:
  bool step(Bytes& in, std::span<uint8_t>& out) override {
    if (isWhole_) {
      // Archivers pad files with zeros.
      while (!in.empty() && in[0] == 0) in = in.subspan(1);
      if (in.empty()) return true;
      inflateReset(&stream_);
    }
    stream_.next_in = const_cast<uint8_t*>(in.data());
    stream_.avail_in = std::min<size_t>(in.size(), UINT_MAX);
    stream_.next_out = out.data();
    stream_.avail_out = std::min<size_t>(out.size(), UINT_MAX);
    int status = ::inflate(&stream_, Z_NO_FLUSH);
    if (status == Z_MEM_ERROR) throw std::bad_alloc();
    if (status != Z_OK && status != Z_STREAM_END && status != Z_BUF_ERROR)
      fail(std::string("is damaged: ") + (stream_.msg ? stream_.msg : zError(status)));
    in = in.subspan(stream_.next_in - in.data());
    out = out.subspan(stream_.next_out - out.data());
    return status == Z_STREAM_END;
  }

  z_stream stream_ = {};
};

class ZstdInflater final : public Inflater {
 public:
  explicit ZstdInflater(Budget& budget) : Inflater(Codec::zstd), budget_(budget), context_(ZSTD_createDCtx()) {
    if (!context_) throw std::bad_alloc();
  }
  ~ZstdInflater() override {
    ZSTD_freeDCtx(context_);
    budget_.giveBack(counted_);
  }

 private:
  bool step(Bytes& in, std::span<uint8_t>& out) override {
    if (isWhole_ && in.empty()) return true;
    ZSTD_inBuffer input = {in.data(), in.size(), 0};
    ZSTD_outBuffer output = {out.data(), out.size(), 0};
    size_t status = ZSTD_decompressStream(context_, &output, &input);
    ZSTD_ErrorCode code = ZSTD_getErrorCode(status);
    if (code == ZSTD_error_memory_allocation) throw std::bad_alloc();
    if (code == ZSTD_error_frameParameter_windowTooLarge)
      fail("needs a window of more than 128 MiB, which is the limit");
    if (code != ZSTD_error_no_error) fail(std::string("is damaged: ") + ZSTD_getErrorName(status));
    if (size_t size = ZSTD_sizeof_DCtx(context_); size > counted_) {
      budget_.take(size - counted_);
      counted_ = size;
    }
    in = in.subspan(input.pos);
    out = out.subspan(output.pos);
    return status == 0;
  }

  Budget& budget_;
  ZSTD_DCtx* const context_;
  size_t counted_ = 0;
};

}  // namespace

std::unique_ptr<Inflater> Inflater::create(Codec codec, Budget& budget) {
  if (codec == Codec::gzip) return std::make_unique<GzipInflater>();
  return std::make_unique<ZstdInflater>(budget);
}

size_t Inflater::inflate(Bytes& in, std::span<uint8_t> out) {
  size_t room = out.size();
  do {
    isWhole_ = step(in, out);
  } while (!in.empty() && !out.empty());
  return room - out.size();
}

void Inflater::checkEnd() const {
  if (!isWhole_) fail("is truncated");
}

void Inflater::fail(const std::string& what) const {
  badInput(-1, std::string("its ") + CODEC_NAMES[static_cast<int>(codec_)] + " data " + what);
}

}  // namespace fuseq::text
