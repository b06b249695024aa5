#include "joins/join_table.h"

namespace fuseq {
namespace {

// Until a row is indexed, its link says whether it has a null key.
constexpr uint32_t kUnusable = 0;
constexpr uint32_t kUsable = 1;

}  // namespace

JoinTable::Fields::Fields(const JoinShape& shape, size_t side)
    : columns(shape.types[side].size()), keys(shape.isExact() ? 0 : shape.plan.sides[side].keys.size()) {
  const std::vector<ColumnType>& types = shape.types[side];
  auto store = [&](size_t index) {
    if (!columns[index].exists()) columns[index] = stored.addField(types[index].width(), types[index].nullable);
    hasStrings |= types[index].kind == Kind::string;
  };
  for (size_t key = 0; key < keys.size(); key++) {
    size_t column = shape.plan.sides[side].keys[key];
    keys[key] = stored.addField(8, types[column].nullable && shape.plan.matchNulls);
    if (types[column].kind == Kind::string) store(column);
  }
  std::ranges::for_each(shape.plan.sides[side].reads, store);
}

size_t JoinTable::bytesFor(const JoinShape& shape, size_t side, PileSize size) {
  // A lookup word, a link and a mark.
  constexpr size_t kBytesBesideRow = 8 + 4 + 1;
  if (size.rows >= UINT32_MAX) return SIZE_MAX;
  Fields fields(shape, side);
  size_t fixedBytes = 0;
  for (const ColumnType& type : shape.types[side])
    fixedBytes += type.kind == Kind::string ? 4 : type.kind == Kind::bool_ ? 0 : type.width();
  size_t stringBytes = fields.hasStrings ? size.bytes - std::min(size.bytes, size.rows * fixedBytes) : 0;
  return size.rows * (fields.stored.rowBytes() + kBytesBesideRow) + KeyIndex::bytesFor(size.rows) + stringBytes;
}

JoinTable::JoinTable(Budget& budget, const JoinShape& shape, size_t side, std::vector<Morsel> morsels, uint64_t seed,
                     bool isTight)
    : budget_(budget),
      join_(shape.plan),
      side_(shape.plan.sides[side]),
      types_(shape.types[side]),
      morsels_(std::move(morsels)),
      seed_(seed),
      isTight_(isTight),
      isStable_(shape.isStable),
      fields_(shape, side),
      spans_(morsels_.size()) {
  for (const Morsel& morsel : morsels_) {
    rows_ += morsel.rows;
    strings_.push_back({Arena(budget)});
  }
  if (rows_ >= UINT32_MAX) throw std::length_error("both sides of a join have more than 2^32 - 2 rows");
  fields_.stored.allocate(budget, rows_);
  words_ = Buffer(budget, 8 * (rows_ + 1));
  next_ = Buffer(budget, 4 * (rows_ + 1));
}

const Text* JoinTable::copyLongStrings(const Text* texts, int64_t count, Strings& strings, Text* out) const {
  size_t bytes = 0;
  for (int64_t i = 0; i < count; i++) bytes += BuiltRows::liesInside(texts[i]) ? 0 : texts[i].length;
  if (bytes == 0) return texts;
  uint8_t* next = strings.copies.emplace_back(budget_, bytes + STRING_PADDING).data();
  for (int64_t i = 0; i < count; i++) {
    out[i] = texts[i];
    if (BuiltRows::liesInside(texts[i])) continue;
    out[i].bytes = static_cast<uint8_t*>(memcpy(next, texts[i].bytes, texts[i].length));
    next += texts[i].length;
  }
  return out;
}

void JoinTable::copyRows(size_t task) {
  const BuiltRows& stored = fields_.stored;
  Strings& strings = strings_[task];
  Morsel morsel = loaded(budget_, morsels_[task]);
  bool wasParked = !!std::exchange(morsels_[task].batch, nullptr)->parked;
  bool copiesStrings = wasParked || (isTight_ && sizeOf(*morsel.batch).held > 0);
  RowReader reader(budget_, types_);
  if (fields_.hasStrings && !copiesStrings) {
    strings.batch = morsel.batch;
    for (size_t index = 0; index < types_.size(); index++) reader[index].keepStringsIn(strings.decoded);
  }
  KeyReader keys(budget_, join_, side_, reader, isStable_);
  KeySpan span;
  Text copied[BLOCK_ROWS];
  reader.forEachBlock(morsel, [&](int64_t offset, int64_t count) {
    int64_t first = 1 + morsel.position + offset;
    for (size_t index = 0; index < types_.size(); index++) {
      BuiltRows::Field field = fields_.columns[index];
      if (!field.exists()) continue;
      const void* values = reader[index].values({nullptr, count});
      if (copiesStrings && types_[index].kind == Kind::string)
        values = copyLongStrings(static_cast<const Text*>(values), count, strings, copied);
      withTypeOfWidth(types_[index].width(),
                      [&]<typename T>(T) { stored.write(field.offset, first, static_cast<const T*>(values), count); });
      stored.writeValidity(field, first, reader[index].hasNulls() ? reader[index].validity() : nullptr, count);
    }
    keys.read(count);
    for (size_t key = 0; key < fields_.keys.size(); key++) {
      stored.write(fields_.keys[key].offset, first, keys.wordsOf(key), count);
      stored.writeValidity(fields_.keys[key], first, keys.validityOf(key), count);
    }
    const uint64_t* words = keys.lookupWords();
    std::copy_n(words, count, words_.data<uint64_t>() + first);
    uint32_t* links = next_.data<uint32_t>() + first;
    if (const uint8_t* usable = keys.usable()) {
      for (int64_t i = 0; i < count; i++) {
        links[i] = usable[i] ? kUsable : kUnusable;
        if (usable[i]) span.add(words[i]);
      }
    } else {
      std::fill_n(links, count, kUsable);
      for (int64_t i = 0; i < count; i++) span.add(words[i]);
    }
  });
  spans_[task] = span;
}

void JoinTable::allocateIndex(size_t spareBytes, size_t threads, int64_t taskRows) {
  KeySpan span;
  for (const KeySpan& part : spans_) span.add(part);
  index_.emplace(budget_, span, rows_, spareBytes, seed_);
  // One task needs no atomic operations, which cost an array several times as much as the rest.
  int64_t mostAlone = taskRows * (threads == 1 ? 16 : index_->isHashed() ? 1 : 8);
  runRows_ = rows_ <= mostAlone ? mostAlone : (taskRows + 3) / 4;
}

KeyIndex::Rows JoinTable::runOf(size_t task) const {
  int64_t first = 1 + task * runRows_;
  return {words_.data<uint64_t>(), next_.data<uint32_t>(), first, std::min(first + runRows_, rows_ + 1), runs() == 1};
}

void JoinTable::linkRows(size_t task) {
  if (index_->link(runOf(task))) hasChains_ = true;
}

void JoinTable::seal() {
  words_ = {};
  if (!hasChains()) next_ = {};
}

void JoinTable::dropIndex() {
  index_.reset();
  next_ = {};
}

}  // namespace fuseq
