#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <utility>

namespace fuseq {

template <typename Put>
void putVarint(uint64_t value, Put put) {
  for (; value >= 0x80; value >>= 7) put(static_cast<uint8_t>(value | 0x80));
  put(static_cast<uint8_t>(value));
}

// One struct in Thrift's compact protocol. Fields go by their numbers, which must rise.
class ThriftStruct {
 public:
  enum Type : uint8_t { kTrue = 1, kFalse, kByte, kI32 = 5, kI64, kBinary = 8, kList, kStruct = 12 };

  ThriftStruct& flag(int id, bool value) { return field(id, value ? kTrue : kFalse); }
  ThriftStruct& i8(int id, int8_t value) { return field(id, kByte).put(value); }
  ThriftStruct& i32(int id, int32_t value) { return field(id, kI32).element(value); }
  ThriftStruct& i64(int id, int64_t value) { return field(id, kI64).element(value); }
  ThriftStruct& binary(int id, std::string_view value) { return field(id, kBinary).element(value); }
  ThriftStruct& child(int id, const ThriftStruct& value) { return field(id, kStruct).element(value); }

  // Its elements must follow.
  ThriftStruct& list(int id, Type type, size_t count) {
    field(id, kList);
    return count < 15 ? put(count << 4 | type) : put(0xf0 | type).varint(count);
  }
  ThriftStruct& element(int64_t value) { return varint(static_cast<uint64_t>(value) << 1 ^ value >> 63); }
  ThriftStruct& element(std::string_view value) {
    varint(value.size()).bytes_ += value;
    return *this;
  }
  ThriftStruct& element(const ThriftStruct& value) {
    bytes_ += value.bytes_;
    return put(0);
  }

  std::string finished() const { return bytes_ + '\0'; }

 private:
  ThriftStruct& field(int id, Type type) {
    int step = id - std::exchange(lastId_, id);
    return step <= 15 ? put(step << 4 | type) : put(type).element(id);
  }
  ThriftStruct& put(uint8_t byte) {
    bytes_ += byte;
    return *this;
  }
  ThriftStruct& varint(uint64_t value) {
    putVarint(value, [this](uint8_t byte) { put(byte); });
    return *this;
  }

  std::string bytes_;
  int lastId_ = 0;
};

}  // namespace fuseq
