// Writes the Unicode tables of runtime/native/library/text/case.cc, by asking the Node that runs the build.
const BLOCK_BITS = 7;
const BLOCK = 1 << BLOCK_BITS;
const CODES = 0x110000;

const PROPERTIES = [/\p{Cased}/u, /\p{Case_Ignorable}/u, /[\p{Alphabetic}\p{M}]/u];
const ANY_PROPERTY = new RegExp(PROPERTIES.map(({ source }) => source).join("|"), "u");
const ONLY_LETTERS = /^[\p{Alphabetic}--[\p{Cased}\p{Case_Ignorable}]]*$/v;

/** The first code is relative to that of the character, so that most characters share an entry. */
function mapping(code, text) {
  const [first, ...others] = Array.from(text, (character) => character.codePointAt(0));
  return `{${[first - code, ...others]}}`;
}

function entryOf(code) {
  const character = String.fromCodePoint(code);
  const forms = [character.toLowerCase(), character.toUpperCase()].map((text) => mapping(code, text));
  return `{{${forms}},${PROPERTIES.map((property) => property.test(character))}}`;
}

function numberIn(known, text) {
  if (!known.has(text)) known.set(text, known.size);
  return known.get(text);
}

export function caseTables() {
  const [entries, blocks, index] = [new Map(), new Map(), []];
  const codes = new Array(BLOCK);
  for (let first = 0; first < CODES; first += BLOCK) {
    for (let offset = 0; offset < BLOCK; offset++) codes[offset] = first + offset;
    const text = String.fromCodePoint(...codes);
    const isUniform = !ANY_PROPERTY.test(text) || ONLY_LETTERS.test(text);
    const numbers = (isUniform ? [first] : codes).map((code) => numberIn(entries, entryOf(code)));
    index.push(numberIn(blocks, `{${`${numbers},`.repeat(BLOCK / numbers.length)}}`));
  }
  return [
    "#pragma once",
    "#include <cstdint>",
    "struct CaseEntry { int32_t forms[2][3]; bool isCased, isIgnorable, isInWord; };",
    `inline constexpr int CASE_BLOCK_BITS = ${BLOCK_BITS};`,
    `inline constexpr uint16_t CASE_INDEX[] = {${index}};`,
    `inline constexpr uint16_t CASE_BLOCKS[][${BLOCK}] = {${[...blocks.keys()].join(",\n")}};`,
    `inline constexpr CaseEntry CASE_ENTRIES[] = {${[...entries.keys()].join(",\n")}};`,
    "",
  ].join("\n");
}
