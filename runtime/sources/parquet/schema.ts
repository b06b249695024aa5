import type { TimeUnit } from "../../contract/column-type.js";
import { FormatError } from "../bytes.js";
import { corrupt, type Thrift } from "./thrift.js";

/** At the numbers that the format gives them. */
export const PHYSICAL_TYPES = [
  "BOOLEAN",
  "INT32",
  "INT64",
  "INT96",
  "FLOAT",
  "DOUBLE",
  "BYTE_ARRAY",
  "FIXED_LEN_BYTE_ARRAY",
] as const;

export type Physical = (typeof PHYSICAL_TYPES)[number];

/** A logical type, or the older converted type that stands for it. */
export type Annotation =
  | { readonly name: "STRING" | "MAP" | "LIST" | "DATE" | "NULL" | "UUID" | "FLOAT16" | "INTERVAL" | "OTHER" }
  | { readonly name: "DECIMAL"; readonly precision: number; readonly scale: number }
  | { readonly name: "TIME" | "TIMESTAMP"; readonly unit: TimeUnit | undefined; readonly isUtc: boolean }
  | { readonly name: "INT"; readonly bits: number; readonly isSigned: boolean };

export interface Element {
  name: string;
  repetition: "required" | "optional" | "repeated";
  /** Absent for a group. */
  physical: Physical | undefined;
  /** Of a fixed-length byte array. */
  length: number;
  annotation: Annotation | undefined;
  children: Element[];
  /** The index of the first leaf at or under it. */
  leaf: number;
}

export interface Schema {
  readonly columns: readonly Element[];
  readonly leafCount: number;
}

const MAX_ELEMENTS = 1 << 20;
const MAX_DEPTH = 100;
const REPETITIONS = ["required", "optional", "repeated"] as const;
const UNITS: readonly (TimeUnit | undefined)[] = [undefined, "ms", "us", "ns"];

const CONVERTED_DECIMAL = 5;
const CONVERTED: Readonly<Record<number, Annotation>> = {
  0: { name: "STRING" },
  1: { name: "MAP" },
  2: { name: "MAP" },
  3: { name: "LIST" },
  4: { name: "STRING" },
  6: { name: "DATE" },
  7: { name: "TIME", unit: "ms", isUtc: true },
  8: { name: "TIME", unit: "us", isUtc: true },
  9: { name: "TIMESTAMP", unit: "ms", isUtc: true },
  10: { name: "TIMESTAMP", unit: "us", isUtc: true },
  ...Object.fromEntries(
    Array.from({ length: 8 }, (_, index) => [
      11 + index,
      { name: "INT", bits: 8 << (index % 4), isSigned: index >= 4 },
    ]),
  ),
  19: { name: "STRING" },
  21: { name: "INTERVAL" },
};

const LOGICAL = { decimal: 5, time: 7, timestamp: 8, integer: 10 };
/** The logical types without parameters. Enums and JSON are strings. */
const PLAIN_LOGICAL: Readonly<Record<number, Annotation>> = {
  1: { name: "STRING" },
  2: { name: "MAP" },
  3: { name: "LIST" },
  4: { name: "STRING" },
  6: { name: "DATE" },
  11: { name: "NULL" },
  12: { name: "STRING" },
  14: { name: "UUID" },
  15: { name: "FLOAT16" },
};

function readParameters(thrift: Thrift, member: number): Annotation | undefined {
  const isTime = member === LOGICAL.time || member === LOGICAL.timestamp;
  if (!isTime && member !== LOGICAL.decimal && member !== LOGICAL.integer) {
    thrift.skip();
    return PLAIN_LOGICAL[member];
  }
  let [first, second] = [0, 0];
  for (let id = thrift.first(); id !== 0; id = thrift.next(id)) {
    if (id === 1) first = isTime ? Number(thrift.boolean()) : thrift.integer();
    else if (id !== 2) thrift.skip();
    else second = isTime ? thrift.member() : member === LOGICAL.integer ? Number(thrift.boolean()) : thrift.integer();
  }
  if (member === LOGICAL.decimal) return { name: "DECIMAL", scale: first, precision: second };
  if (member === LOGICAL.integer) return { name: "INT", bits: first, isSigned: second === 1 };
  return { name: member === LOGICAL.time ? "TIME" : "TIMESTAMP", isUtc: first === 1, unit: UNITS[second] };
}

/** Fills in an element, and gives the number of its children. */
function readElement(thrift: Thrift, element: Element): number {
  let [children, scale, precision] = [0, 0, 0];
  let converted: number | undefined;
  let isAnnotated = false;
  for (let id = thrift.first(); id !== 0; id = thrift.next(id)) {
    if (id === 1) element.physical = known(PHYSICAL_TYPES[thrift.integer()]);
    else if (id === 2) element.length = thrift.integer();
    else if (id === 3) element.repetition = known(REPETITIONS[thrift.integer()]);
    else if (id === 4) element.name = thrift.string();
    else if (id === 5) children = thrift.integer();
    else if (id === 6) converted = thrift.integer();
    else if (id === 7) scale = thrift.integer();
    else if (id === 8) precision = thrift.integer();
    else if (id !== 10) thrift.skip();
    else for (let of = thrift.first(); of !== 0; of = thrift.next(of)) element.annotation = readParameters(thrift, of);
    isAnnotated ||= id === 6 || id === 10;
  }
  if (converted === CONVERTED_DECIMAL) element.annotation ??= { name: "DECIMAL", precision, scale };
  if (isAnnotated) element.annotation ??= CONVERTED[converted ?? -1] ?? { name: "OTHER" };
  if (children > 0) element.physical = undefined;
  return children;
}

function known<T>(value: T | undefined): T {
  if (value === undefined) throw corrupt("a column has an unknown type or repetition");
  return value;
}

/** The elements come depth first, from a root that stands for the table. */
export function readSchema(thrift: Thrift): Schema {
  let left = thrift.structs();
  if (left > MAX_ELEMENTS) throw new FormatError("a Parquet schema of more than 2^20 fields is not supported.");
  let leafCount = 0;

  function readTree(depth: number): Element {
    if (depth > MAX_DEPTH) throw new FormatError(`fields nested more than ${MAX_DEPTH} deep are not supported.`);
    if (left-- === 0) throw corrupt("its schema has too few fields");
    const element: Element = {
      name: "",
      repetition: "required",
      physical: undefined,
      length: 0,
      annotation: undefined,
      children: [],
      leaf: leafCount,
    };
    for (let count = readElement(thrift, element); count > 0; count--) element.children.push(readTree(depth + 1));
    if (element.physical !== undefined && depth > 0) leafCount++;
    return element;
  }

  const columns = readTree(0).children;
  if (left > 0) throw corrupt("its schema has fields outside its root");
  return { columns, leafCount };
}
