#include "files/decompress.h"

#include <brotli/decode.h>
#include <lz4.h>
#include <lz4frame.h>
#include <zlib.h>
#include <zstd.h>

#include <algorithm>
#include <climits>

#include "files/snappy.h"

namespace fuseq {
namespace {

using Output = std::span<uint8_t>;

const char* chars(Bytes bytes) { return reinterpret_cast<const char*>(bytes.data()); }
char* chars(Output bytes) { return reinterpret_cast<char*>(bytes.data()); }

// Several gzip members may follow one another.
bool fromGzip(Bytes in, Output out) {
  constexpr int kGzipOrZlib = MAX_WBITS + 32;
  if (in.size() > UINT_MAX || out.size() > UINT_MAX) return false;
  z_stream stream = {};
  if (inflateInit2(&stream, kGzipOrZlib) != Z_OK) throw std::bad_alloc();
  stream.next_in = const_cast<uint8_t*>(in.data());
  stream.avail_in = in.size();
  stream.next_out = out.data();
  stream.avail_out = out.size();
  int status;
  do {
    status = inflate(&stream, Z_FINISH);
  } while (status == Z_STREAM_END && stream.avail_in > 0 && stream.avail_out > 0 && inflateReset(&stream) == Z_OK);
  inflateEnd(&stream);
  return status == Z_STREAM_END && stream.avail_out == 0;
}

bool fromBrotli(Bytes in, Output out) {
  size_t length = out.size();
  return BrotliDecoderDecompress(in.size(), in.data(), &length, out.data()) == BROTLI_DECODER_RESULT_SUCCESS &&
         length == out.size();
}

bool fromZstd(Bytes in, Output out) {
  thread_local std::unique_ptr<ZSTD_DCtx, decltype(&ZSTD_freeDCtx)> context(nullptr, ZSTD_freeDCtx);
  if (!context) context.reset(ZSTD_createDCtx());
  if (!context) throw std::bad_alloc();
  return ZSTD_decompressDCtx(context.get(), out.data(), out.size(), in.data(), in.size()) == out.size();
}

bool fromLz4Block(Bytes in, Output out) {
  return in.size() <= INT_MAX && out.size() <= INT_MAX &&
         LZ4_decompress_safe(chars(in), chars(out), in.size(), out.size()) == static_cast<int>(out.size());
}

bool fromLz4Frame(Bytes in, Output out) {
  LZ4F_dctx* context;
  if (LZ4F_isError(LZ4F_createDecompressionContext(&context, LZ4F_VERSION))) throw std::bad_alloc();
  size_t wanted = 1;
  for (bool moves = true; moves && !in.empty();) {
    size_t read = in.size(), written = out.size();
    wanted = LZ4F_decompress(context, out.data(), &written, in.data(), &read, nullptr);
    moves = !LZ4F_isError(wanted) && read + written > 0;
    if (!moves) break;
    in = in.subspan(read);
    out = out.subspan(written);
  }
  LZ4F_freeDecompressionContext(context);
  return wanted == 0 && out.empty();
}

bool fromAny(Codec codec, Bytes in, Output out) {
  switch (codec) {
    case Codec::none: return in.size() == out.size() && (std::ranges::copy(in, out.data()), true);
    case Codec::snappy: return decodeSnappy(in, out);
    case Codec::gzip: return fromGzip(in, out);
    case Codec::brotli: return fromBrotli(in, out);
    case Codec::zstd: return fromZstd(in, out);
    case Codec::lz4Block: return fromLz4Block(in, out);
    case Codec::lz4Frame: return fromLz4Frame(in, out);
  }
  return false;
}

}  // namespace

void decompress(Codec codec, Bytes in, std::span<uint8_t> out) {
  if (fromAny(codec, in, out)) return;
  badInput(-1, std::string("its ") + CODEC_NAMES[static_cast<int>(codec)] + " data is damaged, or does not hold the " +
                   std::to_string(out.size()) + " bytes that it should");
}

}  // namespace fuseq
