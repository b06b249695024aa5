import * as arrow from "apache-arrow";

export const DAY = 86_400_000;

const STRINGS = ["", "a", "twelve bytes", "thirteen byte", "\ufeffmarked", "日本語😀", "a\0b", "long ".repeat(20)];
const DAYS = [0, -1, 1, 19_723, -719_162, 2_932_896];
const SAFE = 2n ** 53n;

/** Each Arrow type that a column can have, with awkward values and the kinds that must take it. */
export const LAYOUT_CASES = [
  [new arrow.Bool(), [true, false, false, true, true], "bool"],
  [new arrow.Int8(), [-128, 127, 0, -1], "i8 i16 i32 i64 int f32 f64"],
  [new arrow.Int16(), [-32_768, 32_767, 0, -1], "i16 i32 i64 int f32 f64"],
  [new arrow.Int32(), [-(2 ** 31), 2 ** 31 - 1, 0, -1], "i32 i64 int f64"],
  [new arrow.Int64(), [-SAFE, SAFE, 0n, -1n, 2n ** 32n, 2n ** 31n], "i64 int"],
  [new arrow.Uint8(), [255, 0, 128], "u8 u16 u32 u64 i16 i32 i64 int f32 f64"],
  [new arrow.Uint16(), [65_535, 0, 32_768], "u16 u32 u64 i32 i64 int f32 f64"],
  [new arrow.Uint32(), [2 ** 32 - 1, 0, 2 ** 31], "u32 u64 i64 int f64"],
  [new arrow.Uint64(), [SAFE, 0n, 2n ** 32n], "u64 int"],
  [new arrow.Float16(), [1.5, -0, 65_504, 2 ** -24, -Infinity, NaN], "f32 f64"],
  [new arrow.Float32(), [Math.fround(0.1), -0, 2 ** -149, Infinity, NaN], "f32 f64"],
  [new arrow.Float64(), [0.1, -0, 5e-324, Number.MAX_VALUE, -Infinity, NaN], "f64"],
  [new arrow.DateDay(), DAYS, "date"],
  [new arrow.DateMillisecond(), DAYS, "date"],
  [new arrow.Utf8(), STRINGS, "string"],
  [new arrow.LargeUtf8(), STRINGS, "string"],
  [new arrow.Utf8View(), STRINGS, "string"],
].map(([type, samples, kinds]) => ({ name: String(type), type, samples, kinds: kinds.split(" ") }));

export function cycle(samples, length, withNulls = false) {
  return Array.from({ length }, (_, i) => (withNulls && i % 7 === 2 ? null : samples[i % samples.length]));
}

/** Dates are given as day numbers. */
export function vectorOf(values, type) {
  const isDate = arrow.DataType.isDate(type);
  return arrow.vectorFromArray(isDate ? values.map((days) => (days === null ? null : days * DAY)) : values, type);
}

export function dictionaryOf(entries, codes, codeType = new arrow.Int32(), id = undefined) {
  const typed = codeType.bitWidth === 64 ? codes.map((code) => (code === null ? null : BigInt(code))) : codes;
  const { values, nullBitmap, nullCount } = arrow.vectorFromArray(typed, codeType).data[0];
  const type = new arrow.Dictionary(entries.type, codeType, id);
  const { length } = codes;
  return arrow.makeVector(arrow.makeData({ type, length, nullCount, nullBitmap, data: values, dictionary: entries }));
}

export const strings = (values) => arrow.vectorFromArray(values, new arrow.Utf8());

/** A table of one column, "x". */
export const tableOf = (x) => new arrow.Table({ x: x instanceof arrow.Data ? arrow.makeVector(x) : x });

/** What `rows()` gives for a stored value that is declared as this kind. */
export function asRowValue(value, kind) {
  if (value === null || kind === "bool" || kind === "string") return value;
  if (kind === "date") return new Date(value * DAY);
  return kind === "i64" || kind === "u64" ? BigInt(value) : Number(value);
}
