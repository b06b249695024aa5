#include "columns/nested.h"

#include <algorithm>

#include "columns/dictionary.h"
#include "columns/numbers.h"
#include "columns/values.h"

namespace fuseq {
namespace {

// Dictionaries, views and nulls let few bytes stand for many. A block may take this much, and this many times its
// column.
constexpr uint64_t kAlwaysAllowed = 256 << 20;
constexpr uint64_t kMostGrowth = 256;

// A failure inside a value, on its way out to the row that holds it.
struct Fault {
  int64_t row;
  std::string path;
  std::string cause;
};

// `step(row)` takes a child's row to its parent's, and gives that part of the path.
template <typename Load, typename Step>
void within(Load load, Step step) try {
  try {
    load();
  } catch (Failure& failure) {
    if (failure.kind != Failure::Kind::input || failure.row < 0) throw;
    throw Fault{failure.row, "", std::move(failure.cause)};
  }
} catch (Fault& fault) {
  fault.path.insert(0, step(fault.row));
  throw;
}

int64_t offsetAt(const Column& column, int64_t row) {
  if (column.layout == Layout::list) return *column.valuesAt<int32_t>(row);
  return column.layout == Layout::largeList ? *column.valuesAt<int64_t>(row) : row * column.size;
}

void checkLengths(const Column& column, const Logical& logical, int64_t start, int64_t count) {
  int64_t elements = column.children[0].length;
  for (int64_t row = start; row < start + count; row++) {
    int64_t begin = offsetAt(column, row), end = offsetAt(column, row + 1);
    if (begin < 0 || end < begin || end > elements) {
      badInput(row, "its list runs from offset " + std::to_string(begin) + " to " + std::to_string(end) + " among " +
                        std::to_string(elements) + " elements");
    }
    if (static_cast<uint64_t>(end - begin) > kLargestPacked) packedTooLarge(row);
    if (logical.meaning == Meaning::array && end - begin != logical.length) {
      badInput(row, "it has " + std::to_string(end - begin) + " elements, but is declared as an array of " +
                        std::to_string(logical.length));
    }
  }
}

}  // namespace

// Some consecutive values of one child column, in block form.
struct Packer::Node {
  explicit Node(const Shape& shape) : shape(shape), width(shape.type.width()) {
    for (const Shape& part : shape.parts) parts.emplace_back(part);
  }

  Part operator[](int64_t index) const {
    const uint8_t* value = values + index * width;
    return {shape.type.kind == Kind::string ? loadUnaligned<Text>(value) : Text{value, width}, !valid || valid[index]};
  }

  const Shape& shape;
  const size_t width;
  std::vector<Node> parts;
  const uint8_t* values = nullptr;
  // Null if all are.
  const uint8_t* valid = nullptr;
  bool isInPlace = false;
  Buffer valueBuffer, validBuffer, codeBuffer;
  // The latest, so that each run of rows need not take its lock.
  std::shared_ptr<Dictionary> dictionary;
  const void* entries = nullptr;
  const uint8_t* validEntries = nullptr;
};

Packer::Packer(Budget& budget, const ColumnType& type)
    : budget_(budget), shape_(type), root_(std::make_unique<Node>(shape_)), inner_(budget) {}

Packer::~Packer() = default;

void Packer::pack(const StringRows& rows, Arena& spill, Text* out) try {
  inner_.clear();
  column_ = &rows.column;
  spent_ = 0;
  allowed_ = kAlwaysAllowed;
  packValid(*root_, rows, spill, out);
} catch (const Fault& fault) {
  badInput(fault.row, "at " + fault.path + ", " + fault.cause);
}

void Packer::spend(uint64_t bytes) {
  if ((spent_ += bytes) <= allowed_) return;
  allowed_ = kAlwaysAllowed + kMostGrowth * bytesHeld(*column_);
  if (spent_ > allowed_)
    badInput(-1, "its nested values would take over 256 MiB, and over 256 times their stored size");
}

template <typename T>
T* Packer::reserve(Buffer& buffer, int64_t count, size_t width) {
  spend(count * width);
  return buffer.reserve<T>(budget_, count * width);
}

void Packer::packValid(Node& node, const StringRows& rows, Arena& arena, Text* out) {
  const Column& column = rows.column;
  bool isStruct = column.layout == Layout::struct_;
  if (node.parts.empty() || isStruct != node.shape.isStruct() || column.children.size() != node.parts.size())
    badInput(-1, "its layout does not fit its declared type");
  int64_t begin = 0, end = 0;
  auto packRun = [&] {
    if (begin == end) return;
    (this->*(isStruct ? &Packer::packStructs : &Packer::packLists))(node, column, rows.start + begin, end - begin,
                                                                    arena, out + begin);
  };
  rows.wanted.forEach([&](int64_t i, int64_t) {
    if (!column.isValid(rows.start + i)) return void(out[i] = kEmptyText);
    if (i != end) {
      packRun();
      begin = i;
    }
    end = i + 1;
  });
  packRun();
}

// `partsOf(i)` gives the number of parts of a value, and a function for each of them.
template <typename Parts>
void Packer::packEach(const Shape& shape, int64_t start, int64_t count, Parts partsOf, Arena& arena, Text* out) {
  uint64_t total = 0;
  for (int64_t i = 0; i < count; i++) {
    auto [parts, partAt] = partsOf(i);
    total += out[i].length = shape.packedSize(parts, partAt);
    if (out[i].length > kLargestPacked) packedTooLarge(start + i);
  }
  spend(total);
  uint8_t* next = arena.allocate(total);
  for (int64_t i = 0; i < count; i++) {
    auto [parts, partAt] = partsOf(i);
    shape.pack(parts, partAt, next, out[i].length);
    out[i].bytes = std::exchange(next, next + out[i].length);
  }
}

void Packer::packStructs(Node& node, const Column& column, int64_t start, int64_t count, Arena& arena, Text* out) {
  for (size_t field = 0; field < node.parts.size(); field++) {
    within([&] { load(node.parts[field], column.children[field], start, count); },
           [&](int64_t&) { return "." + node.shape.type.logical->names[field]; });
  }
  auto fieldsOf = [&node](int64_t i) {
    return std::pair(node.parts.size(), [&node, i](int64_t field) { return node.parts[field][i]; });
  };
  packEach(node.shape, start, count, fieldsOf, arena, out);
}

void Packer::packLists(Node& node, const Column& column, int64_t start, int64_t count, Arena& arena, Text* out) {
  checkLengths(column, *node.shape.type.logical, start, count);
  int64_t first = offsetAt(column, start), total = offsetAt(column, start + count) - first;
  if (total == 0) return void(std::fill_n(out, count, kEmptyText));
  Node& elements = node.parts[0];
  const Column& child = column.children[0];
  within([&] { load(elements, child, first, total); },
         [&](int64_t& row) {
           int64_t element = std::exchange(row, start);
           while (offsetAt(column, row + 1) <= element) row++;
           return "[" + std::to_string(element - offsetAt(column, row)) + "]";
         });

  if (elements.shape.type.nullable || elements.shape.type.kind == Kind::string) {
    auto elementsOf = [&](int64_t i) {
      int64_t begin = offsetAt(column, start + i);
      return std::pair(offsetAt(column, start + i + 1) - begin,
                       [&elements, skipped = begin - first](int64_t index) { return elements[skipped + index]; });
    };
    return packEach(node.shape, start, count, elementsOf, arena, out);
  }
  // Numbers in block form are packed lists already.
  const uint8_t* values = elements.values;
  if (!elements.isInPlace) values = arena.copy(values, total * elements.width);
  for (int64_t i = 0, begin = first; i < count; i++) {
    int64_t end = offsetAt(column, start + i + 1);
    out[i] = {values + (begin - first) * elements.width, (end - begin) * elements.width};
    if (out[i].length > kLargestPacked) packedTooLarge(start + i);
    if (elements.isInPlace && end * elements.width + STRING_PADDING > child.values.size())
      out[i].bytes = arena.copy(out[i].bytes, out[i].length);
    begin = end;
  }
}

void Packer::load(Node& node, const Column& column, int64_t start, int64_t count) {
  const ColumnType& type = node.shape.type;
  node.valid = nullptr;
  node.isInPlace = false;
  if (column.hasNulls()) {
    decodeValidity(column, start, count, reserve(node.validBuffer, count, 1));
    node.valid = node.validBuffer.data();
  }
  if (column.dictionary) {
    loadEntries(node, column, start, count);
  } else if (type.kind == Kind::string) {
    Text* texts = reserve<Text>(node.valueBuffer, count, sizeof(Text));
    StringRows rows = {column, start, count, {nullptr, count}};
    hasChildren(column.layout) ? packValid(node, rows, inner_, texts) : decodeTexts(rows, type, inner_, texts);
  } else if (const void* ready = fixedInPlace(column, type, start, count)) {
    node.values = static_cast<const uint8_t*>(ready);
    node.isInPlace = true;
  } else {
    decodeFixed(column, type, start, count, reserve(node.valueBuffer, count, node.width));
  }
  if (!node.isInPlace) node.values = node.valueBuffer.data();
  if (type.nullable || !node.valid) return;
  if (auto* null = static_cast<const uint8_t*>(memchr(node.valid, 0, count)))
    badInput(start + (null - node.valid), "it is null, but is not declared .nullable()");
}

void Packer::loadEntries(Node& node, const Column& column, int64_t start, int64_t count) {
  if (node.dictionary != column.dictionary) {
    node.entries = column.dictionary->values();
    node.validEntries = column.dictionary->hasNulls() ? column.dictionary->validity() : nullptr;
    node.dictionary = column.dictionary;
  }
  auto* codes = reserve<uint32_t>(node.codeBuffer, count, sizeof(uint32_t));
  decodeCodes(column, start, count, node.dictionary->size(), codes);
  withTypeOfWidth(node.width, [&]<typename T>(T) {
    T* out = reserve<T>(node.valueBuffer, count, sizeof(T));
    for (int64_t i = 0; i < count; i++) out[i] = static_cast<const T*>(node.entries)[codes[i]];
  });
  if (!node.validEntries) return;
  uint8_t* valid = reserve(node.validBuffer, count, 1);
  for (int64_t i = 0; i < count; i++) valid[i] = node.validEntries[codes[i]];
  node.valid = valid;
}

uint64_t bytesHeld(const Column& column) {
  uint64_t bytes = column.values.size() + column.validity.size();
  for (Bytes data : column.data) bytes += data.size();
  for (const Column& child : column.children) bytes += bytesHeld(child);
  if (!column.dictionary) return bytes;
  for (const Column& chunk : column.dictionary->chunks()) bytes += bytesHeld(chunk);
  return bytes;
}

}  // namespace fuseq
