#include "node/text.h"

#include <algorithm>

#include "files/text/text_input.h"
#include "node/parts.h"

namespace fuseq {
namespace {

using namespace text;

constexpr const char* kSyntaxNames[] = {"csv", "ndjson", "json"};
constexpr const char* kEmptyRowsNames[] = {"skip", "keepDelimited", "keep"};
constexpr const char* kMarkNames[] = {"point", "comma", "likelyPoint", "unknown"};
constexpr const char* kOrderNames[] = {"unknown", "dmy", "mdy", "ymd"};
constexpr const char* kEncodingNames[] = {"utf8", "codePage", "either"};
constexpr const char* kChoiceNames[] = {"reject", "earlier", "later"};
constexpr const char* kWideNames[] = {"none", "utf-16le", "utf-16be"};

int readCharacter(Js text) { return text.isPresent() ? text.asString().at(0) : kNoCharacter; }

template <typename T>
std::vector<T> readArray(Js typed) {
  Bytes bytes = typed.asBytes();
  auto* first = reinterpret_cast<const T*>(bytes.data());
  return {first, first + bytes.size() / sizeof(T)};
}

Spelling readSpelling(Js given) {
  Spelling spelling = {
      .decimal = given["decimal"].asOneOf<DecimalMark>(kMarkNames),
      .dateOrder = given["dateOrder"].asOneOf<DateOrder>(kOrderNames),
      .hasShortYears = given["hasShortYears"].asBool(),
      .encoding = given["encoding"].asOneOf<Encoding>(kEncodingNames),
      .codePage = readArray<uint16_t>(given["codePage"]),
      .trims = given["trims"].asBool(),
      .hasEscapedBinary = given["hasEscapedBinary"].asBool(),
      .quotedNulls = given["quotedNulls"].map([](Js word) { return word.asString(); }),
      .ambiguousTime = given["ambiguousTime"].asOneOf<Disambiguation>(kChoiceNames),
      .zones = given["zones"].map([](Js zone) {
        return Zone{zone["name"].asString(), readArray<int64_t>(zone["changes"]), readArray<int64_t>(zone["offsets"])};
      }),
  };
  if (given["nullValues"].isPresent())
    spelling.nullValues = given["nullValues"].map([](Js word) { return word.asString(); });
  return spelling;
}

TextSpecPtr readSpec(Js records, Js spelling) {
  auto readSize = [](Js number) -> size_t { return number.asInteger(); };
  TextSpec spec = {.syntax = records["syntax"].asOneOf<Syntax>(kSyntaxNames), .spelling = readSpelling(spelling)};
  if (spec.syntax == Syntax::csv) {
    spec.dialect = {static_cast<uint8_t>(readCharacter(records["delimiter"])), readCharacter(records["quote"]),
                    readCharacter(records["escape"]), records["emptyRows"].asOneOf<EmptyRows>(kEmptyRowsNames)};
    spec.fields = records["fields"].map(readSize);
    spec.fewestFields = readSize(records["fewestFields"]);
    spec.headerFields = readSize(records["headerFields"]);
    spec.mostFields = readSize(records["mostFields"]);
  } else {
    spec.keys = records["keys"].map([&](Js key) {
      return TextSpec::Key{key["name"].asString(), readSize(key["slot"])};
    });
    std::ranges::sort(spec.keys, {}, &TextSpec::Key::name);
  }
  return std::make_shared<const TextSpec>(std::move(spec));
}

}  // namespace

void addTextPart(Stage& stage, PartInfoPtr info, Js description) {
  TextInput& input = stage.fileInput<TextInput>(Format::text);
  if (Js start = description["start"]; start.isPresent()) {
    Wrapping wrapping = {start["codec"].asOneOf<Codec>(CODEC_NAMES), start["wide"].asOneOf<WideEncoding>(kWideNames),
                         start["offset"].asInteger()};
    input.startFile(wrapping, start["line"].asInteger());
  }
  TextFile& file = input.latestFile();
  if (Js spec = description["spec"]; spec.isPresent()) file.spec = readSpec(spec["records"], spec["spelling"]);
  file.part = std::move(info);
  file.inflow.add(
      {readFileBytes(description["bytes"]), description["position"].asInteger(), description["length"].asInteger()},
      description["isLast"].asBool());
}

Js inflateStart(Js codec, Js bytes, Js mostBytes, Js isWhole) try {
  Budget budget(SIZE_MAX);
  auto inflater = Inflater::create(codec.asOneOf<Codec>(CODEC_NAMES), budget);
  Buffer out(budget, mostBytes.asInteger());
  Bytes in = bytes.asBytes();
  size_t length = inflater->inflate(in, {out.data(), out.size()});
  if (length < out.size() && isWhole.asBool()) inflater->checkEnd();
  return Js::make(codec.env, napi_create_buffer_copy, length, out.data<void>(), nullptr);
} catch (const Failure& failure) {
  if (failure.kind != Failure::Kind::input) throw;
  return Js::string(codec.env, failure.cause);
}

}  // namespace fuseq
