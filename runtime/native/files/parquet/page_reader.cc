#include "files/parquet/page_reader.h"

#include <zlib.h>

#include <algorithm>

#include "files/decompress.h"

namespace fuseq::parquet {
namespace {

// Small pages and their headers are served from reads of this size.
constexpr size_t kWindowBytes = 8 << 10;
constexpr size_t kUsualHeaderBytes = 256;
constexpr size_t kAlignment = 16;

struct CodecFacts {
  Codec codec;
  // No data expands by more than this.
  int64_t ratio;
};

// By `Compression`. JavaScript has refused LZO.
constexpr CodecFacts kCodecs[] = {
    {Codec::none, 1},           {Codec::snappy, 32},    {Codec::gzip, 1040},    {Codec::none, 1},
    {Codec::brotli, INT32_MAX}, {Codec::lz4Block, 256}, {Codec::zstd, 1 << 16}, {Codec::lz4Block, 256},
};

// Hadoop puts two big-endian sizes before each block. `visit` gets the blocks, and this says whether they add up.
template <typename Visit>
bool forEachHadoopBlock(Bytes in, std::span<uint8_t> out, Visit visit) {
  while (in.size() >= 8) {
    size_t plain = __builtin_bswap32(loadUnaligned<uint32_t>(&in[0]));
    size_t stored = __builtin_bswap32(loadUnaligned<uint32_t>(&in[4]));
    if (plain > out.size() || stored > in.size() - 8) return false;
    visit(in.subspan(8, stored), out.first(plain));
    in = in.subspan(8 + stored);
    out = out.subspan(plain);
  }
  return in.empty() && out.empty();
}

void expand(Compression compression, Bytes in, std::span<uint8_t> out) {
  Codec codec = kCodecs[static_cast<int>(compression)].codec;
  // Writers have meant three things by this one.
  if (compression == Compression::hadoopLz4) {
    constexpr uint32_t kFrameMagic = 0x184d2204;
    if (forEachHadoopBlock(in, out, [](Bytes, std::span<uint8_t>) {})) {
      forEachHadoopBlock(in, out, [&](Bytes block, std::span<uint8_t> target) { decompress(codec, block, target); });
      return;
    }
    if (in.size() >= 4 && loadUnaligned<uint32_t>(in.data()) == kFrameMagic) codec = Codec::lz4Frame;
  }
  decompress(codec, in, out);
}

}  // namespace

void PageReader::open(const FileBytes& file, const Chunk& chunk) {
  file_ = &file;
  chunk_ = chunk;
  nextPage_ = chunk.position;
  window_ = {};
}

Bytes PageReader::window(int64_t position, size_t length) {
  if (position < windowStart_ || position - windowStart_ + length > window_.size()) {
    size_t left = chunk_.position + chunk_.bytes - position;
    window_ = file_->read(position, std::min(std::max(length, kWindowBytes), left), budget_, windowBuffer_);
    windowStart_ = position;
  }
  return window_.subspan(position - windowStart_);
}

void PageReader::readHeader() {
  size_t left = chunk_.position + chunk_.bytes - nextPage_;
  if (left == 0) damaged("a column has fewer values than the footer says");
  size_t most = std::min<size_t>(left, kMostHeaderBytes);
  // Nothing tells how long a header is, and its statistics can be of any size.
  for (size_t length = kUsualHeaderBytes;; length *= 32) {
    Bytes bytes = window(nextPage_, std::min(length, most));
    try {
      Cursor in(bytes);
      header_ = readPageHeader(in);
      body_ = nextPage_ + (in.at() - bytes.data());
      break;
    } catch (const Failure&) {
      if (bytes.size() >= most) throw;
    }
  }
  nextPage_ = body_ + header_.storedBytes;
  if (nextPage_ > chunk_.position + chunk_.bytes) damaged("a page runs past the end of its column");
}

const PageHeader& PageReader::next() {
  do {
    readHeader();
  } while (!header_.isData() && header_.type != PageHeader::Type::dictionary);
  isLoaded_ = hasValues_ = false;
  return header_;
}

void PageReader::checkSize(Compression compression) const {
  if (std::max(header_.plainBytes, header_.storedBytes) > kMostPageBytes)
    badInput(-1, "a Parquet page of more than 1 GiB is not supported");
  if (header_.plainBytes > header_.storedBytes * kCodecs[static_cast<int>(compression)].ratio ||
      (compression == Compression::none && header_.plainBytes != header_.storedBytes)) {
    damaged("a page cannot hold as many bytes as its header says");
  }
}

// A large page goes straight to `target`, if there is one.
Bytes PageReader::storedBytes(uint8_t* target) {
  size_t length = header_.storedBytes;
  if (length <= kWindowBytes) return window(body_, length).first(length);
  if (!target) return file_->read(body_, length, budget_, scratch_);
  file_->readInto(body_, length, target);
  return {target, length};
}

Bytes PageReader::load(bool wantsValues) {
  Compression compression = header_.isCompressed ? chunk_.compression : Compression::none;
  checkSize(compression);
  if (!isLoaded_ && std::exchange(isPinned_, false)) pinned_.push_back(std::exchange(page_, std::move(spare_)));
  size_t length = header_.plainBytes, skew = -length % kAlignment;
  std::span<uint8_t> page(page_.reserve(budget_, skew + length + STRING_PADDING) + skew, length);
  memset(page.data() + length, 0, STRING_PADDING);

  Bytes stored = storedBytes(compression == Compression::none ? page.data() : nullptr);
  if (header_.checksum && *header_.checksum != crc32_z(0, stored.data(), stored.size()))
    damaged("a page does not match its checksum");
  isLoaded_ = true;
  hasValues_ = wantsValues || header_.type != PageHeader::Type::dataV2 || stored.data() == page.data();
  if (stored.data() == page.data()) return page;

  size_t levels = header_.repetitionBytes + header_.definitionBytes;
  std::copy_n(stored.data(), levels, page.data());
  if (hasValues_ && length > levels) expand(compression, stored.subspan(levels), page.subspan(levels));
  return page;
}

void PageReader::unpin() {
  if (!pinned_.empty()) spare_ = std::move(pinned_.back());
  pinned_.clear();
  isPinned_ = false;
}

}  // namespace fuseq::parquet
