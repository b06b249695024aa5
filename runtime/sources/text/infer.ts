import {
  type ColumnKind,
  type ColumnType,
  EXACT_NUMBER_RANGE,
  INTEGER_RANGES,
  logicalType,
  MAX_DECIMAL_DIGITS,
  MAX_TYPE_DEPTH,
} from "../../contract/column-type.js";
import type { DescribedColumn } from "../file-format.js";
import { markShownBy, orderShownBy } from "./conventions.js";
import type { TextOptions } from "./options.js";
import type { Spelling } from "./spec.js";

/** It starts a string that stands for a JSON number, whose digits `JSON.parse` would lose. */
const NUMBER_TAG = "\0#";
/** An object with more keys than this is taken for a map. */
const MOST_FIELDS = 1000;

const JSON_TOKEN = /"[^"\\]*(?:\\.[^"\\]*)*"?|(-?(?:\d[\d.eE+-]*|Infinity)|NaN)/g;
const NULL = /^(|null|n\/?a|#n\/a|<na>|none|nil|\\n|nat|\(null\)|-)$/i;
const BOOLEAN = /^(true|false|yes|no)$/i;
const LEADING_ZERO = /^[-+]?0\d|^\+\d{7,}$/;
const INTEGER = /^[-+]?\d+$/;
const SPECIAL_FLOAT = /^[-+]?(nan|inf|infinity)$/i;
const FLOATS = {
  point: /^[-+]?(?=\.?\d)(\d*|[1-9]\d{0,2}([, '’\u00a0\u202f]\d{3})+)(\.\d*)?(e[-+]?\d+)?$/i,
  comma: /^[-+]?(?=,?\d)(\d*|[1-9]\d{0,2}([. '’\u00a0\u202f]\d{3})+)(,\d*)?(e[-+]?\d+)?$/i,
};
const MONTH = String.raw`(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]{0,6}\.?`;
const DAY = String.raw`(?:0?[1-9]|[12]\d|3[01])`;
const DATE_FORMS = [
  String.raw`\d{4}[-/.](?:0?[1-9]|1[0-2])[-/.]${DAY}`,
  String.raw`${DAY}[-/.]${DAY}[-/.]\d{4}|${DAY}/${DAY}/\d\d`,
  String.raw`${DAY}[- ]${MONTH}[- ](?:\d\d){1,2}|${MONTH} ${DAY},? \d{4}`,
].join("|");
const CLOCK = String.raw`(?:[01]?\d|2[0-3]):[0-5]\d(?::[0-5]\d(?:\.\d{1,9})?)?(?: ?[ap]m)?`;
const OFFSET = String.raw` ?(?:z|utc|[-+]\d\d(?::?\d\d)?)`;
const DATE = new RegExp(`^(?:${DATE_FORMS})$`, "i");
const TIME = new RegExp(`^${CLOCK}$`, "i");
const TIMESTAMP = new RegExp(`^(?:${DATE_FORMS})(?:[t ]${CLOCK}(${OFFSET})?)?$`, "i");
const SHORT_YEAR = /^\d\d?[-/ ]\w+[-/ ]\d\d(?!\d)/;

type JsonObject = Readonly<Record<string, unknown>>;
/** The values of each column, or else the rows. */
type Columns = ReadonlyMap<string, readonly unknown[]> | readonly JsonObject[];

export function parseKeepingNumbers(json: string): JsonObject | undefined {
  try {
    const tagged = json.replace(JSON_TOKEN, (token, number?: string) =>
      number ? JSON.stringify(NUMBER_TAG + number) : token,
    );
    return JSON.parse(tagged) as JsonObject;
  } catch {
    return undefined;
  }
}

function plain(kind: ColumnKind): ColumnType {
  return { kind, nullable: false };
}

function integerType(texts: readonly string[]): ColumnType | undefined {
  if (texts.some((text) => text.length > MAX_DECIMAL_DIGITS)) return undefined;
  const values = texts.map(BigInt);
  const kind = (["int", "i64", "u64"] as const).find((each) => {
    const { min, max } = INTEGER_RANGES[each] ?? EXACT_NUMBER_RANGE;
    return values.every((value) => value >= min && value <= max);
  });
  return kind ? plain(kind) : logicalType({ name: "decimal", precision: MAX_DECIMAL_DIGITS, scale: 0 });
}

function byKey(rows: readonly JsonObject[]): Map<string, unknown[]> {
  const columns = new Map<string, unknown[]>();
  for (const row of rows) {
    for (const [key, value] of Object.entries(row)) (columns.get(key) ?? columns.set(key, []).get(key)!).push(value);
  }
  for (const values of columns.values()) if (values.length < rows.length) values.push(null);
  return columns;
}

/** Finds the type of one column. */
class Inference {
  readonly notes = new Set<string>();

  constructor(
    private readonly options: TextOptions,
    private readonly mark: Spelling["decimal"],
  ) {}

  /** `isJson` is set where a string is known not to be a number, a boolean or null. */
  typeOf(all: readonly unknown[], isJson: boolean, depth: number): ColumnType {
    const values = all.filter((value) => value !== null);
    if (values.length === 0) this.notes.add("the sample has no value to tell the type from");
    const type = (values.length > 0 && this.typeOfValues(values, isJson, depth)) || plain("string");
    return { ...type, nullable: type.nullable || values.length < all.length || values.length === 0 };
  }

  private typeOfValues(values: readonly unknown[], isJson: boolean, depth: number): ColumnType | undefined {
    if (values.every((value) => typeof value === "boolean")) return plain("bool");
    if (values.every((value) => typeof value === "string"))
      return isJson ? this.typeOfJsonTexts(values) : this.typeOfFields(values);
    if (depth < MAX_TYPE_DEPTH - 1 && values.every((value) => Array.isArray(value)))
      return logicalType({ name: "list", element: this.typeOf(values.flat(), true, depth + 1) });
    if (depth < MAX_TYPE_DEPTH - 2 && values.every((value) => typeof value === "object" && !Array.isArray(value))) {
      const columns = [...byKey(values as JsonObject[])];
      const field = ([name, parts]: [string, unknown[]]): { name: string; type: ColumnType } => ({
        name,
        type: this.typeOf(parts, true, depth + 2),
      });
      if (columns.length > 0 && columns.length <= MOST_FIELDS)
        return logicalType({ name: "struct", fields: columns.map(field) });
    }
    this.notes.add("values of no one type are read as their JSON text");
    return undefined;
  }

  private typeOfJsonTexts(texts: readonly string[]): ColumnType | undefined {
    const isNumber = (text: string): boolean => text.startsWith(NUMBER_TAG);
    if (!texts.some(isNumber) || !texts.every((text) => isNumber(text) || SPECIAL_FLOAT.test(text)))
      return this.typeOfTimes(texts);
    const numbers = texts.map((text) => text.replace(NUMBER_TAG, ""));
    return (numbers.every((text) => INTEGER.test(text)) && integerType(numbers)) || plain("f64");
  }

  private typeOfFields(fields: readonly string[]): ColumnType | undefined {
    const isNull = (text: string): boolean => (this.options.nullValues ? text === "" : NULL.test(text));
    const texts = fields.map((field) => field.trim()).filter((text) => !isNull(text));
    const type = texts.length === 0 ? undefined : this.typeOfTexts(texts);
    if (!type && fields.some((field) => /^(NA|N\/A|NULL|null|\\N)$/.test(field)))
      this.notes.add("NA and NULL are text in a string column, unless the option nullValues lists them");
    return type && { ...type, nullable: texts.length < fields.length };
  }

  private typeOfTexts(texts: readonly string[]): ColumnType | undefined {
    if (texts.every((text) => BOOLEAN.test(text))) return plain("bool");
    if (texts.every((text) => /^[[{]/.test(text))) {
      const values = texts.map(parseKeepingNumbers);
      return values.includes(undefined) ? undefined : this.typeOfValues(values, true, 0);
    }
    return (
      this.typeOfTimes(texts) ?? (texts.some((text) => LEADING_ZERO.test(text)) ? undefined : this.typeOfNumbers(texts))
    );
  }

  private typeOfNumbers(texts: readonly string[]): ColumnType | undefined {
    if (texts.every((text) => INTEGER.test(text))) return integerType(texts);
    const isSettled = this.mark === "point" || this.mark === "comma";
    const shown = isSettled ? [this.mark] : texts.map((text) => markShownBy(text, this.mark, false));
    const mark = shown.find((each) => each === "point" || each === "comma");
    const fits = (text: string): boolean =>
      mark ? FLOATS[mark].test(text) : FLOATS.point.test(text) || FLOATS.comma.test(text);
    if (!texts.every((text) => fits(text) || SPECIAL_FLOAT.test(text))) return undefined;
    if (!mark && shown.includes("ambiguous"))
      this.notes.add('its decimal mark is unclear: set the option decimal to "." or ","');
    return plain("f64");
  }

  private typeOfTimes(texts: readonly string[]): ColumnType | undefined {
    if (texts.every((text) => TIME.test(text))) return logicalType({ name: "time" });
    if (!texts.every((text) => TIMESTAMP.test(text))) return undefined;
    const orders = new Set(texts.map(orderShownBy));
    if (orders.has("dmy") && orders.has("mdy")) return undefined;
    const isUnclear =
      (orders.has("ambiguous") && !orders.has("dmy") && !orders.has("mdy")) ||
      texts.some((text) => SHORT_YEAR.test(text));
    if (isUnclear && !this.options.dateOrder)
      this.notes.add('its dates are ambiguous: set the option dateOrder to "dmy" or "mdy"');
    if (texts.every((text) => DATE.test(text))) return plain("date");
    const unit = texts.some((text) => /\.\d{7}/.test(text)) ? "ns" : "us";
    const hasOffsets = texts.some((text) => TIMESTAMP.exec(text)![1] !== undefined);
    return logicalType({ name: "timestamp", unit, ...(hasOffsets && { zone: "UTC" }) });
  }
}

/** The narrowest usual type that takes all the sampled values of each column. */
export function inferColumns(columns: Columns, options: TextOptions, mark: Spelling["decimal"]): DescribedColumn[] {
  const isJson = Array.isArray(columns);
  return [...(isJson ? byKey(columns) : (columns as ReadonlyMap<string, readonly unknown[]>))].map(([name, values]) => {
    const inference = new Inference(options, mark);
    const type = inference.typeOf(values, isJson, 0);
    return { name, type, note: [...inference.notes].join("; ") || undefined };
  });
}
