#include "files/text/json_decoder.h"

#include <algorithm>

#include "files/text/characters.h"

namespace fuseq::text {
namespace {

// How many of 32 bytes are the same, from the first on.
unsigned commonBytes(const char* one, const char* other) {
  uint32_t low = _mm_movemask_epi8(_mm_cmpeq_epi8(loadVector(one), loadVector(other)));
  uint32_t high = _mm_movemask_epi8(_mm_cmpeq_epi8(loadVector(one + 16), loadVector(other + 16)));
  return std::countr_one(low | high << 16);
}

std::string explain(const BadJson& bad) {
  if (!bad.expected)
    return "its JSON nests more than " + std::to_string(kDeepestJson) + " levels deep, which is the limit";
  std::string found = endsLine(*bad.position)
                          ? "the end of the line"
                          : quoted(*bad.position ? restOfLine(bad.position) : Chars(bad.position, 1));
  return std::string("its JSON is not well formed: expected ") + bad.expected + ", but found " + found;
}

}  // namespace

void JsonDecoder::startPiece() {
  cells_.reserve(budget_, (part_->types.size() + 1) * kBatchRows * sizeof(Cell));
  for (Lead& lead : leads_) lead.length = 0;
}

uint32_t JsonDecoder::slotOf(Chars key) {
  key = unescapeJson(toUtf8(key, spec_->spelling, arena_), arena_);
  auto found =
      std::ranges::lower_bound(spec_->keys, key, {}, [](const TextSpec::Key& known) -> Chars { return known.name; });
  return found != spec_->keys.end() && found->name == key ? found->slot : part_->types.size();
}

const char* JsonDecoder::readLead(const char* start, bool isFirst, JsonSkipper skip, Lead& lead) {
  const char* key = skip.space(isFirst ? start : skip.expect(start, ',', "a comma or }"));
  const char* keyEnd = skip.key(key);
  const char* end = skip.colon(keyEnd);
  try {
    lead.slot = slotOf({key + 1, keyEnd - 1});
  } catch (const BadValue&) {
    throw BadJson{key, "a key in the encoding of the file, which the option encoding sets"};
  }
  memcpy(lead.bytes, start, sizeof lead.bytes);
  lead.length = static_cast<size_t>(end - start) <= sizeof lead.bytes ? end - start : 0;
  return end;
}

inline const char* JsonDecoder::readObject(const char* at, JsonSkipper skip) {
  Cell* cells = cells_.data<Cell>() + rows_;
  const char* const text = text_;
  at = skip.expect(at, '{', "an object for each row");
  for (size_t place = 0; *(at = skip.space(at)) != '}'; place = std::min(place + 1, std::size(leads_) - 1)) {
    Lead& lead = leads_[place];
    bool isKnown = lead.length - 1 < commonBytes(at, lead.bytes);
    const char* value = isKnown ? skip.space(at + lead.length) : readLead(at, place == 0, skip, lead);
    at = skip.value(value, 1);
    cells[lead.slot * kBatchRows] = {static_cast<uint32_t>(value - text), static_cast<uint32_t>(at - text)};
  }
  if (skip.spansLines) return at + 1;
  at = skip.space(at + 1);
  at = skip.space(at + (*at == ','));
  if (!endsLine(*at)) throw BadJson{at, "the end of the line after an object"};
  return at;
}

void JsonDecoder::split() try {
  memset(cells_.data(), 0, part_->types.size() * kBatchRows * sizeof(Cell));
  JsonSkipper skip = {spec_->syntax == Syntax::json};
  for (const char* end = cut_.text.end(); rows_ < kBatchRows; rows_++) {
    while (next_ < end && (isBlank(*next_) || endsLine(*next_))) next_++;
    if (next_ >= end) return;
    rowStarts_[rows_] = next_ - text_;
    next_ = readObject(next_, skip);
  }
} catch (const BadJson& bad) {
  if (rows_ == 0) failAt(bad.position, explain(bad));
}

Token JsonDecoder::tokenOf(Chars cell, ValueParser& parser) { return parser.tokenOf(cell); }

}  // namespace fuseq::text
