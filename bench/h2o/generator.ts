// The tables of the H2O db-benchmark, in the shape that it calls K = 100, no nulls, unsorted.
import {
  type Data,
  Dictionary,
  Int16,
  Int32,
  Int8,
  makeData,
  makeVector,
  Table,
  Utf8,
  Vector,
  vectorFromArray,
} from "apache-arrow";
import { BATCH_ROWS, StringWriter } from "../data/column-writer.js";
import { Random } from "../data/random.js";
import type { Strings } from "../workload.js";

/** The number of large groups. */
const K = 100;

export interface H2oOptions {
  readonly rows: number;
  readonly seed: number;
  readonly strings: Strings;
}

export type JoinTable = "x" | "small" | "medium" | "big";

export function generateGroupByTable({ rows, seed, strings }: H2oOptions): Table {
  const random = new Random(seed, "group-by");
  const smallGroups = Math.ceil(rows / K);
  const upTo = (most: number): Int32Array => new Int32Array(rows).map(() => random.between(1, most));
  const ids = (most: number, digits: number): Vector =>
    labels(upTo(most), (key) => `id${String(key).padStart(digits, "0")}`, strings);
  return new Table({
    id1: ids(K, 3),
    id2: ids(K, 3),
    id3: ids(smallGroups, 10),
    id4: numbers(upTo(K)),
    id5: numbers(upTo(K)),
    id6: numbers(upTo(smallGroups)),
    v1: numbers(upTo(5)),
    v2: numbers(upTo(15)),
    v3: measures(random, rows),
  });
}

/**
 * The keys id1, id2 and id3 have as many distinct values as `small`, `medium` and `big` have rows, and id4 to id6
 * are the same keys as strings. A tenth of the keys of `x` is missing from the others, and the reverse.
 */
export function generateJoinTable(name: JoinTable, { rows, seed, strings }: H2oOptions): Table {
  const sizes = [rows / 1e6, rows / 1e3, rows].map((size) => Math.max(10, Math.round(size)));
  const keyCount = { small: 1, medium: 2, big: 3, x: 3 }[name];
  const rowCount = sizes[keyCount - 1]!;
  const random = new Random(seed, name);
  const keys = sizes.slice(0, keyCount).map((size, index) => {
    const spare = Math.round(size / 10);
    const domain = shuffle(
      new Random(seed, `key ${index}`),
      new Int32Array(size + spare).map((_, at) => at + 1),
    );
    const own = name === "x" ? domain.subarray(0, size) : domain.subarray(spare);
    return shuffle(
      random,
      new Int32Array(rowCount).map((_, row) => own[row < size ? row : random.between(0, size - 1)]!),
    );
  });
  // id6 is different in every row, which leaves a dictionary nothing to save.
  const texts = keys.map((key, index) => labels(key, (id) => `id${id}`, index < 2 ? strings : "utf8"));
  return new Table({
    ...Object.fromEntries(keys.map((key, index) => [`id${index + 1}`, numbers(key)])),
    ...Object.fromEntries(texts.map((text, index) => [`id${index + 4}`, text])),
    [name === "x" ? "v1" : "v2"]: measures(random, rowCount),
  });
}

function shuffle(random: Random, values: Int32Array): Int32Array {
  for (let last = values.length - 1; last > 0; last--) {
    const other = random.between(0, last);
    const moved = values[other]!;
    values[other] = values[last]!;
    values[last] = moved;
  }
  return values;
}

function inBatches<Values extends Int32Array | Float64Array>(values: Values, convert: (part: Values) => Data): Vector {
  const starts = Array.from({ length: Math.ceil(values.length / BATCH_ROWS) }, (_, index) => index * BATCH_ROWS);
  return new Vector(starts.map((start) => convert(values.subarray(start, start + BATCH_ROWS) as Values)));
}

const numbers = (values: Int32Array | Float64Array): Vector => inBatches(values, (part) => makeVector(part).data[0]!);

/** From 0 to 100, with six decimals. */
const measures = (random: Random, rows: number): Vector =>
  numbers(new Float64Array(rows).map(() => random.between(0, 1e8) / 1e6));

/** A dictionary is like one of R's factors: the sorted strings that occur, with codes as narrow as they can be. */
function labels(keys: Int32Array, labelOf: (key: number) => string, strings: Strings): Vector {
  if (strings === "utf8") {
    const writer = new StringWriter();
    return inBatches(keys, (part) => {
      for (const key of part) writer.push(labelOf(key));
      return writer.take();
    });
  }
  const levels = [...new Set(keys)].sort((a, b) => (labelOf(a) < labelOf(b) ? -1 : 1));
  const codes = new Map(levels.map((key, code) => [key, code]));
  const codeType = [new Int8(), new Int16(), new Int32()].find(({ bitWidth }) => levels.length < 2 ** (bitWidth - 1))!;
  const type = new Dictionary(new Utf8(), codeType);
  const dictionary = vectorFromArray(levels.map(labelOf), new Utf8());
  return inBatches(keys, (part) => {
    const data = new codeType.ArrayType(part.map((key) => codes.get(key)!));
    return makeData({ type, dictionary, data, length: part.length });
  });
}
