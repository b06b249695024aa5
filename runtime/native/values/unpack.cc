#include "values/unpack.h"

#include "columns/bits.h"
#include "values/packing.h"

namespace fuseq {
namespace {

class GrowingBytes {
 public:
  explicit GrowingBytes(Budget& budget) : budget_(budget) {}

  size_t size() const { return size_; }
  void expect(size_t bytes) { buffer_.reserve(budget_, bytes + STRING_PADDING, size_); }
  uint8_t* extend(size_t bytes) {
    expect(size_ + bytes);
    return buffer_.data() + std::exchange(size_, size_ + bytes);
  }
  template <typename T>
  void add(T value) {
    memcpy(extend(sizeof value), &value, sizeof value);
  }
  void add(Text text) { memcpy(extend(text.length), text.bytes, text.length); }

  Bytes moveTo(Buffer& owner) {
    expect(size_);
    owner = std::move(buffer_);
    return {owner.data(), size_};
  }
  Bytes packTo(Buffer& owner) {
    owner = Buffer(budget_, (size_ + 7) / 8);
    packBits(buffer_.data(), size_, owner.data());
    return {owner.data(), owner.size()};
  }

 private:
  Budget& budget_;
  Buffer buffer_;
  size_t size_ = 0;
};

Layout arrowLayout(const ColumnType& type) {
  if (means(type, Meaning::decimal)) return Layout::i128;
  if (means(type, Meaning::list)) return Layout::list;
  if (means(type, Meaning::array)) return Layout::fixedList;
  if (means(type, Meaning::struct_)) return Layout::struct_;
  return type.kind == Kind::string ? Layout::binary : naturalLayout(type.kind);
}

// Gathers one Arrow array. Booleans and validity are a byte each until the end.
class Unpacker {
 public:
  Unpacker(Budget& budget, const Shape& shape)
      : shape_(shape), layout_(arrowLayout(shape.type)), values_(budget), validity_(budget), data_(budget) {
    for (const Shape& part : shape.parts) children_.emplace_back(budget, part);
    if (hasOffsets(layout_)) values_.add(int32_t{0});
  }

  // Saves growing, where the sizes are known. `bytes` are those of all the packed values.
  void expect(int64_t rows, uint64_t bytes) {
    if (layout_ == Layout::struct_) {
      for (Unpacker& field : children_) field.expect(rows, 0);
    } else if (layout_ != Layout::fixedList) {
      values_.expect((rows + 1) * elementBytes(layout_));
    }
    if (layout_ != Layout::struct_ && !children_.empty() && shape_.parts[0].size != kVaries)
      children_[0].expect(bytes / shape_.parts[0].slotSize(), 0);
  }

  void add(Part part) {
    length_++;
    if (shape_.type.nullable) {
      validity_.add<uint8_t>(part.isValid);
      hasNulls_ |= !part.isValid;
    }
    switch (layout_) {
      case Layout::struct_:
        for (size_t i = 0; i < children_.size(); i++)
          children_[i].add(part.isValid ? shape_.at(part.value, i) : Part{});
        return;
      case Layout::fixedList:
        if (part.isValid) return addElements(part.value);
        for (int64_t i = 0; i < shape_.type.logical->length; i++) children_[0].add({});
        return;
      case Layout::list:
        if (part.isValid) addElements(part.value);
        return values_.add<int32_t>(children_[0].length_);
      case Layout::binary:
        if (part.isValid) data_.add(part.value);
        return values_.add<int32_t>(data_.size());
      case Layout::i128:
        return values_.add<__int128>(!part.isValid                      ? 0
                                     : shape_.type.kind == Kind::string ? unpackWideDecimal(part.value.bytes)
                                                                        : loadUnaligned<int64_t>(part.value.bytes));
      default:
        // Each buffer is padded, and a copy of a fixed size needs no call.
        memcpy(values_.extend(shape_.size), part.isValid ? part.value.bytes : kNoBytes, 8);
    }
  }

  Column finish(std::vector<OwnedColumn>& owned) {
    OwnedColumn& own = owned.emplace_back();
    Column column = {layout_, length_};
    if (hasNulls_) column.validity = validity_.packTo(own.validity);
    if (layout_ == Layout::binary) column.data.push_back(data_.moveTo(own.data));
    if (layout_ == Layout::fixedList) {
      column.size = shape_.type.logical->length;
    } else if (layout_ != Layout::struct_) {
      column.values = layout_ == Layout::bits ? values_.packTo(own.values) : values_.moveTo(own.values);
    }
    for (Unpacker& child : children_) column.children.push_back(child.finish(owned));
    return column;
  }

 private:
  void addElements(Text packed) {
    Unpacker& elements = children_[0];
    const ColumnType& type = elements.shape_.type;
    int64_t count = shape_.count(packed);
    if (type.nullable || type.kind == Kind::string || elements.layout_ == Layout::i128) {
      for (int64_t i = 0; i < count; i++) elements.add(shape_.at(packed, i));
    } else {
      elements.values_.add(packed);
      elements.length_ += count;
    }
  }

  const Shape& shape_;
  const Layout layout_;
  std::vector<Unpacker> children_;
  GrowingBytes values_, validity_, data_;
  int64_t length_ = 0;
  bool hasNulls_ = false;
};

}  // namespace

bool needsUnpacking(const ColumnType& type) { return isNested(type) || means(type, Meaning::decimal); }

Column unpackColumn(Budget& budget, const Column& column, const ColumnType& type, int64_t rows,
                    std::vector<OwnedColumn>& owned) {
  Shape shape(type);
  Unpacker unpacker(budget, shape);
  const int32_t* offsets = type.kind == Kind::string ? column.valuesAt<int32_t>(0) : nullptr;
  unpacker.expect(rows, offsets && rows > 0 ? offsets[rows] : 0);
  for (int64_t row = 0; row < rows; row++) {
    Text value =
        offsets ? Text{column.data[0].data() + offsets[row], static_cast<uint64_t>(offsets[row + 1] - offsets[row])}
                : Text{column.values.data() + 8 * row, 8};
    unpacker.add({value, column.isValid(row)});
  }
  return unpacker.finish(owned);
}

void unpackBatch(Budget& budget, Batch& batch, const std::vector<ColumnType>& types) {
  for (size_t i = 0; i < types.size(); i++) {
    if (!needsUnpacking(types[i])) continue;
    size_t first = batch.owned.size();
    batch.columns[i] = unpackColumn(budget, batch.columns[i], types[i], batch.rows, batch.owned);
    batch.owned[i] = std::move(batch.owned[first]);
    batch.owned.erase(batch.owned.begin() + first);
  }
}

}  // namespace fuseq
