#pragma once

#include <map>
#include <mutex>

#include "writers/encoder.h"
#include "writers/outlet.h"
#include "writers/output_file.h"
#include "writers/partitioner.h"

namespace fuseq {

// See WriterSpec in the runtime's TypeScript.
struct WriterOptions {
  Schema schema;
  EncoderOptions encoding;
  int descriptor;
  bool isDirect;
  int64_t groupRows;
  int64_t enoughRows;
  int64_t groupBytes;
  std::vector<size_t> partitionBy;
  std::string partName;
  size_t mostPartitions;
  int64_t mostWaitingBytes;
};

// Gathers a result's rows into groups, has tasks encode them, and writes their bytes in order.
class Writer final : public Outlet {
 public:
  Writer(Budget& budget, size_t threads, WriterOptions options);

  size_t nextWave(std::deque<BatchPtr>& batches, bool isLast) override;
  void runTask(size_t task, size_t slot, const std::atomic<bool>& stop) override;

  // Set if the run failed because of it.
  const std::optional<OutputFault>& fault() const { return fault_; }
  std::vector<std::string> paths() const;

 private:
  struct Target {
    OutputFile file;
    Group open{};
    // How many slices at the end of that group are small.
    size_t smallSlices = 0;
    bool hasHeader = false;
    Notes notes{};
  };

  // One part of a group or, without a group, the footer.
  struct Job {
    Target* target;
    std::shared_ptr<const Group> group{};
    size_t part = 0;
    std::optional<ByteBuffer> bytes{};
    std::unique_ptr<Note> note{};
  };

  enum class Work { split, encode, sync };

  size_t planWave(std::deque<BatchPtr>& batches, bool isLast);
  size_t takeJobs();
  void addShares();
  void add(Target& target, Slice slice);
  void seal(Target& target);
  void encode(Job& job, Encoder& encoder, const std::atomic<bool>& stop);
  void write(Job& job, Encoder& encoder, const std::atomic<bool>& stop);
  Encoder& encoderOf(size_t slot);
  [[noreturn]] void fail(OutputFault fault);

  Budget& budget_;
  const WriterOptions options_;
  // A worker thread that is terminated closes its files before its runs stop, and the number may go to another file.
  const Descriptor copy_ = copyOf(options_.descriptor);
  const int descriptor_ = copy_.number >= 0 ? copy_.number : options_.descriptor;
  std::optional<Partitioner> partitioner_;
  const Schema* stored_;
  std::vector<std::unique_ptr<Encoder>> encoders_;
  std::deque<Target> targets_;
  std::map<std::string, Target*> byFolder_;
  // Of all the rows so far. A slice's `position` is what it was when its batch came.
  int64_t bytesTaken_ = 0;
  bool hasFooters_ = false;

  Work work_ = Work::encode;
  std::vector<BatchPtr> unsplit_;
  std::vector<std::vector<Share>> shares_;
  // Those of this wave, and of later ones.
  std::vector<Job> jobs_;
  std::deque<Job> planned_;

  std::mutex mutex_;
  size_t jobsWritten_ = 0;
  bool isWriting_ = false;
  std::vector<ByteBuffer> spareBuffers_;
  std::optional<OutputFault> fault_;
};

}  // namespace fuseq
