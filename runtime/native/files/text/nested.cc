// Lists, arrays and structs: as JSON, or as DuckDB and Python print them, with single quotes or none.

#include <algorithm>

#include "files/text/characters.h"
#include "files/text/json.h"
#include "files/text/value_parser.h"

namespace fuseq::text {
namespace {

bool isQuote(char c) { return c == '"' || c == '\''; }

// The place of the quote that closes the one at `start`.
size_t closingQuote(Chars text, size_t start) {
  for (size_t i = start + 1; i < text.size(); i += text[i] == '\\' ? 2 : 1) {
    if (text[i] == text[start]) return i;
  }
  badValue("has a quote that is never closed");
}

// The elements of [a, b], or the members of {a: b}.
class Items {
 public:
  explicit Items(Chars bracketed) : rest_(trim(bracketed.substr(1, bracketed.size() - 2))), isOver_(rest_.empty()) {}

  bool isOver() const { return isOver_; }
  Chars value() {
    Chars text = upTo(',', ',');
    isOver_ = !take();
    return text;
  }
  Chars key() {
    Chars text = upTo(':', '=');
    if (!take()) badValue("has a key without a value");
    return text;
  }

 private:
  bool take() { return !rest_.empty() && (rest_.remove_prefix(1), true); }

  Chars upTo(char one, char other) {
    size_t i = 0;
    int64_t depth = 0;
    for (; i < rest_.size() && depth >= 0; i++) {
      char c = rest_[i];
      if (depth == 0 && (c == one || c == other)) break;
      if (isQuote(c) && (i == 0 || !isLetter(rest_[i - 1]))) i = closingQuote(rest_, i);
      depth += (c == '[' || c == '{') - (c == ']' || c == '}');
    }
    Chars text = trim(rest_.substr(0, i));
    if (depth != 0) badValue("has brackets that do not match");
    if (text.empty()) badValue("lacks a value between its commas or brackets");
    rest_.remove_prefix(i);
    return text;
  }

  Chars rest_;
  bool isOver_;
};

bool isMap(const Shape& shape) {
  if (!means(shape.type, Meaning::list) || !shape.parts[0].isStruct()) return false;
  const auto& names = shape.parts[0].type.logical->names;
  return names.size() == 2 && names[0] == "key" && names[1] == "value";
}

// Its memory counts, as one text may have millions of elements.
class Parts {
 public:
  explicit Parts(Arena& arena) : arena_(arena) {}

  void add(Part part) {
    if (count_ == room_.size()) {
      std::span<Part> old = room_;
      Buffer larger(arena_.budget(), 2 * old.size_bytes());
      room_ = {larger.data<Part>(), 2 * old.size()};
      std::ranges::copy(old, room_.begin());
      many_ = std::move(larger);
    }
    room_[count_++] = part;
  }
  std::span<Part> all() const { return room_.first(count_); }

 private:
  Arena& arena_;
  Part few_[32];
  Buffer many_;
  std::span<Part> room_ = few_;
  size_t count_ = 0;
};

}  // namespace

Token ValueParser::tokenOf(Chars json) {
  if (json == "null" || json == "NULL") return {Token::Form::null};
  if (!isQuote(json[0])) return {Token::Form::literal, json};
  if (closingQuote(json, 0) != json.size() - 1) badValue("has text after a closing quote");
  return {Token::Form::quoted, unescapeJson(json.substr(1, json.size() - 2), arena_)};
}

Part ValueParser::parsePart(const Shape& shape, Token token) try {
  Part part = parse(shape, token);
  if (!part.isValid && !shape.type.nullable) badValue("is null, but is not declared .nullable()");
  return part;
} catch (BadValue& bad) {
  if (bad.part.empty()) bad.part = token.form == Token::Form::null ? "a part" : quoted(token.text);
  throw;
}

Text ValueParser::parseNested(const Shape& shape, Chars text) {
  const Logical& type = *shape.type.logical;
  bool isObject = text.starts_with('{') && text.ends_with('}');
  bool isArray = text.starts_with('[') && text.ends_with(']');
  if (shape.isStruct() ? !isObject : !isArray && !(isObject && isMap(shape)))
    badValue(shape.isStruct() ? "is not a JSON object" : "is not a JSON array");
  Parts parts(arena_);
  for (size_t i = 0; i < type.names.size(); i++) parts.add({});
  for (Items items(text); !items.isOver();) {
    if (isArray) {
      parts.add(parsePart(shape.parts[0], tokenOf(items.value())));
      continue;
    }
    Token key = tokenOf(items.key());
    Chars value = items.value();
    if (!shape.isStruct()) {
      const Shape& entry = shape.parts[0];
      Part pair[] = {parsePart(entry.parts[0], key), parsePart(entry.parts[1], tokenOf(value))};
      parts.add({entry.pack(pair, arena_, -1), true});
    } else if (size_t i = std::ranges::find(type.names, key.text) - type.names.begin(); i < type.names.size()) {
      parts.all()[i] = parsePart(shape.parts[i], tokenOf(value));
    }
  }
  for (size_t i = 0; i < type.names.size(); i++) {
    if (!parts.all()[i].isValid && !type.parts[i].nullable)
      badValue("lacks the key " + quoted(type.names[i]) + ", which is not declared .nullable()");
  }
  if (int64_t count = parts.all().size(); type.meaning == Meaning::array && count != type.length)
    badValue("has " + std::to_string(count) + " elements, but is declared with " + std::to_string(type.length));
  return shape.pack(parts.all(), arena_, -1);
}

}  // namespace fuseq::text
