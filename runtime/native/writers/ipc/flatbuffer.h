#pragma once

#include <functional>
#include <string>
#include <vector>

namespace fuseq {

// Appends a FlatBuffers object to a buffer, and gives its position. What it refers to comes after it.
using FlatObject = std::function<size_t(std::string& buffer)>;

// A field of a table: a scalar, a reference to an object, or absent.
struct FlatField {
  FlatField() = default;
  FlatField(FlatObject object) : bytes(sizeof(uint32_t), 0), object(std::move(object)) {}
  template <typename T, typename = std::enable_if_t<std::is_integral_v<T>>>
  FlatField(T value) : bytes(reinterpret_cast<const char*>(&value), sizeof value) {}

  std::string bytes;
  FlatObject object;
};

// Fields are in the order of the format's schema, where a union is a type and a reference.
FlatObject flatTable(std::vector<FlatField> fields);
FlatObject flatString(std::string text);
FlatObject flatVector(std::vector<FlatObject> objects);
// A vector of structs that are each `width` 64-bit words.
FlatObject flatStructs(std::vector<int64_t> words, size_t width);

// Its size is a multiple of 8.
std::string flatBuffer(const FlatObject& root);

}  // namespace fuseq
