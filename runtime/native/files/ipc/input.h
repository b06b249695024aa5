#pragma once

#include <map>

#include "files/ipc/arrays.h"
#include "files/piece.h"

namespace fuseq {

// Cuts record batches of Arrow IPC into pieces.
class IpcInput final : public FileInput {
 public:
  explicit IpcInput(const FileSetup& setup) : setup(setup) {}

  const FileSetup setup;
  // Those of the latest batch, which the next most likely shares, by the numbers that JavaScript gave them.
  std::map<int64_t, std::shared_ptr<IpcDictionary>> dictionaries;

  void add(PartInfoPtr part, int64_t firstRow, IpcBatch batch);
  std::optional<Phase> refill(Pieces& pieces) override;

 private:
  struct Waiting {
    PartInfoPtr part;
    int64_t firstRow;
    std::shared_ptr<const IpcBatch> batch;
    // It is compressed and too large for one task, so all threads must first decompress it.
    bool needsPhase;
  };

  Phase decompressNext();

  std::deque<Waiting> waiting_;
};

}  // namespace fuseq
