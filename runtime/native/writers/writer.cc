#include "writers/writer.h"

namespace fuseq {
namespace {

// A batch of a few rows takes far more memory than its values, so a run of them is copied into one.
constexpr int64_t kSmallSliceRows = 256;
constexpr int64_t kSmallSliceBytes = 16 << 10;
constexpr size_t kMostSmallSlices = 64;
constexpr size_t kColumnOverheadBytes = 512;

}  // namespace

Writer::Writer(Budget& budget, size_t threads, WriterOptions options)
    : budget_(budget), options_(std::move(options)), stored_(&options_.schema), encoders_(threads) {
  if (options_.partitionBy.empty()) {
    targets_.push_back({OutputFile(descriptor_)});
  } else {
    stored_ = &partitioner_.emplace(budget, options_.schema, options_.partitionBy, options_.mostPartitions).rest();
  }
}

size_t Writer::nextWave(std::deque<BatchPtr>& batches, bool isLast) try {
  jobs_.clear();
  jobsWritten_ = 0;
  return planned_.empty() ? planWave(batches, isLast) : takeJobs();
} catch (OutputFault& fault) {
  fail(std::move(fault));
}

// Threads may encode a whole wave before its first bytes are written.
size_t Writer::takeJobs() {
  constexpr size_t kWavesInLimit = 16;
  for (size_t bytes = 0; !planned_.empty(); planned_.pop_front()) {
    Job& job = planned_.front();
    if (job.group && job.part == 0) bytes += job.group->bytes;
    if (job.part == 0 && jobs_.size() >= encoders_.size() && bytes > budget_.limit() / kWavesInLimit) break;
    jobs_.push_back(std::move(job));
  }
  return jobs_.size();
}

size_t Writer::planWave(std::deque<BatchPtr>& batches, bool isLast) {
  if (hasFooters_) {
    bool hasSynced = std::exchange(work_, Work::sync) == Work::sync;
    return hasSynced || options_.isDirect ? 0 : targets_.size();
  }
  if (partitioner_ && shares_.empty() && !batches.empty()) {
    work_ = Work::split;
    unsplit_.assign(batches.begin(), batches.end());
    batches.clear();
    shares_.resize(unsplit_.size());
    return unsplit_.size();
  }
  work_ = Work::encode;
  if (!shares_.empty()) addShares();
  for (; !batches.empty(); batches.pop_front()) add(targets_[0], {batches.front(), 0, batches.front()->rows});

  // The reader of a pipe gets rows as they come, unless small groups would harm the file.
  const EncoderOptions& encoding = options_.encoding;
  if (options_.isDirect && encoding.codec == Codec::none && encoding.format != EncoderOptions::Format::parquet)
    seal(targets_[0]);
  if (!isLast) return takeJobs();
  for (Target& target : targets_) {
    seal(target);
    planned_.push_back({&target});
  }
  hasFooters_ = true;
  return takeJobs();
}

void Writer::addShares() {
  for (std::vector<Share>& shares : std::exchange(shares_, {})) {
    int64_t position = bytesTaken_;
    bytesTaken_ += kColumnOverheadBytes * stored_->types.size() + sizeof(Slice) * shares.size();
    for (Share& share : shares) {
      Target*& target = byFolder_[share.folder];
      partitioner_->checkCount(byFolder_.size());
      if (!target) target = &targets_.emplace_back(Target{{descriptor_, share.folder + options_.partName}});
      share.rows.position = position;
      bytesTaken_ += sizeOf(share.rows, stored_->types);
      add(*target, std::move(share.rows));
    }
  }
  // One waiting row holds on to its whole batch.
  for (Target& target : targets_) {
    if (target.open.rows > 0 && bytesTaken_ - target.open.slices[0].position > options_.mostWaitingBytes) seal(target);
  }
}

void Writer::add(Target& target, Slice slice) {
  Group& group = target.open;
  while (slice.rows > 0) {
    Slice taken = slice;
    taken.rows = std::min(slice.rows, options_.groupRows - group.rows);
    int64_t bytes = sizeOf(taken, stored_->types);
    for (; taken.rows > 1 && group.bytes + bytes > options_.groupBytes; bytes = sizeOf(taken, stored_->types)) {
      taken.rows /= 2;
    }
    // A huge row gets a group to itself, so that 32-bit offsets reach all of any group.
    if (group.bytes + bytes > options_.groupBytes) seal(target);
    slice.start += taken.rows;
    slice.rows -= taken.rows;
    group.rows += taken.rows;
    group.bytes += bytes;
    target.smallSlices = taken.rows < kSmallSliceRows && bytes < kSmallSliceBytes ? target.smallSlices + 1 : 0;
    group.slices.push_back(std::move(taken));
    if (slice.rows > 0 || group.rows >= options_.enoughRows || group.bytes >= options_.groupBytes) seal(target);
    if (target.smallSlices < kMostSmallSlices || partitioner_) continue;
    BatchPtr merged = concatenate(budget_, stored_->types, std::span(group.slices).last(kMostSmallSlices));
    group.slices.resize(group.slices.size() - std::exchange(target.smallSlices, 0));
    group.slices.push_back({merged, 0, merged->rows});
  }
}

void Writer::seal(Target& target) {
  if (target.open.rows == 0) return;
  auto group = std::make_shared<const Group>(std::exchange(target.open, {}));
  target.smallSlices = 0;
  size_t parts = options_.encoding.format == EncoderOptions::Format::parquet ? stored_->types.size() : 1;
  for (size_t part = 0; part < parts; part++) planned_.push_back({&target, group, part});
}

void Writer::runTask(size_t task, size_t slot, const std::atomic<bool>& stop) try {
  switch (work_) {
    case Work::split: shares_[task] = partitioner_->split(std::exchange(unsplit_[task], nullptr)); break;
    case Work::encode: encode(jobs_[task], encoderOf(slot), stop); break;
    case Work::sync: targets_[task].file.sync(); break;
  }
} catch (OutputFault& fault) {
  fail(std::move(fault));
}

void Writer::encode(Job& job, Encoder& encoder, const std::atomic<bool>& stop) {
  std::unique_lock lock(mutex_);
  if (spareBuffers_.empty()) spareBuffers_.emplace_back(budget_);
  ByteBuffer bytes = std::move(spareBuffers_.back());
  spareBuffers_.pop_back();
  lock.unlock();
  bytes.clear();
  if (job.group) job.note = encoder.encode(*job.group, job.part, bytes);

  // No thread waits for its turn. One of them writes all that is ready, while the others go on encoding.
  lock.lock();
  job.bytes = std::move(bytes);
  if (std::exchange(isWriting_, true)) return;
  for (; jobsWritten_ < jobs_.size() && jobs_[jobsWritten_].bytes; jobsWritten_++) {
    Job& ready = jobs_[jobsWritten_];
    lock.unlock();
    write(ready, encoder, stop);
    lock.lock();
    if (spareBuffers_.size() < 2 * encoders_.size()) spareBuffers_.push_back(std::move(*ready.bytes));
    ready.bytes.reset();
  }
  isWriting_ = false;
}

void Writer::write(Job& job, Encoder& encoder, const std::atomic<bool>& stop) {
  Target& target = *job.target;
  auto append = [&](Bytes bytes) {
    target.file.append(bytes, stop);
    bytesWritten += bytes.size();
  };
  // The header waits for the first rows, so that a query that fails at once puts nothing in a pipe.
  if (!std::exchange(target.hasHeader, true)) append(asBytes(encoder.header()));
  if (!job.group) return append(asBytes(encoder.footer(std::exchange(target.notes, {}))));
  if (job.note) {
    job.note->position = target.file.size();
    job.note->bytes = job.bytes->size();
    job.note->rows = job.group->rows;
    target.notes.push_back(std::move(job.note));
  }
  job.group.reset();
  append(job.bytes->bytes());
}

Encoder& Writer::encoderOf(size_t slot) {
  using Format = EncoderOptions::Format;
  Format format = options_.encoding.format;
  auto make = format == Format::parquet                           ? makeParquetEncoder
              : format == Format::csv || format == Format::ndjson ? makeTextEncoder
                                                                  : makeIpcEncoder;
  if (!encoders_[slot]) encoders_[slot] = make(budget_, *stored_, options_.encoding);
  return *encoders_[slot];
}

void Writer::fail(OutputFault fault) {
  std::lock_guard lock(mutex_);
  if (!fault_) fault_ = std::move(fault);
  throw Failure{.kind = Failure::Kind::cancelled};
}

std::vector<std::string> Writer::paths() const {
  std::vector<std::string> paths;
  for (const auto& [folder, target] : byFolder_) paths.push_back(folder + options_.partName);
  return paths;
}

}  // namespace fuseq
