// Small Parquet files of every form that is read, as seeds for mutation.
import {
  craft,
  decimal,
  integer,
  LIST,
  MAP,
  optional,
  repeated,
  required,
  STRING,
  timestamp,
} from "./parquet/craft.js";
import { bigEndian, CODECS, join, littleEndian, TYPE } from "./parquet/encodings.js";

/** The columns of every sample, as the body of a `table` declaration. */
export const PARQUET_COLUMNS = `id: t.i32, big: t.i64.nullable(), small: t.u8.nullable(), flag: t.bool.nullable(),
  ratio: t.f32, price: t.f64.nullable(), half: t.f32.nullable(), name: t.string.nullable(), code: t.binary,
  uuid: t.string.nullable(), at: t.timestamp("us").nullable(), old: t.timestamp("ms").nullable(),
  cost: t.decimal(12, 3).nullable(), huge: t.decimal(38, 2).nullable(), tags: t.list(t.string.nullable()).nullable(),
  grid: t.list(t.list(t.i32)), pairs: t.list(t.struct({ key: t.string, value: t.f64.nullable() })).nullable(),
  place: t.struct({ note: t.string.nullable(), x: t.int }).nullable()`;

const WORDS = ["", "a", "warehouse-001", "warehouse-002", "Zoë", "日本語😀", "long ".repeat(30)];
const HALVES = [
  [0x3c00, 1],
  [0xc100, -2.5],
  [0x0001, 2 ** -24],
  [0x7c00, Infinity],
];

/** With `special`, each type has the encoding that is only for it. */
function fieldsOf({ special, split }) {
  const as = (encoding, isFixed = true) => ({ encoding: split && isFixed ? "split" : special ? encoding : "plain" });
  const text = (encoding) => ({ ...STRING, ...as(encoding, false) });
  return [
    required("id", TYPE.int32, as("delta")),
    optional("big", TYPE.int64, as("delta")),
    optional("small", TYPE.int32, { ...integer(8, false), ...as("delta") }),
    optional("flag", TYPE.boolean, as("rle", false)),
    required("ratio", TYPE.float, as("split")),
    optional("price", TYPE.double, as("split")),
    optional("half", TYPE.fixed, { 2: 2, 10: { 15: {} }, ...as("split") }),
    optional("name", TYPE.bytes, text("prefixes")),
    required("code", TYPE.fixed, { 2: 3, ...as("prefixes") }),
    optional("uuid", TYPE.fixed, { 2: 16, 10: { 14: {} }, ...as("prefixes") }),
    optional("at", TYPE.int64, { ...timestamp("ms"), ...as("delta") }),
    optional("old", TYPE.int96),
    optional("cost", TYPE.fixed, { 2: 5, ...decimal(10, 2), ...as("prefixes") }),
    optional("huge", TYPE.bytes, { ...decimal(38, 2), ...as("lengths", false) }),
    optional("tags", [repeated("list", [optional("element", TYPE.bytes, text("lengths"))])], LIST),
    required("grid", [repeated("array", [repeated("array", TYPE.int32, as("delta"))], LIST)], LIST),
    optional(
      "pairs",
      [repeated("map", [required("k", TYPE.bytes, text("prefixes")), optional("v", TYPE.double)])],
      MAP,
    ),
    optional("place", [required("x", TYPE.int64), optional("unread", TYPE.int32), optional("note", TYPE.bytes)]),
  ];
}

function decimalText(scaled, scale) {
  const digits = (scaled < 0n ? -scaled : scaled).toString().padStart(scale + 1, "0");
  return `${scaled < 0n ? "-" : ""}${digits.slice(0, -scale)}.${digits.slice(-scale)}`;
}

/** For each column, what is stored and what a query gives. */
function cellsAt(id) {
  const both = (value) => [value, value];
  // Long runs with and without nulls come between stretches where they alternate.
  const orNull = (step, cell) => ((id >> 6) % 4 === 2 || ((id >> 6) % 2 === 0 && id % step === 1) ? both(null) : cell);
  const some = (count, make) => Array.from({ length: count }, (_, index) => make(id + index));
  const wordAt = (index) => WORDS[index % WORDS.length];
  const millis = (id - 50) * 987_654_321_987;
  const day = Math.floor(millis / 86_400_000);
  const int96 = join(littleEndian((millis - day * 86_400_000) * 1e6, 8), littleEndian(day + 2_440_588, 4));
  const [cents, huge] = [BigInt(id - 20) * 1_234_567n, BigInt(id - 20) * 10n ** BigInt(id % 34)];
  const code = Uint8Array.of(255, id >> 4, id);
  const uuid = `00112233-4455-6677-8899-aabbccdd${(id & 0xffff).toString(16).padStart(4, "0")}`;
  const tags = some(id % 970 === 96 ? 1100 : id % 4, (index) => (index % 5 === 0 ? null : wordAt(index)));
  const grid = some(id % 3, (index) => some(index % 4, (value) => value * index));
  const pairs = some(id % 3, (index) => ({ key: `key${index}`, value: index % 4 === 0 ? null : index / 8 }));
  const place = { note: id % 3 === 0 ? null : wordAt(id), x: id * 2 ** 33 };
  return {
    id: both(id),
    big: orNull(3, both(BigInt.asIntN(64, BigInt(id) * 0x9e3779b97f4a7c15n) >> BigInt((id >> 5) % 64))),
    small: orNull(4, both((id * 7) % 256)),
    flag: orNull(5, both(id % 3 === 0 || id % 64 > 40)),
    ratio: both(Math.fround(id / 3)),
    price: orNull(7, both([NaN, -0, id / 7][id % 3])),
    half: orNull(3, [littleEndian(HALVES[id % 4][0], 2), HALVES[id % 4][1]]),
    name: orNull(6, both(wordAt(id >> 1))),
    code: both(code),
    uuid: orNull(2, [Buffer.from(uuid.replaceAll("-", ""), "hex"), uuid]),
    at: orNull(9, [millis, new Date(millis)]),
    old: orNull(4, [int96, new Date(millis)]),
    cost: orNull(5, [bigEndian(cents, 5), decimalText(cents * 10n, 3)]),
    huge: orNull(8, [bigEndian(huge, id % 34 < 3 ? 4 : 16 + (id % 3)), decimalText(huge, 2)]),
    tags: orNull(5, [{ list: tags.map((element) => ({ element })) }, tags]),
    grid: [{ array: grid.map((array) => ({ array })) }, grid],
    pairs: orNull(6, [{ map: pairs.map(({ key, value }) => ({ k: key, v: value })) }, pairs]),
    place: orNull(4, [{ ...place, unread: id }, place]),
  };
}

const cells = [];

function rowsOf(count, side) {
  const entriesAt = (id) => Object.entries((cells[id] ??= cellsAt(id))).map(([name, cell]) => [name, cell[side]]);
  return Array.from({ length: count }, (_, id) => Object.fromEntries(entriesAt(id)));
}

/** What a query gives for a sample of this many rows. */
export const sampleRows = (count) => rowsOf(count, 1);

/** Options of `craft`, by name. */
export const PARQUET_FORMS = {
  plain: {},
  "small pages with checksums": { pageEntries: 7, checksums: true },
  "version 2": { version: 2, pageEntries: 50, codec: "snappy" },
  "old levels": { hasOldLevels: true, pageEntries: 50 },
  dictionary: { codedPages: Infinity, pageEntries: 90 },
  "dictionary, then plain": { codedPages: 2, pageEntries: 9, version: 2 },
  "dictionary, then deltas": { codedPages: 1, pageEntries: 17, special: true, codeWidth: 27 },
  deltas: { special: true, version: 2 },
  "byte streams": { split: true, pageEntries: 100 },
  ...Object.fromEntries(
    Object.keys(CODECS)
      .slice(1)
      .map((codec) => [codec, { codec, pageEntries: 200 }]),
  ),
};

/** It has three row groups, of which the second is empty. */
export function parquetSample(form, count = 40) {
  const records = rowsOf(count, 0);
  const statistics = (footer) =>
    footer[4].forEach((group) => (group[1][0][3][12] = { 3: 0n, 5: littleEndian(count, 4), 6: littleEndian(0, 4) }));
  const groups = [records.slice(0, -10), [], records.slice(-10)];
  return craft(fieldsOf(form), groups, { changeFooter: statistics, ...form });
}

export function parquetSamples() {
  return Object.entries(PARQUET_FORMS).map(([name, form]) => ({ name, bytes: parquetSample(form) }));
}
