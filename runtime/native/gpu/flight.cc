#include "gpu/flight.h"

#include "gpu/batches.h"
#include "stage.h"

namespace fuseq::gpu {

void Flight::start(Rows rows) {
  if (rows.count == 0) return;
  current_ = std::move(rows);
  route_.stagedBytes > 0 ? queueEvaluation() : queueSink();
}

void Flight::queueEvaluation() {
  staged_.reserve(lane->session, tilesOf(current_->count) * TILE_ROWS * route_.stagedBytes);
  current_->staged = staged_.address();
  lane->resetHeap(current_->count);
  lane->stream().fill(staged_.address(), 0, current_->count);
  lane->launchOver(route_.evaluateKernel, *current_, {});
}

void Flight::queueSink() {
  if (route_.sink) {
    settleSink_ = route_.sink->consume(*lane, *current_);
  } else {
    collector_.emplace(*lane, route_.collectKernel, lane->setup.stage.plan().outputs, *current_);
  }
}

void Flight::settle(int64_t plentyRows) {
  while (!isOver() && readyRows < plentyRows) {
    if (current_) {
      complete();
      settleSink_ = nullptr;
      collector_.reset();
      current_.reset();
    } else if (!waiting_.empty()) {
      startWaiting();
    } else if (afterwards_) {
      throw *std::exchange(afterwards_, {});
    } else if (auto rows = probes_.front()->next(*lane)) {
      start(std::move(*rows));
    } else {
      probes_.pop_front();
    }
  }
}

void Flight::complete() {
  lane->wait();
  if (route_.stagedBytes > 0 && !completeEvaluation()) return halve();
  if (auto row = lane->failedRow()) return cutAtFailure(*row);
  if (route_.sink) return settleSink_ ? settleSink_() : void();
  // A few entries of a dictionary, or the rows of a join, may stand for far more bytes than came in.
  size_t mostBytes = lane->setup.run.laneBytes(lane->setup.lanes);
  collector_->stringBytes() > mostBytes && collector_->rows() > 1 ? halve() : deliver();
}

// Says whether the heap was enough.
bool Flight::completeEvaluation() {
  while (lane->isHeapFull()) {
    if (!lane->growHeap(current_->count == 1)) return false;
    queueEvaluation();
    lane->wait();
  }
  if (lane->failedRow()) return true;
  queueSink();
  lane->wait();
  return true;
}

// Under a limit, the rows before the one that failed may be enough, so they run again without it.
void Flight::cutAtFailure(int64_t row) {
  afterwards_ = lane->takeFailure();
  waiting_.clear();
  if (!route_.sink && lane->setup.stage.options().limit != INT64_MAX) waiting_.push_back(current_->slice(0, row));
}

void Flight::halve() {
  pieceRows_ = current_->count / 2;
  waiting_.push_front(current_->slice(0, current_->count));
}

// Rows that follow large ones are likely large too, so pieces grow back slowly.
void Flight::startWaiting() {
  Rows& rows = waiting_.front();
  int64_t count = std::min(rows.count, pieceRows_);
  Rows piece = rows.slice(0, count);
  rows = rows.slice(count, rows.count - count);
  if (rows.count == 0) waiting_.pop_front();
  pieceRows_ = waiting_.empty() ? INT64_MAX : count + count / 8 + 1;
  start(std::move(piece));
}

void Flight::deliver() {
  int64_t rows = std::min(collector_->rows(), rowsWanted_);
  if (rows == 0) return;
  const auto& [run, stage, spec, lanes] = lane->setup;
  const std::vector<ColumnType>& types = stage.plan().outputs;
  Chunk chunk = collector_->gather();
  size_t bytes = chunk.rows * Collector::rowBytes(types) + collector_->stringBytes();
  if (Owner residence = run.hasOnlyDeviceReaders(stage.index) ? run.reserveResidence(bytes) : nullptr) {
    chunk.owners.push_back(std::move(residence));
    ready.push_back(leaveOnDevice(*lane, std::move(chunk), types, rows, run.filteringKeys(stage.index)));
  } else {
    for (BatchPtr& batch : download(*lane, chunk, types, rows)) {
      stage.prepareOutput(*batch);
      ready.push_back(std::move(batch));
    }
  }
  readyRows += rows;
  rowsWanted_ -= rows;
}

}  // namespace fuseq::gpu
