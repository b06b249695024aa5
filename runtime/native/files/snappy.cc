// Snappy is a chain of elements: literal bytes, or a copy of earlier output. In columns of numbers they are only a few
// bytes long, so the time goes into finding where each starts. Here vector code first reads every byte of a stretch as
// if it started an element, and the chain then takes one load for two elements.
#include "files/snappy.h"

#include <algorithm>
#include <array>

#include "files/avx2.h"
#include "simd.h"

namespace fuseq {
namespace {

enum Tag { kLiteral, kNearCopy, kCopy, kFarCopy };

constexpr size_t kStretch = 1024;
// Elements shorter than this are served by one move of this size.
constexpr size_t kMove = 32;
// The longest copy, and the longest literal that has its length in its tag, fit this.
constexpr size_t kSlack = 64;

// What each byte means if it starts an element.
struct alignas(64) Guesses {
  // The bytes of input that it takes, alone and with the element after it.
  uint8_t size[kStretch + kSlack];
  uint8_t pairSize[kStretch];
  // 0 for a literal.
  uint16_t distance[kStretch];
  // 0 unless one move serves the element.
  uint8_t length[kStretch + kSlack];
};

// Masks stand for branches, so that the loop is vectorized.
[[gnu::always_inline]] inline void guess(const uint8_t* __restrict in, size_t count, Guesses& __restrict out) {
  auto maskOf = [](bool holds) { return static_cast<uint8_t>(-holds); };
  for (size_t i = 0; i < count; i++) {
    uint8_t tag = in[i], type = tag & 3, high = tag >> 2;
    uint8_t isLiteral = maskOf(type == kLiteral), isNear = maskOf(type == kNearCopy);
    uint8_t length = (isNear & ((high & 7) + 4)) | (~isNear & (high + 1));
    uint8_t low = in[i + 1] & ~isLiteral, upper = (isNear & tag >> 5) | (maskOf(type == kCopy) & in[i + 2]);
    uint8_t isApart = isLiteral | maskOf(upper != 0) | maskOf(low >= length);
    out.size[i] = 1 + ((isLiteral & length) | type);
    out.distance[i] = upper << 8 | low;
    out.length[i] = length & isApart & maskOf(type != kFarCopy) & maskOf(length < kMove);
  }
}

#ifdef __x86_64__
// A short element ends within the two lanes of 16 bytes that follow its own.
[[gnu::target("avx2")]] void pairUp(Guesses& guesses, size_t count) {
  const __m256i places =
      _mm256_broadcastsi128_si256(_mm_setr_epi8(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15));
  for (size_t i = 0; i < count; i += sizeof(__m256i)) {
    __m256i sum = _mm256_load_si256(reinterpret_cast<const __m256i*>(guesses.size + i));
    __m256i next = _mm256_add_epi8(sum, places);
    for (int lane = 0; lane < 48; lane += 16) {
      // An index outside the lane gets its top bit set, which selects 0.
      __m256i index = _mm256_adds_epu8(_mm256_sub_epi8(next, _mm256_set1_epi8(lane)), _mm256_set1_epi8(0x70));
      __m256i sizes = _mm256_loadu_si256(reinterpret_cast<const __m256i_u*>(guesses.size + i + lane));
      sum = _mm256_add_epi8(sum, _mm256_shuffle_epi8(sizes, index));
    }
    _mm256_store_si256(reinterpret_cast<__m256i*>(guesses.pairSize + i), sum);
  }
}
#endif

using Lanes = uint8_t __attribute__((vector_size(16)));

// For each short distance, which of the last 16 bytes of output each byte is: of those 16, and then of a copy.
constexpr auto kPatterns = [] {
  constexpr size_t kLanes = sizeof(Lanes);
  std::array<std::array<uint8_t, kLanes + kSlack>, kLanes> patterns{};
  for (size_t distance = 1; distance < kLanes; distance++) {
    for (size_t i = 0; i < kLanes + kSlack; i++)
      patterns[distance][i] = i < kLanes ? i : patterns[distance][i - distance];
  }
  return patterns;
}();

[[gnu::always_inline]] inline Lanes repeated(Lanes last, size_t distance, size_t offset) {
  return __builtin_shuffle(last, loadUnaligned<Lanes>(&kPatterns[distance][offset]));
}

// Writes the longest copy there can be.
[[gnu::always_inline]] inline void repeat(Lanes last, size_t distance, uint8_t* out) {
  for (size_t i = 0; i < kSlack; i += sizeof(Lanes)) {
    Lanes next = repeated(last, distance, sizeof(Lanes) + i);
    memcpy(out + i, &next, sizeof next);
  }
}

template <size_t Size>
[[gnu::always_inline]] inline void move(uint8_t* to, const uint8_t* from) {
  uint8_t held __attribute__((vector_size(Size)));
  memcpy(&held, from, Size);
  memcpy(to, &held, Size);
}

// GCC would make a branch of this, which is often mispredicted.
[[gnu::always_inline]] inline const uint8_t* choose(size_t test, const uint8_t* chosen, const uint8_t* ifZero) {
#ifdef __x86_64__
  asm("test %1, %1\n\tcmovz %2, %0" : "+r"(chosen) : "r"(test), "r"(ifZero) : "cc");
  return chosen;
#else
  return test ? chosen : ifZero;
#endif
}

struct Stream {
  const uint8_t* in;
  const uint8_t* inEnd;
  uint8_t* start;
  uint8_t* out;
  uint8_t* outEnd;

  size_t inLeft() const { return inEnd - in; }
  size_t outLeft() const { return outEnd - out; }
  bool isAtStart() const { return static_cast<size_t>(out - start) < sizeof(Lanes); }

  [[gnu::always_inline]] bool readNumber(size_t bytes, size_t& number) {
    if (bytes > inLeft()) return false;
    number = 0;
    for (size_t i = 0; i < bytes; i++) number |= size_t{*in++} << 8 * i;
    return true;
  }

  // Any one element.
  [[gnu::always_inline]] bool step() {
    size_t tag = *in++, type = tag & 3, length = tag >> 2, distance;
    if (type == kLiteral) {
      if (length >= 60 && !readNumber(length - 59, length)) return false;
      if (++length > std::min(inLeft(), outLeft())) return false;
      memcpy(out, in, length);
      in += length;
      out += length;
      return true;
    }
    if (!readNumber(type == kFarCopy ? 4 : type, distance)) return false;
    if (type == kNearCopy) distance |= tag >> 5 << 8;
    length = type == kNearCopy ? (length & 7) + 4 : length + 1;
    if (distance == 0 || distance > static_cast<size_t>(out - start) || length > outLeft()) return false;
    const uint8_t* from = out - distance;
    if (outLeft() < kSlack || isAtStart()) {
      for (size_t i = 0; i < length; i++) out[i] = from[i];
    } else if (distance < sizeof(Lanes)) {
      repeat(loadUnaligned<Lanes>(out - sizeof(Lanes)), distance, out);
    } else {
      for (size_t i = 0; i < kSlack; i += sizeof(Lanes)) move<sizeof(Lanes)>(out + i, from + i);
    }
    out += length;
    return true;
  }
};

// Follows the elements that one move serves, and gives the place of the first other one. Without `IsQuick`, it needs no
// pairs, and checks that copies do not start before the output does.
template <bool IsQuick>
[[gnu::always_inline]] inline size_t follow(const Guesses& guesses, const uint8_t* base, size_t at, Stream& stream) {
  uint8_t* out = stream.out;
  auto serve = [&](size_t place) __attribute__((always_inline)) {
    size_t length = guesses.length[place];
    if (length == 0) return false;
    size_t distance = guesses.distance[place];
    if (!IsQuick && distance > static_cast<size_t>(out - stream.start)) return false;
    move<kMove>(out, choose(distance, out - distance, base + place + 1));
    out += length;
    return true;
  };
  for (const uint8_t* last = stream.outEnd - kSlack; out <= last && serve(at);) {
    size_t second = at + guesses.size[at];
    if (!serve(second)) {
      at = second;
      break;
    }
    at = IsQuick ? at + guesses.pairSize[at] : second + guesses.size[second];
  }
  stream.out = out;
  return at;
}

// Sorted numbers that repeat are pairs of a short literal and a copy of what was just written. To load that would wait
// for the stores, so the last bytes stay in a register.
[[gnu::always_inline]] inline size_t followRepeats(const Guesses& guesses, const uint8_t* base, size_t at, size_t count,
                                                   Stream& stream) {
  constexpr Lanes kPlaces = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};
  auto isPair = [&]() __attribute__((always_inline)) {
    size_t second = at + guesses.size[at];
    return second < count && (base[at] & 0xc3) == kLiteral && guesses.distance[second] - 1u < sizeof(Lanes) - 1 &&
           (base[second] & 3) != kFarCopy && stream.outLeft() >= sizeof(Lanes) + kSlack;
  };
  if (stream.isAtStart() || !isPair()) return at;
  Lanes last = loadUnaligned<Lanes>(stream.out - sizeof(Lanes));
  do {
    uint8_t length = guesses.length[at];
    Lanes literal = loadUnaligned<Lanes>(base + at + 1);
    memcpy(stream.out, &literal, sizeof literal);
    last = __builtin_shuffle(last, literal, kPlaces + length);
    stream.out += length;
    at += guesses.size[at];

    size_t tag = base[at], distance = guesses.distance[at];
    length = (tag & kCopy ? tag >> 2 : (tag >> 2) + 3) + 1;
    repeat(last, distance, stream.out);
    last = repeated(last, distance, length);
    stream.out += length;
    at += guesses.size[at];
  } while (isPair());
  return at;
}

// The elements that start in the next `count` bytes. Both input and output must have slack.
FUSEQ_VECTORIZED bool runStretch(Stream& shared, size_t count) {
  Stream stream = shared;
  const uint8_t* base = stream.in;
  Guesses guesses;
  guess(base, count, guesses);
  memset(guesses.length + count, 0, kSlack);
  memset(guesses.size + count, 0, kSlack);
  bool isQuick = kHasAvx2 && stream.out - stream.start > UINT16_MAX;
#ifdef __x86_64__
  if (isQuick) pairUp(guesses, count);
#endif
  for (size_t at = 0; at < count; at = stream.in - base) {
    at = isQuick ? follow<true>(guesses, base, at, stream) : follow<false>(guesses, base, at, stream);
    stream.in = base + at;
    if (at >= count) break;
    if (!stream.step()) return false;
    if ((at = stream.in - base) < count) stream.in = base + followRepeats(guesses, base, at, count, stream);
  }
  shared = stream;
  return true;
}

}  // namespace

bool decodeSnappy(Bytes in, std::span<uint8_t> out) {
  Stream stream = {in.data(), in.data() + in.size(), out.data(), out.data(), out.data() + out.size()};
  uint64_t size = 0;
  for (size_t shift = 0, byte = 0x80; byte >= 0x80; shift += 7) {
    if (shift > 28 || !stream.readNumber(1, byte)) return false;
    size |= (byte & 0x7f) << shift;
  }
  if (size != out.size()) return false;
  while (stream.inLeft() > 0) {
    bool hasRoom = stream.inLeft() > kSlack && stream.outLeft() >= kSlack;
    if (!(hasRoom ? runStretch(stream, std::min(stream.inLeft() - kSlack, kStretch)) : stream.step())) return false;
  }
  return stream.outLeft() == 0;
}

}  // namespace fuseq
