#include "sinks/window_gathered.h"

#include "spill/space.h"

namespace fuseq {
namespace {

int startFile(SpillFile& file) {
  file.append(Bytes(kNoBytes));
  return file.descriptor();
}

uint8_t* copyInto(Arena& arena, const RecordFormat& format, const uint8_t* record) {
  uint8_t* copy = arena.allocate(format.flatBytes(record));
  format.flatten(record, copy);
  format.link(copy, copy);
  return copy;
}

}  // namespace

GatheredPartition::MappedFile::MappedFile(const SinkSetup& setup, size_t mostBytes)
    : file(*setup.spill, setup.figures), mapping(mostBytes + 2 * STRING_PADDING, startFile(file)) {}

GatheredPartition::Files::Files(const ExternalSort& sort)
    : records(sort.setup, sort.bytes()), list(sort.setup, sort.records() * sizeof(uint8_t*)) {}

GatheredPartition::GatheredPartition(const ExternalSort& sort, size_t workBytes)
    : sort_(sort), workBytes_(workBytes), firstCopy_(sort.setup.budget), copies_(sort.setup.budget) {}

RecordList GatheredPartition::records() const {
  if (!files_) return {list_.data<uint8_t*>(), count_};
  return {reinterpret_cast<uint8_t**>(files_->list.mapping.data() + STRING_PADDING), count_};
}

void GatheredPartition::append(RecordList records) {
  if (records.empty()) return;
  const SinkSetup& setup = sort_.setup;
  if (!first_) first_ = copyInto(firstCopy_, sort_.format, records.front());
  for (const uint8_t* record : records) bytes_ += sort_.format.flatBytes(record);
  size_t count = count_ + records.size();
  if (!files_ && bytes_ + count * (2 * sizeof(uint8_t*) + workBytes_) > setup.threads * setup.spill->taskBytes() / 2) {
    RecordList earlier = this->records();
    files_.emplace(sort_);
    write(earlier);
    copies_.clear();
    list_ = {};
  }
  if (files_) {
    write(records);
  } else {
    auto** next = list_.reserve<uint8_t*>(setup.budget, count * sizeof(uint8_t*), count_ * sizeof(uint8_t*)) + count_;
    for (const uint8_t* record : records) *next++ = copyInto(copies_, sort_.format, record);
  }
  count_ = count;
}

void GatheredPartition::write(RecordList records) {
  auto& [file, mapping] = files_->records;
  Buffer list(sort_.setup.budget, records.size_bytes());
  uint8_t* place = mapping.data() + file.size();
  for (size_t i = 0; i < records.size(); i++)
    list.data<uint8_t*>()[i] = std::exchange(place, place + sort_.format.flatBytes(records[i]));
  writeRun(sort_.setup, sort_.format, records, file, mapping.data());
  files_->list.file.append({list.data(), list.size()});
}

void GatheredPartition::close() {
  if (files_) files_->records.file.append(Bytes(kNoBytes));
}

void GatheredPartition::dropPages() {
  files_->records.mapping.dropPages();
  files_->list.mapping.dropPages();
}

}  // namespace fuseq
