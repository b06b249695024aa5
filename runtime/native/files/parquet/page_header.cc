#include "files/parquet/page_header.h"

namespace fuseq::parquet {
namespace {

// The types of Thrift's compact protocol.
enum Wire { kStop, kTrue, kFalse, kByte, kI16, kI32, kI64, kDouble, kBinary, kList, kSet, kMap, kStruct };

constexpr int kDeepest = 16;

[[noreturn]] void malformed() { damaged("a page header is malformed"); }

template <typename Visit>
void forEachField(Cursor& in, Visit visit) {
  int16_t id = 0;
  for (uint8_t head; (head = in.byte()) != kStop;) {
    id = static_cast<int16_t>(head >> 4 ? id + (head >> 4) : in.zigzag());
    visit(id, head & 15);
  }
}

void skip(Cursor& in, int wire, int depth = 0) {
  if (depth > kDeepest) malformed();
  // Every element takes a byte at least, so no count can make this slow.
  auto skipElement = [&](int type) { skip(in, type == kTrue || type == kFalse ? kByte : type, depth + 1); };
  switch (wire) {
    case kTrue:
    case kFalse: return;
    case kByte: return void(in.byte());
    case kI16:
    case kI32:
    case kI64: return void(in.varint());
    case kDouble: return void(in.take(8));
    case kBinary: return void(in.take(in.varint()));
    case kList:
    case kSet: {
      uint8_t head = in.byte();
      for (uint64_t count = head >> 4 == 15 ? in.varint() : head >> 4; count > 0; count--) skipElement(head & 15);
      return;
    }
    case kMap: {
      uint64_t count = in.varint();
      for (uint8_t types = count > 0 ? in.byte() : 0; count > 0; count--) {
        skipElement(types >> 4);
        skipElement(types & 15);
      }
      return;
    }
    case kStruct: return forEachField(in, [&](int, int type) { skip(in, type, depth + 1); });
    default: malformed();
  }
}

template <typename T>
void readInto(T& field, Cursor& in, int wire) {
  if (wire != kI32) malformed();
  field = static_cast<T>(static_cast<int32_t>(in.zigzag()));
}

// The part of a header that depends on its type.
void readDetails(Cursor& in, PageHeader::Type type, PageHeader& header) {
  bool isV1 = type == PageHeader::Type::data, isV2 = type == PageHeader::Type::dataV2;
  forEachField(in, [&](int id, int wire) {
    if (id == 1) return readInto(header.entries, in, wire);
    if (id == (isV2 ? 4 : 2)) return readInto(header.encoding, in, wire);
    if (isV1 && id == 3) return readInto(header.definitionEncoding, in, wire);
    if (isV1 && id == 4) return readInto(header.repetitionEncoding, in, wire);
    if (isV2 && id == 5) return readInto(header.definitionBytes, in, wire);
    if (isV2 && id == 6) return readInto(header.repetitionBytes, in, wire);
    if (isV2 && id == 7) header.isCompressed = wire != kFalse;
    skip(in, wire);
  });
}

}  // namespace

PageHeader readPageHeader(Cursor& in) {
  using Type = PageHeader::Type;
  PageHeader header;
  forEachField(in, [&](int id, int wire) {
    if (id == 1) return readInto(header.type, in, wire);
    if (id == 2) return readInto(header.plainBytes, in, wire);
    if (id == 3) return readInto(header.storedBytes, in, wire);
    if (id == 4) return readInto(header.checksum.emplace(), in, wire);
    Type described = id == 5 ? Type::data : id == 7 ? Type::dictionary : Type::dataV2;
    bool isDetails = wire == kStruct && (id == 5 || id == 7 || id == 8) && described == header.type;
    isDetails ? readDetails(in, described, header) : skip(in, wire);
  });
  bool needsCount = header.isData() || header.type == Type::dictionary;
  if ((needsCount && header.entries < 0) || header.definitionBytes < 0 || header.repetitionBytes < 0 ||
      header.definitionBytes + header.repetitionBytes > std::min(header.plainBytes, header.storedBytes)) {
    damaged("a page header has an impossible size or count");
  }
  return header;
}

}  // namespace fuseq::parquet
