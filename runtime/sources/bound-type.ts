// The rules of which declaration takes which stored type. They are the same for every format.
import type { Layout } from "../contract/buffers.js";
import { type ColumnType, formatType, type Logical, TIME_UNITS } from "../contract/column-type.js";
import { listNames, quote, suggestNames } from "../values/describe.js";
import {
  accepts,
  BINARY_ENCODINGS,
  declarationFor,
  type Encoding,
  kindsFor,
  layoutOf,
  LIST_ENCODINGS,
  type StoredField,
  type StoredType,
} from "./stored-type.js";

/** How stored values are read as a declared type. These go into `ColumnBuffers` as they are. */
export interface BoundType {
  /** The layout of its values, or of its dictionary's. Bytes that are declared as strings have a UTF-8 layout. */
  readonly layout: Layout;
  readonly codes: Layout | undefined;
  readonly exponent: number;
  readonly size: number | undefined;
  /** The elements, or the declared fields in their declared order. */
  readonly children: readonly BoundChild[] | undefined;
}

export interface BoundChild extends BoundType {
  /** Its place among the stored children, or among the input's columns. */
  readonly index: number;
}

/** Makes the error for a cause. */
type Fail = (cause: string) => Error;

/** A double holds every integer of this many digits, and every power of ten up to the second. */
const DOUBLE_DIGITS = 15;
const DOUBLE_POWERS = 22;

const AS_TEXT: Partial<Record<Encoding, Layout>> = { binary: "utf8", largeBinary: "largeUtf8", binaryView: "utf8View" };
const AS_BYTES: Partial<Record<Encoding, Layout>> = {
  utf8: "binary",
  largeUtf8: "largeBinary",
  utf8View: "binaryView",
};

/** `path` leads to the type from its column, such as `[].name`. */
export function bindType(type: ColumnType, stored: StoredType, fail: Fail, path: string = ""): BoundType {
  const { encoding, codes, size } = stored;
  const exponent = encoding === "null" ? 0 : encoding && exponentFor(type, stored, encoding);
  if (encoding === undefined || exponent === undefined) throw fail(at(path) + wrongType(type, stored));
  const renamed = (type.logical ? AS_BYTES : AS_TEXT)[encoding];
  const children = encoding === "null" ? undefined : bindChildren(type.logical, stored.children ?? [], fail, path);
  return { layout: renamed ?? layoutOf(encoding), codes, exponent, size, children };
}

/** The power of ten that takes stored values to declared ones, or undefined if the declaration does not take them. */
function exponentFor({ kind, logical }: ColumnType, stored: StoredType, encoding: Encoding): number | undefined {
  const { meaning } = stored;
  const given = (fits: boolean, exponent: number = 0): number | undefined => (fits ? exponent : undefined);
  if (meaning?.name === "decimal") {
    const { precision, scale } = meaning;
    if (logical?.name === "decimal") return logical.scale - scale;
    return given(kind === "f64" && precision <= DOUBLE_DIGITS && Math.abs(scale) <= DOUBLE_POWERS, 0 - scale);
  }
  if (meaning !== undefined) {
    const unit = logical && "unit" in logical ? logical.unit : "ns";
    return given(logical?.name === meaning.name, 3 * (TIME_UNITS.indexOf(unit) - TIME_UNITS.indexOf(meaning.unit)));
  }
  switch (logical?.name) {
    case undefined:
    case "binary":
      return given(accepts(kind, encoding) || (kind === "string" && BINARY_ENCODINGS.includes(encoding)));
    case "decimal":
      return given(accepts("int", encoding), logical.scale);
    case "list":
      return given(LIST_ENCODINGS.includes(encoding));
    case "array":
      return given(encoding === "fixedList" ? stored.size === logical.length : LIST_ENCODINGS.includes(encoding));
    case "struct":
      return given(encoding === "struct");
    default:
      return undefined;
  }
}

function bindChildren(
  logical: Logical | undefined,
  stored: readonly StoredField[],
  fail: Fail,
  path: string,
): BoundChild[] | undefined {
  if (logical && "element" in logical)
    return [{ ...bindType(logical.element, stored[0]!.type, fail, `${path}[]`), index: 0 }];
  if (logical?.name !== "struct") return undefined;
  const names = stored.map(({ name }) => name);
  return logical.fields.map(({ name, type }) => {
    const index = names.indexOf(name);
    if (index < 0) throw fail(`${at(path)}the input has no field ${quote(name)}.${missingHint(name, names, "fields")}`);
    if (names.includes(name, index + 1)) throw fail(`${at(path)}the input has more than one field ${quote(name)}.`);
    return { ...bindType(type, stored[index]!.type, fail, `${path}.${name}`), index };
  });
}

function at(path: string): string {
  return path && `at ${path}, `;
}

export function missingHint(name: string, names: readonly string[], what: "columns" | "fields"): string {
  if (names.length === 0) return ` It has no ${what} at all.`;
  return suggestNames(name, names) || ` It has ${listNames(names)}.`;
}

function wrongType(type: ColumnType, stored: StoredType): string {
  const { nullable } = type;
  const suggested = declarationFor(stored, nullable);
  const fitting = suggested?.logical ? [suggested] : kindsFor(stored.encoding).map((kind) => ({ kind, nullable }));
  const advice =
    fitting.length > 0
      ? `Declare it as ${fitting.map(formatType).join(" or ")}.`
      : "No column type takes that: convert it, or leave it out of the declaration.";
  return `it is declared as ${formatType(type)}, but the input has ${stored.name}. ${advice}`;
}
