#include "node/marshal.h"
#include "pages.h"

namespace fuseq {
namespace {

// Smaller buffers are copied into one ArrayBuffer: an external one costs more than the copy, and is
// freed only when the event loop turns.
constexpr size_t kSmallestExternal = 32 << 10;

struct Piece {
  Buffer* buffer;
  size_t bytes;

  bool isExternal() const { return bytes >= kSmallestExternal; }
  size_t copiedBytes() const { return isExternal() ? 0 : (bytes + 7) / 8 * 8; }
};

std::vector<Piece> piecesOf(Batch& batch, const std::vector<ColumnType>& types) {
  std::vector<Piece> pieces;
  pieces.reserve(3 * types.size());
  size_t bitmapBytes = (batch.rows + 7) / 8;
  for (size_t i = 0; i < types.size(); i++) {
    OwnedColumn& column = batch.owned[i];
    auto add = [&](Buffer& buffer, size_t bytes) { pieces.push_back({&buffer, buffer.data() ? bytes : 0}); };
    bool hasOffsets = types[i].kind == Kind::string && column.alias < 0;
    add(column.values, hasOffsets                     ? 4 * (batch.rows + 1)
                       : types[i].kind == Kind::bool_ ? bitmapBytes
                                                      : batch.rows * types[i].width());
    add(column.validity, bitmapBytes);
    add(column.data, hasOffsets ? column.values.data<int32_t>()[batch.rows] : 0);
  }
  return pieces;
}

void freeExternal(napi_env env, void* address, void* size) {
  int64_t total;
  napi_adjust_external_memory(env, -reinterpret_cast<int64_t>(size), &total);
  freeBytes(address, reinterpret_cast<size_t>(size));
}

Js adopt(napi_env env, const Piece& piece) {
  size_t size = piece.buffer->size();
  Js external = Js::make(env, napi_create_external_arraybuffer, piece.buffer->data<void>(), piece.bytes, freeExternal,
                         reinterpret_cast<void*>(size));
  piece.buffer->release();
  int64_t total;
  napi_adjust_external_memory(env, size, &total);
  return external;
}

}  // namespace

// The first ArrayBuffer starts with doubles: the rows, the source batch and row, then for each column
// its alias and, for each of its three buffers, an offset (or -1 for the next external one) and a size.
Js exportBatch(napi_env env, Batch& batch, const std::vector<ColumnType>& types) {
  std::vector<Piece> pieces = piecesOf(batch, types);
  size_t offset = sizeof(double) * (3 + types.size() + 2 * pieces.size());
  size_t total = offset;
  for (const Piece& piece : pieces) total += piece.copiedBytes();

  void* memory;
  Js buffers = Js::array(env);
  uint32_t bufferCount = 0;
  buffers.set(bufferCount++, Js::make(env, napi_create_arraybuffer, total, &memory));
  auto* header = static_cast<double*>(memory);
  for (int64_t value : {batch.rows, batch.source, batch.sourceRow}) *header++ = value;
  for (size_t i = 0; i < pieces.size(); i++) {
    const Piece& piece = pieces[i];
    if (i % 3 == 0) *header++ = batch.owned[i / 3].alias;
    *header++ = piece.isExternal() ? -1.0 : offset;
    *header++ = piece.bytes;
    if (piece.isExternal()) {
      buffers.set(bufferCount++, adopt(env, piece));
    } else if (piece.bytes > 0) {
      memcpy(static_cast<uint8_t*>(memory) + offset, piece.buffer->data(), piece.bytes);
      offset += piece.copiedBytes();
    }
  }
  return buffers;
}

Js exportFailure(napi_env env, const Failure& failure) {
  constexpr const char* kKindNames[] = {"input", "lambda", "memoryLimit", "outOfMemory", "cancelled", "internal"};
  Js result = Js::make(env, napi_create_object);
  result.set("kind", Js::string(env, kKindNames[static_cast<int>(failure.kind)]));
  result.set("cause", Js::string(env, failure.cause));
  result.set("row", Js::number(env, failure.row));
  result.set("line", Js::number(env, failure.line));
  result.set("column", Js::number(env, failure.origin.column));
  result.set("batch", Js::number(env, failure.origin.batch));
  result.set("stage", Js::number(env, failure.origin.stage));
  result.set("site", Js::number(env, failure.site));
  Js message = Js::array(env);
  uint32_t count = 0;
  for (const MessagePart& part : failure.message) {
    auto* text = std::get_if<std::string>(&part);
    message.set(count++, text ? Js::string(env, *text) : Js::number(env, std::get<double>(part)));
  }
  result.set("message", message);
  return result;
}

}  // namespace fuseq
