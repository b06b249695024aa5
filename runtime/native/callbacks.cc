// The functions that generated code calls: see RUNTIME_FUNCTIONS in the contract.

#include <algorithm>
#include <bit>

#include "columns/strings.h"
#include "sinks/group_thread.h"
#include "sinks/sort_buffer.h"
#include "worker.h"

using namespace fuseq;

namespace {

Worker& workerOf(Context* context) { return *static_cast<Worker*>(context); }

ThreadGroups& groupsOf(Context* context) {
  return *static_cast<ThreadGroups*>(static_cast<GroupTable*>(context->state));
}

std::string decimal(__int128_t value) {
  std::string digits;
  for (auto rest = value < 0 ? -static_cast<__uint128_t>(value) : value; digits.empty() || rest > 0; rest /= 10) {
    digits.insert(digits.begin(), static_cast<char>('0' + rest % 10));
  }
  return value < 0 ? "-" + digits : digits;
}

}  // namespace

int64_t fq_nextBlock(Context* context) { return workerOf(context).nextBlock(); }

const void* fq_loadValues(Context* context, int64_t column, const int32_t* selection, int64_t count) {
  Worker& worker = workerOf(context);
  return worker.output.lender.arrays[column] = worker.source().values(column, {selection, count});
}

const uint8_t* fq_loadValidity(Context* context, int64_t column) { return workerOf(context).source().validity(column); }

const uint64_t* fq_loadKeyWords(Context* context, int64_t column, const int32_t* selection, int64_t count) {
  return workerOf(context).source().keyWords(column, {selection, count});
}

void fq_testStrings(Context* context, int64_t column, const int32_t* selection, int64_t count, StringTest test,
                    uint8_t* results) {
  workerOf(context).source().test(column, test, {selection, count}, results);
}

void fq_emit(Context* context, const int32_t* selection, int64_t count, const void* const* arrays) {
  workerOf(context).emit({selection, count}, arrays);
}

int64_t fq_findCodedGroups(Context* context, const int32_t* selection, int64_t count, uint8_t** records) {
  return groupsOf(context).findByCodes(workerOf(context).source(), {selection, count}, records);
}

int64_t fq_locateGroups(Context* context, const int32_t* selection, int64_t count, const uint64_t* const* words,
                        uint64_t* hashes, uint8_t** records) {
  return groupsOf(context).locate({selection, count}, words, hashes, records);
}

void fq_rememberGroups(Context* context, int64_t count, uint8_t* const* records) {
  groupsOf(context).remember(count, records);
}

uint8_t* fq_appendRecords(Context* context, int64_t count) {
  return static_cast<SortBuffer*>(static_cast<SortState*>(context->state))->append(count);
}

const uint8_t* fq_keepString(Context* context, const uint8_t* bytes, int64_t length) {
  uint8_t* copy = static_cast<Arena*>(context->strings)->allocate(length);
  // Both sides are padded, and a copy of a fixed size needs no call.
  memcpy(copy, bytes, STRING_PADDING);
  if (length > STRING_PADDING) memcpy(copy, bytes, length);
  return copy;
}

// The word before the string says how much room it has. Room doubles, so all that is left behind stays small.
const uint8_t* fq_replaceString(Context* context, const uint8_t* bytes, int64_t length, uint8_t* previous) {
  int64_t room = previous ? loadUnaligned<int64_t>(previous - 8) : 0;
  if (!previous || room < length) {
    room = std::max(length, 2 * room);
    previous = static_cast<Arena*>(context->strings)->allocate(8 + room) + 8;
    memcpy(previous - 8, &room, 8);
  }
  memcpy(previous, bytes, length);
  return previous;
}

uint64_t fq_longKeyWord(const uint8_t* bytes, int64_t length) {
  return longKeyWord({bytes, static_cast<uint64_t>(length)});
}

uint64_t fq_stableWord(const uint8_t* bytes, int64_t length) {
  return stableWord({bytes, static_cast<uint64_t>(length)});
}

void fq_sayString(Context* context, const uint8_t* bytes, int64_t length) {
  constexpr int64_t kLongestPart = 1 << 20;
  workerOf(context).message.emplace_back(
      std::string(reinterpret_cast<const char*>(bytes), std::min(length, kLongestPart)));
}

void fq_sayInteger(Context* context, uint64_t low, int64_t high) {
  workerOf(context).message.emplace_back(decimal(static_cast<__int128_t>(high) << 64 | low));
}

void fq_sayFloat(Context* context, uint64_t bits) {
  workerOf(context).message.emplace_back(std::bit_cast<double>(bits));
}

void fq_fail(Context* context, int64_t site) {
  throw Failure{.kind = Failure::Kind::lambda, .site = site, .message = std::exchange(workerOf(context).message, {})};
}

void fq_stop() { throw Failure{.kind = Failure::Kind::cancelled}; }
