#include "gpu/join/built_side.h"

#include "columns/reader.h"

namespace fuseq::gpu {
namespace {

constexpr int64_t kFewestRowsInTask = 1 << 16;

}  // namespace

// Gathers consecutive blocks in pinned memory, and sends them while it gathers the next.
class BuiltSide::Sender {
 public:
  Sender(Lane& lane, const BuiltSide& side, Share& share)
      : lane_(lane),
        side_(side),
        share_(share),
        budget_(lane.worker().lasting.budget()),
        limits_(lane.setup.limitsFor(side.rowBytes())),
        columns_(side.packing_.types.size()),
        first_(share.morsels.front().position),
        end_(share.morsels.back().position + share.morsels.back().rows) {}

  void sendAll() {
    RowReader reader(budget_, side_.packing_.types);
    for (const Morsel& morsel : share_.morsels) {
      if (morsel.batch->resident) {
        copyResident(morsel);
        continue;
      }
      reader.forEachBlock(morsel, [&](int64_t, int64_t count) {
        lane_.worker().checkStop();
        if (rows_ >= limits_.rows || byteCount_ >= limits_.stringBytes) flush();
        for (size_t column = 0; column < columns_.size(); column++) append(column, reader[column], count);
        rows_ += count;
      });
    }
    flush();
    lane_.wait();
  }

 private:
  struct Staged {
    PinnedBuffer values, validity;
  };

  DeviceAddress roomForStrings(size_t bytes) {
    return share_.strings.emplace_back(lane_.session, bytes + STRING_PADDING, side_.spared_).address();
  }

  void append(size_t column, ColumnReader& reader, int64_t count) {
    int64_t capacity = std::min(limits_.rows + BLOCK_ROWS, end_ - first_);
    Staged& staged = columns_[column];
    if (!side_.packing_.uses[column].values) return;
    if (side_.packing_.uses[column].validity) {
      staged.validity.reserve(lane_.session, capacity);
      memcpy(staged.validity.data() + rows_, reader.validity(), count);
    }
    size_t width = reader.type().width();
    staged.values.reserve(lane_.session, capacity * width);
    const void* values = reader.values({nullptr, count});
    if (reader.type().kind != Kind::string)
      return void(memcpy(staged.values.data() + rows_ * width, values, count * width));
    // Until it is known where the bytes go, an address is an offset.
    uint64_t* words = staged.values.data<uint64_t>() + 2 * rows_;
    for (const Text& text : std::span(static_cast<const Text*>(values), count)) {
      uint8_t* bytes = bytes_.reserve(budget_, byteCount_ + text.length + 1, byteCount_);
      memcpy(bytes + byteCount_, text.bytes, text.length);
      *words++ = std::exchange(byteCount_, byteCount_ + text.length);
      *words++ = text.length;
    }
  }

  // The morsels of a batch come in turn, and share one copy of its strings.
  void copyResident(const Morsel& morsel) {
    flush();
    const Chunk& chunk = *morsel.batch->resident;
    bool isNew = std::exchange(resident_, &chunk) != &chunk;
    residentBytes_.resize(columns_.size());
    for (size_t column = 0; column < columns_.size(); column++) {
      if (!side_.packing_.uses[column].values) continue;
      const DeviceColumn &from = chunk.columns[column], &to = side_.chunk_->columns[column];
      const ColumnType& type = side_.packing_.types[column];
      DeviceAddress values = to.values + first_ * type.width();
      if (to.validity) lane_.stream().copy(to.validity + first_, from.validity + morsel.start, morsel.rows);
      if (type.kind != Kind::string) {
        lane_.stream().copy(values, from.values + morsel.start * type.width(), morsel.rows * type.width());
        continue;
      }
      if (isNew) {
        size_t bytes = chunk.stringBytes[column];
        residentBytes_[column] = roomForStrings(bytes);
        lane_.stream().copy(residentBytes_[column], from.bytes, bytes);
      }
      lane_.launchShared(
          "LocateStrings", lane_.gridFor(morsel.rows),
          {static_cast<uint64_t>(morsel.rows), from.values + 4 * morsel.start, residentBytes_[column], values});
    }
    first_ += morsel.rows;
  }

  void flush() {
    if (rows_ == 0) return;
    lane_.wait();
    DeviceAddress strings = 0;
    if (bytes_.size() > 0) {
      strings = roomForStrings(byteCount_);
      lane_.upload(strings, bytes_.data(), std::exchange(byteCount_, 0));
    }
    for (size_t column = 0; column < columns_.size(); column++) {
      Staged staged = std::exchange(columns_[column], {});
      const DeviceColumn& target = side_.chunk_->columns[column];
      const ColumnType& type = side_.packing_.types[column];
      if (!side_.packing_.uses[column].values) continue;
      for (int64_t row = 0; type.kind == Kind::string && row < rows_; row++)
        staged.values.data<uint64_t>()[2 * row] += strings;
      lane_.stream().upload(target.values + first_ * type.width(), staged.values.data(), rows_ * type.width());
      if (target.validity) lane_.stream().upload(target.validity + first_, staged.validity.data(), rows_);
    }
    first_ += std::exchange(rows_, 0);
  }

  Lane& lane_;
  const BuiltSide& side_;
  Share& share_;
  Budget& budget_;
  const ChunkLimits limits_;
  std::vector<Staged> columns_;
  Buffer bytes_;
  size_t byteCount_ = 0;
  int64_t first_;
  const int64_t end_;
  int64_t rows_ = 0;
  const Chunk* resident_ = nullptr;
  std::vector<DeviceAddress> residentBytes_;
};

BuiltSide::BuiltSide(Packing packing, std::vector<Morsel> morsels, size_t mostTasks) : packing_(std::move(packing)) {
  for (const Morsel& morsel : morsels) rows_ += morsel.rows;
  int64_t share = std::max<int64_t>(rows_ / mostTasks + 1, kFewestRowsInTask);
  for (Morsel& morsel : morsels) {
    if (morsel.position >= share * static_cast<int64_t>(shares_.size())) shares_.emplace_back();
    shares_.back().morsels.push_back(std::move(morsel));
  }
}

size_t BuiltSide::rowBytes() const {
  size_t bytes = 0;
  for (size_t i = 0; i < packing_.types.size(); i++)
    bytes += packing_.uses[i].values * packing_.types[i].width() + packing_.uses[i].validity;
  return bytes;
}

void BuiltSide::allocate(Lane& lane, size_t spared) {
  spared_ = spared;
  Chunk chunk = {.rows = rows_};
  auto array = [&](bool isUsed, size_t width) -> DeviceAddress {
    auto memory = std::make_shared<OverflowBuffer>(lane.session, isUsed * rows_ * width, spared);
    chunk.owners.push_back(memory);
    return memory->address();
  };
  for (size_t i = 0; i < packing_.types.size(); i++) {
    const ColumnUse& use = packing_.uses[i];
    chunk.columns.push_back({array(use.values, packing_.types[i].width()), array(use.validity, 1)});
  }
  chunk_ = lane.seal(std::move(chunk));
  lane.wait();
}

void BuiltSide::upload(Lane& lane, size_t task) {
  Sender(lane, *this, shares_[task]).sendAll();
  shares_[task].morsels.clear();
}

}  // namespace fuseq::gpu
