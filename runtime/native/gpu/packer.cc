#include "gpu/packer.h"

#include "scan_source.h"

namespace fuseq::gpu {
namespace {

int64_t rowAt(Selection rows, int64_t index) { return rows.rows ? rows.rows[index] : index; }

template <typename From, typename To = From>
void copyRows(Selection rows, int64_t from, int64_t count, const void* source, void* target) {
  auto* __restrict in = static_cast<const From*>(source);
  auto* __restrict out = static_cast<To*>(target);
  if (!rows.rows) return void(std::copy_n(in + from, count, out));
  for (int64_t i = 0; i < count; i++) out[i] = in[rows.rows[from + i]];
}

}  // namespace

size_t Packing::rowBytes() const {
  size_t bytes = 0;
  for (size_t i = 0; i < types.size(); i++)
    bytes += uses[i].values * (types[i].kind == Kind::string ? 4 : types[i].width()) + uses[i].validity;
  return bytes;
}

ChunkPacker::ChunkPacker(Lane& lane, const Packing& packing, ChunkLimits limits, Dictionaries& dictionaries,
                         Receiver receiver)
    : lane_(lane),
      packing_(packing),
      limits_(limits),
      dictionaries_(dictionaries),
      receiver_(std::move(receiver)),
      columns_(packing.types.size()) {}

void ChunkPacker::pack(std::span<Morsel> morsels, BlockSource* source, bool isFiltered) {
  if (morsels.empty()) return;
  const StagePlan plan = {.inputs = packing_.types};
  const std::vector<ColumnFilter> noFilters;
  std::optional<ScanSource> own;
  if (!source) source = &own.emplace(lane_.worker().lasting.budget(), plan, lane_.worker(), noFilters);
  endRow_ = morsels.back().position + morsels.back().rows;
  for (size_t next = 0; next < morsels.size() && isWanted_;) {
    Morsel morsel = morsels[next++];
    if (morsel.batch && morsel.batch->resident) {
      while (next < morsels.size() && morsels[next].batch == morsel.batch &&
             morsels[next].start == morsel.start + morsel.rows)
        morsel.rows += morsels[next++].rows;
      sendResident(morsel);
      continue;
    }
    try {
      packMorsel(morsel, *source, isFiltered);
    } catch (Failure& failure) {
      if (failure.kind != Failure::Kind::input) throw;
      if (morsel.piece) static_cast<ScanSource*>(source)->locate(failure);
      flush();
      throw;
    }
  }
  flush();
}

// Rows that run-time filters drop get no position, so those of the rest only keep their order.
void ChunkPacker::packMorsel(Morsel& morsel, BlockSource& source, bool isFiltered) {
  Worker& worker = lane_.worker();
  source.open(morsel);
  for (int64_t count; isWanted_ && (worker.checkStop(), count = source.nextBlock()) > 0;) {
    bool isSparse = isFiltered && worker.selectedCount < count;
    Selection rows = isSparse ? Selection{worker.selection, worker.selectedCount} : Selection{nullptr, count};
    readBlock(source, rows);
    auto hasNewDictionary = [](const Staged& column) { return column.blockDictionary != column.dictionary; };
    if (std::ranges::any_of(columns_, hasNewDictionary)) flush();
    for (int64_t from = 0; from < rows.count && isWanted_;) {
      if (rows_ == 0) {
        firstRow_ = worker.firstRow + from;
        capacity_ = std::clamp(endRow_ - firstRow_, int64_t{1}, limits_.rows);
      }
      int64_t fitting = rowsThatFit(rows, from);
      append(rows, from, fitting);
      if ((from += fitting) < rows.count || rows_ == capacity_) flush();
    }
  }
}

void ChunkPacker::sendResident(const Morsel& morsel) {
  flush();
  const ChunkPtr& whole = morsel.batch->resident;
  for (int64_t offset = 0; offset < morsel.rows && isWanted_; offset += limits_.rows) {
    Chunk chunk = {std::min(limits_.rows, morsel.rows - offset),
                   morsel.position + offset,
                   whole->columns,
                   whole->stringBytes,
                   0,
                   {whole}};
    for (size_t i = 0; i < chunk.columns.size(); i++) {
      const ColumnType& type = packing_.types[i];
      chunk.columns[i].values += (morsel.start + offset) * (type.kind == Kind::string ? 4 : type.width());
      if (chunk.columns[i].validity) chunk.columns[i].validity += morsel.start + offset;
    }
    receiver_.makeRoom();
    isWanted_ = receiver_.take(lane_.seal(std::move(chunk)));
  }
}

void ChunkPacker::readBlock(BlockSource& source, Selection rows) {
  for (size_t i = 0; i < columns_.size(); i++) {
    Staged& column = columns_[i];
    if (packing_.uses[i].validity) column.blockValidity = source.validity(i);
    if (!packing_.uses[i].values) continue;
    Codes codes = packing_.types[i].kind == Kind::string ? source.codes(i) : Codes{};
    if (!codes.codes) {
      column.hostDictionary.reset();
      column.blockDictionary.reset();
    } else if (column.hostDictionary.lock() != *codes.dictionary) {
      column.blockDictionary = dictionaries_.find(lane_, i, *codes.dictionary, limits_.stringBytes);
      column.hostDictionary = *codes.dictionary;
    }
    column.blockValues = column.blockDictionary ? codes.codes : source.values(i, rows);
  }
}

bool ChunkPacker::isPlainString(size_t column) const {
  return packing_.uses[column].values && packing_.types[column].kind == Kind::string && !columns_[column].dictionary;
}

size_t ChunkPacker::widthOf(size_t column) const {
  if (columns_[column].dictionary) return size_t{1} << columns_[column].dictionary->codeShift;
  return isPlainString(column) ? 4 : packing_.types[column].width();
}

// An empty chunk takes one row of any size.
int64_t ChunkPacker::rowsThatFit(Selection rows, int64_t from) const {
  int64_t most = std::min(rows.count - from, capacity_ - rows_);
  size_t bytes = 0;
  std::vector<const Text*> strings;
  for (size_t i = 0; i < columns_.size(); i++) {
    bytes += columns_[i].byteCount;
    if (packing_.uses[i].values && packing_.types[i].kind == Kind::string && !columns_[i].blockDictionary)
      strings.push_back(static_cast<const Text*>(columns_[i].blockValues));
  }
  for (int64_t count = 0; count < most && !strings.empty(); count++) {
    for (const Text* texts : strings) bytes += texts[rowAt(rows, from + count)].length;
    if (bytes > limits_.stringBytes && rows_ + count > 0) return count;
  }
  return most;
}

void ChunkPacker::append(Selection rows, int64_t from, int64_t count) {
  for (size_t i = 0; i < columns_.size() && count > 0; i++) {
    Staged& column = columns_[i];
    column.dictionary = column.blockDictionary;
    if (packing_.uses[i].validity) {
      column.validity.reserve(lane_.session, capacity_);
      copyRows<uint8_t>(rows, from, count, column.blockValidity, column.validity.data() + rows_);
    }
    if (!packing_.uses[i].values) continue;
    size_t width = widthOf(i);
    column.values.reserve(lane_.session, (capacity_ + isPlainString(i)) * width);
    if (isPlainString(i)) {
      appendStrings(column, rows, from, count);
      continue;
    }
    uint8_t* target = column.values.data() + rows_ * width;
    withTypeOfWidth(width, [&]<typename T>(T) {
      if constexpr (std::is_integral_v<T>)
        (column.dictionary ? copyRows<uint32_t, T> : copyRows<T>)(rows, from, count, column.blockValues, target);
    });
  }
  rows_ += count;
}

void ChunkPacker::appendStrings(Staged& column, Selection rows, int64_t from, int64_t count) {
  auto* texts = static_cast<const Text*>(column.blockValues);
  size_t needed = column.byteCount;
  for (int64_t i = 0; i < count; i++) needed += texts[rowAt(rows, from + i)].length;
  if (needed + STRING_PADDING > column.bytes.size()) {
    size_t guess = std::max(needed * capacity_ / (rows_ + count) / 8 * 9, 2 * column.byteCount);
    PinnedBuffer larger(lane_.session, std::max(needed, std::min(guess, limits_.stringBytes)) + STRING_PADDING);
    if (column.byteCount > 0) memcpy(larger.data(), column.bytes.data(), column.byteCount);
    column.bytes = std::move(larger);
  }
  uint32_t* offsets = column.values.data<uint32_t>() + rows_;
  size_t end = offsets[0] = column.byteCount;
  for (int64_t i = 0; i < count; i++) {
    Text text = texts[rowAt(rows, from + i)];
    // Both sides are padded, and a copy of a fixed size needs no call.
    memcpy(column.bytes.data() + end, text.bytes, STRING_PADDING);
    if (text.length > STRING_PADDING) memcpy(column.bytes.data() + end, text.bytes, text.length);
    offsets[i + 1] = end += text.length;
  }
  column.byteCount = end;
}

void ChunkPacker::flush() {
  if (rows_ == 0 || !isWanted_) return;
  receiver_.makeRoom();
  struct Copy {
    DeviceAddress* address;
    size_t offset;
    PinnedBuffer from;
    size_t bytes;
  };
  std::vector<Copy> copies;
  ArrayLayout layout;
  auto plan = [&](DeviceAddress& address, PinnedBuffer& from, size_t bytes) {
    copies.push_back({&address, layout.add(bytes + STRING_PADDING), std::move(from), bytes});
  };
  Chunk chunk = {std::exchange(rows_, 0), firstRow_, std::vector<DeviceColumn>(columns_.size())};
  for (size_t i = 0; i < columns_.size(); i++) {
    Staged& column = columns_[i];
    DeviceColumn& sent = chunk.columns[i];
    if (column.dictionary) {
      sent = column.dictionary->bind(lane_, i, packing_.uses[i]);
      chunk.owners.push_back(column.dictionary);
    }
    if (packing_.uses[i].values)
      plan(column.dictionary ? sent.codes : sent.values, column.values, (chunk.rows + isPlainString(i)) * widthOf(i));
    if (isPlainString(i)) plan(sent.bytes, column.bytes, column.byteCount);
    if (packing_.uses[i].validity && memchr(column.validity.data(), 0, chunk.rows))
      plan(sent.validity, column.validity, chunk.rows);
    chunk.stringBytes.push_back(column.dictionary ? column.dictionary->bytes : std::exchange(column.byteCount, 0));
  }
  auto memory = std::make_shared<DeviceBuffer>(lane_.session, std::max<size_t>(layout.size(), 1));
  for (Copy& copy : copies)
    lane_.stream().upload(*copy.address = memory->address() + copy.offset, copy.from.data(), copy.bytes);
  chunk.owners.push_back(std::move(memory));
  isWanted_ = receiver_.take(lane_.seal(std::move(chunk)));
}

}  // namespace fuseq::gpu
