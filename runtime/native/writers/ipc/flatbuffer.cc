#include "writers/ipc/flatbuffer.h"

#include "writers/byte_buffer.h"

namespace fuseq {
namespace {

// Pads until `ahead` more bytes would end at a multiple of `unit`.
size_t align(std::string& buffer, size_t unit, size_t ahead = 0) {
  buffer.append(-(buffer.size() + ahead) % unit, 0);
  return buffer.size();
}

template <typename T>
void patch(std::string& buffer, size_t at, T value) {
  memcpy(&buffer[at], &value, sizeof value);
}

void link(std::string& buffer, size_t at, const FlatObject& object) {
  size_t position = object(buffer);
  patch<uint32_t>(buffer, at, position - at);
}

size_t startVector(std::string& buffer, uint32_t count, size_t alignment) {
  size_t position = align(buffer, alignment, sizeof count);
  buffer += rawBytes(count);
  return position;
}

}  // namespace

FlatObject flatTable(std::vector<FlatField> fields) {
  return [fields = std::move(fields)](std::string& buffer) {
    size_t directory = align(buffer, 2), directoryBytes = 2 * (2 + fields.size());
    buffer.append(directoryBytes, 0);
    size_t table = align(buffer, 8);
    buffer += rawBytes<int32_t>(table - directory);
    std::vector<size_t> positions;
    for (const FlatField& field : fields) {
      size_t position = field.bytes.empty() ? table : align(buffer, field.bytes.size());
      patch<uint16_t>(buffer, directory + 2 * (2 + positions.size()), position - table);
      positions.push_back(position);
      buffer += field.bytes;
    }
    patch<uint16_t>(buffer, directory, directoryBytes);
    patch<uint16_t>(buffer, directory + 2, buffer.size() - table);
    for (size_t i = 0; i < fields.size(); i++) {
      if (fields[i].object) link(buffer, positions[i], fields[i].object);
    }
    return table;
  };
}

FlatObject flatString(std::string text) {
  return [text = std::move(text)](std::string& buffer) {
    size_t position = startVector(buffer, text.size(), 4);
    buffer.append(text).push_back(0);
    return position;
  };
}

FlatObject flatVector(std::vector<FlatObject> objects) {
  return [objects = std::move(objects)](std::string& buffer) {
    size_t position = startVector(buffer, objects.size(), 4);
    buffer.append(4 * objects.size(), 0);
    for (size_t i = 0; i < objects.size(); i++) link(buffer, position + 4 * (i + 1), objects[i]);
    return position;
  };
}

FlatObject flatStructs(std::vector<int64_t> words, size_t width) {
  return [words = std::move(words), width](std::string& buffer) {
    size_t position = startVector(buffer, words.size() / width, 8);
    for (int64_t word : words) buffer += rawBytes(word);
    return position;
  };
}

std::string flatBuffer(const FlatObject& root) {
  std::string buffer(sizeof(uint32_t), 0);
  link(buffer, 0, root);
  align(buffer, 8);
  return buffer;
}

}  // namespace fuseq
