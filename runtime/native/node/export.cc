#include <algorithm>

#include "node/heap_pressure.h"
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

// The buffers of a batch's arrays: each column, followed by those nested in it.
struct Arrays {
  std::vector<Piece> pieces;
  std::vector<int64_t> aliases;
  OwnedColumn* nextChild;

  explicit Arrays(Batch& batch) : nextChild(batch.owned.data() + batch.columns.size()) {
    pieces.reserve(3 * batch.owned.size());
    aliases.reserve(batch.owned.size());
    for (size_t i = 0; i < batch.columns.size(); i++) add(batch.columns[i], batch.owned[i], batch.rows);
  }

  // A limit may have left fewer rows than the buffers hold.
  void add(const Column& column, OwnedColumn& owned, int64_t rows) {
    auto addPiece = [&](Buffer& buffer, size_t bytes) { pieces.push_back({&buffer, buffer.data() ? bytes : 0}); };
    size_t bitmapBytes = (rows + 7) / 8;
    bool isOffsets = hasOffsets(column.layout) && owned.alias < 0;
    int64_t end = isOffsets ? owned.values.data<int32_t>()[rows] : 0;
    aliases.push_back(owned.alias);
    addPiece(owned.values,
             column.layout == Layout::bits ? bitmapBytes : (rows + isOffsets) * elementBytes(column.layout));
    addPiece(owned.validity, bitmapBytes);
    addPiece(owned.data, end);
    int64_t childRows = isOffsets ? end : column.layout == Layout::fixedList ? rows * column.size : rows;
    for (const Column& child : column.children) add(child, *nextChild++, childRows);
  }
};

// A call that might run JavaScript is refused once its thread is ending.
bool isEnding(napi_env env) {
  napi_value nothing;
  bool isEqual;
  return napi_get_undefined(env, &nothing) != napi_ok || napi_strict_equals(env, nothing, nothing, &isEqual) != napi_ok;
}

struct FreedWithThread : std::vector<std::pair<void*, size_t>> {
  ~FreedWithThread() {
    for (auto [address, size] : *this) freeBytes(address, size);
  }
};

// A worker that is terminated frees its buffers before it stops the runs, of any artifact, that still read them.
void freeExternal(napi_env env, void* address, void* size) {
  if (!isEnding(env)) return freeBytes(address, reinterpret_cast<size_t>(size));
  thread_local FreedWithThread later;
  later.emplace_back(address, reinterpret_cast<size_t>(size));
}

void freeReported(napi_env env, void* address, void* size) {
  int64_t total;
  napi_adjust_external_memory(env, -reinterpret_cast<int64_t>(size), &total);
  freeExternal(env, address, size);
}

// V8 counts the bytes of an ArrayBuffer itself, so it is told only of a buffer that is mostly unused.
Js adopt(napi_env env, const Piece& piece) {
  size_t size = piece.buffer->size();
  bool isReported = size > 3 * piece.bytes;
  Js external = Js::make(env, napi_create_external_arraybuffer, piece.buffer->data<void>(), piece.bytes,
                         isReported ? freeReported : freeExternal, reinterpret_cast<void*>(size));
  piece.buffer->release();
  int64_t total;
  if (isReported) napi_adjust_external_memory(env, size, &total);
  return external;
}

// Unlike an ArrayBuffer that V8 allocates, it never sets off a collection of the young generation.
Js allocateQuietly(napi_env env, size_t bytes, void*& memory) {
  Budget unlimited(SIZE_MAX);
  Buffer buffer(unlimited, bytes, true);
  memory = buffer.data();
  return adopt(env, {&buffer, bytes});
}

}  // namespace

// The first ArrayBuffer starts with doubles: the rows, the source batch and row, then for each array
// its alias and, for each of its three buffers, an offset (or -1 for the next external one) and a size.
Js exportBatch(napi_env env, Batch& batch, bool isKept) {
  Arrays arrays(batch);
  const std::vector<Piece>& pieces = arrays.pieces;
  size_t offset = sizeof(double) * (3 + arrays.aliases.size() + 2 * pieces.size());
  size_t total = offset;
  for (const Piece& piece : pieces) total += piece.copiedBytes();

  // Collections between the batches of a table would only make them old, and so beyond the reach of the next one.
  bool isQuiet = isKept && std::ranges::any_of(pieces, &Piece::isExternal);
  void* memory;
  Js buffers = Js::array(env);
  uint32_t bufferCount = 0;
  buffers.set(bufferCount++,
              isQuiet ? allocateQuietly(env, total, memory) : Js::make(env, napi_create_arraybuffer, total, &memory));
  auto* header = static_cast<double*>(memory);
  for (int64_t value : {batch.rows, batch.source, batch.sourceRow}) *header++ = value;
  for (size_t i = 0; i < pieces.size(); i++) {
    const Piece& piece = pieces[i];
    if (i % 3 == 0) *header++ = arrays.aliases[i / 3];
    *header++ = piece.isExternal() ? -1.0 : offset;
    *header++ = piece.bytes;
    if (piece.isExternal()) {
      if (isKept) expectResultBytes(env, piece.bytes);
      buffers.set(bufferCount++, adopt(env, piece));
    } else if (piece.bytes > 0) {
      memcpy(static_cast<uint8_t*>(memory) + offset, piece.buffer->data(), piece.bytes);
      offset += piece.copiedBytes();
    }
  }
  return buffers;
}

Js exportFailure(napi_env env, const Failure& failure) {
  constexpr const char* kKindNames[] = {"input",     "lambda",   "memoryLimit", "outOfMemory",
                                        "cancelled", "internal", "device",      "spill"};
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
