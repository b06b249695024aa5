#pragma once

#include <optional>

#include "columns/column.h"
#include "phase.h"

namespace fuseq {

// What a stage knows of one part of a file, whatever its format: see FilePart in the contract.
struct PartInfo {
  // Those of the columns that its decoder gives.
  std::vector<ColumnType> types;
  // For each of the stage's columns, its place among those, or -1 if `constants` has it.
  std::vector<int64_t> slots;
  BatchPtr constants;
  int64_t stage;

  // Makes a failure of input name this part. `slot` is -1 if no one column is at fault.
  void blame(Failure& failure, int64_t slot = -1) const;
};

using PartInfoPtr = std::shared_ptr<const PartInfo>;

// One thread's way through a piece, in batches that fit its cache. The `row` of what it throws counts from the start
// of the current batch, and `origin.column` may be set to a slot.
class Decoder {
 public:
  virtual ~Decoder() = default;

  // Moves on to the next batch and gives its rows, or 0 at the end.
  virtual int64_t nextBatch() = 0;
  // A column of that batch, which lasts until the next. It is asked for once at most, and only if a row needs it.
  // The caller converts it to the declared type, and refuses a null at its top level if none is declared.
  virtual const Column& column(size_t slot) = 0;
  // Where a row of that batch starts in a text file.
  virtual int64_t lineOf(int64_t) const { return -1; }
};

// Rows of a file that one task decodes and takes through its pipeline.
class Piece {
 public:
  virtual ~Piece() = default;

  // Leaves a decoder of these rows in `kept`, which holds the thread's last one so that its memory can serve again.
  virtual void open(std::unique_ptr<Decoder>& kept) = 0;
  // Keeps only its first `rows`, and gives the rest. It gives null if it cannot be cut.
  virtual std::shared_ptr<Piece> cutAfter(int64_t) { return nullptr; }
  // Whether it may be cut and opened again once it has been opened.
  virtual bool isReusable() const { return false; }

  PartInfoPtr part;
  // In the file.
  int64_t firstRow = 0;
  // Exactly.
  int64_t rows = 0;
  // How many decoders of such pieces fit in memory.
  size_t mostThreads = SIZE_MAX;

 protected:
  template <typename Self>
  static std::shared_ptr<Self> restOf(Self& piece, int64_t rows) {
    auto rest = std::make_shared<Self>(piece);
    rest->firstRow += rows;
    rest->rows -= rows;
    piece.rows = rows;
    return rest;
  }
};

using Pieces = std::vector<std::shared_ptr<Piece>>;

// The decoder in `kept` if it is a T, and otherwise a new one.
template <typename T, typename... Args>
T& reuse(std::unique_ptr<Decoder>& kept, Args&&... args) {
  if (!dynamic_cast<T*>(kept.get())) kept = std::make_unique<T>(std::forward<Args>(args)...);
  return static_cast<T&>(*kept);
}

struct FileSetup {
  Budget& budget;
  size_t threads;
  // The rows that a task should have. Tests make it tiny.
  int64_t taskRows;
};

// Cuts the parts of one format that a stage is given into pieces.
class FileInput {
 public:
  virtual ~FileInput() = default;

  // Called whenever all earlier pieces and phases are done, on any thread, so it must be quick. It gives work that must
  // come first, or else adds pieces in the order of their rows. If it does neither, its parts are used up: their
  // buffers and files go, and more parts may come. Failures here and in phases must go through `PartInfo::blame`.
  virtual std::optional<Phase> refill(Pieces& pieces) = 0;
};

}  // namespace fuseq
