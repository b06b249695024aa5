#pragma once

#include "writers/parquet/thrift.h"
#include "writers/slices.h"

namespace fuseq::parquet_writer {

// With the numbers that the format gives them.
enum class Physical { boolean = 0, int32 = 1, int64 = 2, float_ = 4, double_ = 5, byteArray = 6, fixedBytes = 7 };

// A column of the file: a value that has no parts, at any depth of a result's column.
struct Leaf {
  const ColumnType* type;
  Physical physical;
  std::vector<std::string> path;
  uint8_t maxDefinition;
  uint8_t maxRepetition;

  bool isUnsigned() const { return type->kind >= Kind::u8 && type->kind <= Kind::u64; }
  // The format has no such unit, so these are stored as milliseconds.
  bool isInSeconds() const { return means(*type, Meaning::timestamp) && type->logical->scale == 0; }
};

// A result's column, or a part of one.
struct Node {
  Shape shape;
  // The definition level of a value that is there, and how many lists are around it.
  uint8_t definition;
  uint8_t repetition;
  size_t firstLeaf;
  size_t endLeaf = 0;
  std::vector<Node> parts{};
};

struct FileSchema {
  explicit FileSchema(const Schema& schema);

  std::vector<Node> columns;
  std::vector<Leaf> leaves;
  // The footer's SchemaElements.
  std::vector<ThriftStruct> elements;

 private:
  Node add(const ColumnType& type, std::vector<std::string> path, uint8_t definition, uint8_t repetition);
};

}  // namespace fuseq::parquet_writer
