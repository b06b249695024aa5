// Writes Parquet files of shapes that DuckDB and Polars do not write, sound or not.
import { crc32 } from "node:zlib";
import { bytesOf, CODECS, encode, ENCODING, join, littleEndian, oldLevels, prefixed, runs } from "./encodings.js";
import { varint, widthOf, zigzag } from "./encodings.js";

/** A number is an i32, a bigint an i64, and an object a struct by field numbers. Gives the type and the bytes. */
function thrift(value) {
  if (typeof value === "boolean") return [value ? 1 : 2, Buffer.of()];
  if (typeof value === "number" || typeof value === "bigint") return [typeof value === "number" ? 5 : 6, zigzag(value)];
  if (typeof value === "string" || value instanceof Uint8Array)
    return [8, join(varint(Buffer.byteLength(value)), value)];
  if (value.raw) return value.raw;
  if (Array.isArray(value)) {
    const items = value.map(thrift);
    const type = items[0]?.[0] ?? 12;
    const head =
      items.length < 15 ? Buffer.of((items.length << 4) | type) : join(Buffer.of(0xf0 | type), varint(items.length));
    return [9, join(head, ...items.map(([, bytes]) => bytes))];
  }
  let previous = 0;
  const fields = Object.entries(value).flatMap(([id, field]) => {
    if (field === undefined) return [];
    const [type, bytes] = thrift(field);
    const step = Number(id) - previous;
    previous = Number(id);
    return [step < 16 ? Buffer.of((step << 4) | type) : join(Buffer.of(type), zigzag(previous)), bytes];
  });
  return [12, join(fields, Buffer.of(0))];
}

/** `content` is a physical type or the fields of a group. `more` has `SchemaElement`'s fields by number, and options. */
const element =
  (repetition) =>
  (name, content, more = {}) => ({ name, repetition, [Array.isArray(content) ? "fields" : "type"]: content, more });
export const [required, optional, repeated] = [0, 1, 2].map(element);

export const STRING = { 6: 0 };
export const MAP = { 6: 1 };
export const LIST = { 6: 3 };
export const decimal = (precision, scale) => ({ 6: 5, 7: scale, 8: precision });
export const integer = (bits, isSigned) => ({ 10: { 10: { 1: { raw: [3, Buffer.of(bits)] }, 2: isSigned } } });
export const timestamp = (unit) => ({ 10: { 8: { 1: true, 2: { [["ms", "us", "ns"].indexOf(unit) + 1]: {} } } } });

const pathsOf = (field) => (field.fields ? field.fields.flatMap(pathsOf) : [[]]).map((path) => [field, ...path]);

function elementsOf({ name, repetition, type, fields, more }) {
  const numbered = Object.fromEntries(Object.entries(more).filter(([key]) => Number(key) > 0));
  return [{ 1: type, 3: repetition, 4: name, 5: fields?.length, ...numbered }, ...(fields ?? []).flatMap(elementsOf)];
}

/** The entries of one leaf in a record: [repetition, definition, value]. */
function shred([field, ...rest], holder, repetition = 0, definition = 0, depth = 0) {
  if (!field) return [[repetition, definition, holder]];
  const value = holder[field.name];
  if (field.repetition === 0) return shred(rest, value, repetition, definition, depth);
  if (value === null || (field.repetition === 2 && value.length === 0)) return [[repetition, definition]];
  if (field.repetition === 1) return shred(rest, value, repetition, definition + 1, depth);
  return value.flatMap((item, index) => shred(rest, item, index ? depth + 1 : repetition, definition + 1, depth + 1));
}

function page(type, details, levels, values, { codec = "none", checksums, changePage }) {
  const isRaw = type === 3 && details[7] === false;
  const body = join(levels, isRaw ? values : CODECS[codec][1](values));
  const header = { 1: type, 2: levels.length + values.length, 3: body.length, [[5, 6, 7, 8][type]]: details };
  if (checksums) header[4] = crc32(body) | 0;
  changePage?.(header, body);
  return join(thrift(header)[1], body);
}

function dataPage(entries, highest, encoding, values, options) {
  const { version = 1, hasOldLevels } = options;
  const levels = highest.map((most, kind) => {
    const each = entries.map((entry) => entry[kind]);
    if (most === 0) return Buffer.of();
    if (version === 2) return runs(each, widthOf(most));
    return hasOldLevels ? oldLevels(each, widthOf(most)) : prefixed(runs(each, widthOf(most)));
  });
  const levelEncoding = hasOldLevels ? ENCODING.bitPacked : ENCODING.rle;
  if (version === 1) {
    const details = { 1: entries.length, 2: ENCODING[encoding], 3: levelEncoding, 4: levelEncoding };
    return page(0, details, Buffer.of(), join(levels, values), options);
  }
  const count = (test) => entries.filter(test).length;
  const details = { 1: entries.length, 2: count((entry) => entry.length < 3), 3: count(([level]) => level === 0) };
  Object.assign(details, { 4: ENCODING[encoding], 5: levels[1].length, 6: levels[0].length, 7: values.length % 3 > 0 });
  return page(3, details, join(levels), values, options);
}

function chunk(path, records, position, shared) {
  const { type, more } = path.at(-1);
  const options = { ...shared, ...more };
  const { encoding = "plain", pageEntries = Infinity, codedPages = 0, codeWidth, changeEntries } = options;
  const entries = records.flatMap((record) => shred(path, record));
  changeEntries?.(entries);
  const highest = [2, 1].map((least) => path.filter(({ repetition }) => repetition >= least).length);
  const codes = new Map();
  const codeOf = (value) => {
    const key = bytesOf(value, type).toString("hex");
    return (codes.get(key) ?? codes.set(key, [codes.size, value]).get(key))[0];
  };
  const pages = [];
  for (let start = 0; start < entries.length; start += pageEntries) {
    const some = entries.slice(start, start + pageEntries);
    const values = some.flatMap((entry) => entry.slice(2));
    const coded = pages.length < codedPages && values.map(codeOf);
    const width = codeWidth ?? widthOf(codes.size - 1);
    const bytes = coded ? join(Buffer.of(width), runs(coded, width)) : encode(values, type, encoding);
    pages.push(dataPage(some, highest, coded ? "dictionary" : encoding, bytes, options));
  }
  const distinct = [...codes.values()].map(([, value]) => value);
  const dictionary = codedPages
    ? page(2, { 1: codes.size, 2: 0 }, Buffer.of(), encode(distinct, type, "plain"), options)
    : [];
  const bytes = join(Buffer.from(dictionary), pages);
  const size = BigInt(bytes.length);
  const metadata = { 1: type, 2: [0], 3: path.map(({ name }) => name), 4: CODECS[options.codec ?? "none"][0] };
  Object.assign(metadata, { 5: BigInt(entries.length), 6: size, 7: size, 9: BigInt(position + dictionary.length) });
  return [bytes, { 2: 0n, 3: { ...metadata, 11: codedPages ? BigInt(position) : undefined, 12: options.statistics } }];
}

/**
 * `groups` are lists of records. Options, which a leaf may also have: `encoding`, `codec`, `version`, `pageEntries`,
 * `codedPages` (how many use a dictionary), `codeWidth`, `hasOldLevels`, `checksums`, `statistics`, and the functions
 * `changeEntries` and `changePage`. `changeFooter` is for the file.
 */
export function craft(fields, groups, options = {}) {
  const parts = [Buffer.from("PAR1")];
  const paths = fields.flatMap(pathsOf);
  let position = 4;
  const rowGroups = groups.map((records) => {
    const chunks = paths.map((path) => {
      const [bytes, described] = chunk(path, records, position, options);
      parts.push(bytes);
      position += bytes.length;
      return described;
    });
    return { 1: chunks, 2: 0n, 3: BigInt(records.length) };
  });
  const schema = elementsOf({ name: "schema", fields, more: {} });
  const footer = { 1: 1, 2: schema, 3: BigInt(groups.flat().length), 4: rowGroups, 7: paths.map(() => ({ 1: {} })) };
  options.changeFooter?.(footer);
  const [, bytes] = thrift(footer);
  return join(parts, bytes, littleEndian(bytes.length, 4), "PAR1");
}
