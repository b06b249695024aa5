#include "profiling/figures.h"

#include "gpu/chunk.h"

namespace fuseq {
namespace {

// Offsets may not have been checked yet.
int64_t offsetAt(const Column& column, int64_t row, int64_t most) {
  size_t width = elementBytes(column.layout);
  if ((row + 1) * width > column.values.size()) return 0;
  const uint8_t* address = column.values.data() + row * width;
  return std::clamp<int64_t>(width == 4 ? loadUnaligned<int32_t>(address) : loadUnaligned<int64_t>(address), 0, most);
}

int64_t bytesBehindViews(const Column& column, int64_t start, int64_t rows) {
  constexpr uint32_t kInlineBytes = 12;
  int64_t bytes = 0, end = std::min<int64_t>(start + rows, column.values.size() / 16);
  for (int64_t row = start; row < end; row++) {
    const uint8_t* view = column.values.data() + 16 * row;
    uint32_t length = loadUnaligned<uint32_t>(column.layout == Layout::texts ? view + 8 : view);
    bytes += column.layout == Layout::texts || length > kInlineBytes ? length : 0;
  }
  return bytes;
}

}  // namespace

int64_t bitsOf(const Column& column, int64_t start, int64_t rows) {
  Layout layout = column.layout;
  if (layout == Layout::null_ || layout == Layout::zeros) return 0;
  if (layout == Layout::bits) return rows;
  if (layout == Layout::fixedBinary) return 8 * rows * column.size;
  if (!hasOffsets(layout) && !column.children.empty()) {
    int64_t bits = 0, each = std::max<int64_t>(column.size, 1);
    for (const Column& child : column.children) bits += bitsOf(child, start * each, rows * each);
    return bits;
  }
  int64_t bits = 8 * rows * elementBytes(layout);
  if (layout == Layout::utf8View || layout == Layout::binaryView || layout == Layout::texts)
    return bits + 8 * bytesBehindViews(column, start, rows);
  if (!hasOffsets(layout)) return bits;
  bool isList = !column.children.empty();
  int64_t most = isList ? column.children[0].length : column.data.empty() ? 0 : column.data[0].size();
  int64_t first = offsetAt(column, start, most), count = std::max(offsetAt(column, start + rows, most), first) - first;
  return bits + (isList ? bitsOf(column.children[0], first, count) : 8 * count);
}

int64_t bitsOf(const Batch& batch, int64_t start, int64_t rows) {
  int64_t bits = 0;
  for (const Column& column : batch.columns) bits += bitsOf(column, start, rows);
  return bits;
}

int64_t bitsOfOutput(const Batch& batch, const std::vector<ColumnType>& types) {
  int64_t bits = 0;
  for (size_t i = 0; i < types.size(); i++) {
    if (i < batch.owned.size() && batch.owned[i].alias >= 0) continue;
    if (!batch.resident) {
      bits += bitsOf(batch.columns[i], 0, batch.rows);
    } else if (types[i].kind != Kind::string) {
      bits += batch.rows * (types[i].kind == Kind::bool_ ? 1 : 8 * types[i].width());
    } else {
      bits += 8 * (4 * batch.rows + batch.resident->stringBytes[i]);
    }
  }
  return bits;
}

int64_t bitsOfAliases(const Batch& batch, const Batch& source) {
  int64_t bits = 0;
  for (const OwnedColumn& column : batch.owned)
    bits += column.alias < 0 ? 0 : bitsOf(source.columns[column.alias], batch.sourceRow, batch.rows);
  return bits;
}

}  // namespace fuseq
