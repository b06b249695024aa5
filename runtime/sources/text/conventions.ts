import { isUtf8 } from "node:buffer";
import type { ColumnType } from "../../contract/column-type.js";
import type { TableSpec } from "../../contract/manifest.js";
import { zoneRules, zonesIn } from "../../values/zones.js";
import { codePageOf, WESTERN } from "./encodings.js";
import type { Layout } from "./layout.js";
import type { TextOptions } from "./options.js";
import { FIRST_SAMPLE_BYTES, NEEDS_MORE, type Sample } from "./sample.js";
import type { Spelling } from "./spec.js";

/** After an ambiguous value, the search for one that settles it goes this far. */
const FARTHEST_BYTES = 1 << 20;

/** Integers seldom have marks, so they alone are not worth a long search. */
const INTEGER_ROWS = 50;

const YEAR_LAST = /^\D*(\d\d?)[-/. ]+(\d\d?)[-/. ]+\d{4}(?!\d)/;
const NUMBER = /^[^\w.,]*[\d.,][^a-df-z]*$/i;
const GROUP_OR_FRACTION = /^[^\d.,]*[1-9]\d{0,2}[.,]\d{3}\D*$/;

/** What a date shows of the order of day and month. */
export function orderShownBy(date: string): "dmy" | "mdy" | "ambiguous" | undefined {
  const [, first, second] = (YEAR_LAST.exec(date) ?? []).map(Number);
  if (first === second || Math.min(first!, second!) > 12) return undefined;
  return first! > 12 ? "dmy" : second! > 12 ? "mdy" : "ambiguous";
}

/** What a number shows of the decimal mark. */
export function markShownBy(
  number: string,
  assumed: Spelling["decimal"],
  isInteger: boolean,
): "point" | "comma" | "ambiguous" | undefined {
  const marks = NUMBER.test(number) ? number.match(/[.,]/g) : null;
  if (!marks) return undefined;
  const isComma = marks.at(-1) === ",";
  if (GROUP_OR_FRACTION.test(number)) return assumed === "likelyPoint" && isComma === isInteger ? "point" : "ambiguous";
  return isComma === (marks.at(-1) !== marks.at(-2)) ? "comma" : "point";
}

/** Semicolons are what spreadsheets write where the comma is the decimal mark, so nothing is assumed of such a file. */
export function assumedMark({ decimal }: TextOptions, delimiter: string | undefined): Spelling["decimal"] {
  if (decimal !== undefined) return decimal === "." ? "point" : "comma";
  return delimiter === ";" ? "unknown" : "likelyPoint";
}

function roleOf({ kind, logical }: ColumnType): "date" | "fraction" | "integer" | undefined {
  if (kind === "date" || logical?.name === "timestamp") return "date";
  if (kind === "f32" || kind === "f64" || logical?.name === "decimal") return "fraction";
  return logical || kind === "string" || kind === "bool" ? undefined : "integer";
}

/**
 * What a file's first rows show of how it spells values. The first value that can be read in only one way decides. No
 * row is parsed while an earlier one waits for that, so a stream gives the same rows however its bytes arrive.
 */
export class Conventions {
  spelling: Spelling;
  /** More rows would change nothing. */
  isFinal = false;
  private readonly roles: ReturnType<typeof roleOf>[];
  private readonly ambiguous = new Set<"decimal" | "dateOrder" | "quotedNulls">();
  /** The file quotes every field, and has not yet shown whether it does that to null too. */
  private mayQuoteNull: boolean;
  /** Some row may have been parsed as if the mark were the point, so a later one cannot make it the comma. */
  private hasAssumedPoint = false;
  private offset: number;
  private rows = 0;

  constructor(
    private readonly sample: Sample,
    private readonly layout: Layout,
    private readonly table: TableSpec,
    options: TextOptions,
  ) {
    const { columns, reads } = table;
    const csv = layout.records.syntax === "csv" ? layout.records : undefined;
    this.offset = layout.offset;
    this.roles = columns.map(({ type }) => roleOf(type)).map((role) => (csv || role === "date" ? role : undefined));
    this.mayQuoteNull =
      !!csv && layout.quotesAll && columns.some(({ type }) => type.nullable && type.kind === "string");
    this.spelling = {
      decimal: assumedMark(options, csv?.delimiter),
      dateOrder: options.dateOrder ?? "unknown",
      hasShortYears: options.dateOrder !== undefined,
      encoding: sample.codePage ? "codePage" : sample.encoding ? "utf8" : "either",
      codePage: codePageOf(sample.codePage ?? WESTERN),
      trims: options.trim ?? layout.isPadded,
      hasEscapedBinary: options.binary === "escaped",
      nullValues: options.nullValues,
      quotedNulls: options.nullValues?.filter((text) => layout.quotesAll || text === "") ?? [],
      ambiguousTime: options.ambiguousTime ?? "reject",
      zones: [...new Set(reads.flatMap((read) => zonesIn(columns[read]!.type)))].map(zoneRules),
    };
  }

  /** Some value is ambiguous, and a later one may settle it. */
  get isWaiting(): boolean {
    return this.ambiguous.size > 0;
  }

  /** Takes in what the sample has gained. */
  update(): void {
    const { text, isWhole } = this.sample;
    this.updateEncoding(text.slice(0, FIRST_SAMPLE_BYTES));
    const reach = (): number => (this.isWaiting ? FARTHEST_BYTES : FIRST_SAMPLE_BYTES);
    try {
      while (this.hasQuestions()) {
        const stretch = { text: text.slice(0, reach()), isFinal: isWhole && text.length < reach() };
        const row = this.layout.nextRow(stretch, this.offset);
        if (!row) break;
        row.values.forEach((value, index) => (value ? this.weigh(value, index) : this.weighEmpty(value === "", index)));
        this.offset = row.end;
        this.rows++;
      }
    } catch (error) {
      if (error !== NEEDS_MORE) throw error;
    }
    this.isFinal = isWhole || text.length >= reach();
  }

  private updateEncoding(text: string): void {
    const character = this.spelling.encoding === "either" && /[\x80-\xff][\x80-\xbf]{0,3}(?=[^])/.exec(text);
    if (character && isUtf8(Buffer.from(character[0], "latin1")))
      this.spelling = { ...this.spelling, encoding: "utf8" };
  }

  private hasQuestions(): boolean {
    const { roles, spelling } = this;
    if (this.mayQuoteNull || (spelling.dateOrder === "unknown" && roles.includes("date"))) return true;
    if (spelling.decimal === "point" || spelling.decimal === "comma") return false;
    return roles.includes("fraction") || this.isWaiting || (roles.includes("integer") && this.rows < INTEGER_ROWS);
  }

  private weighEmpty(isQuoted: boolean, index: number): void {
    if (!this.mayQuoteNull) return;
    const { kind, nullable } = this.table.columns[index]!.type;
    if (isQuoted && kind === "string") {
      if (nullable) this.ambiguous.add("quotedNulls");
      return;
    }
    this.mayQuoteNull = false;
    this.ambiguous.delete("quotedNulls");
    if (isQuoted) this.spelling = { ...this.spelling, quotedNulls: [...this.spelling.quotedNulls, ""] };
  }

  private weigh(value: string, index: number): void {
    const role = this.roles[index];
    const { decimal, dateOrder, nullValues } = this.spelling;
    if (role === undefined || nullValues?.includes(value.trim())) return;
    if (role !== "date") {
      if (decimal !== "point" && decimal !== "comma") this.weighNumber(value, role === "integer");
    } else if (/^\s*\d{4}/.test(value)) {
      this.roles[index] = undefined;
    } else if (dateOrder === "unknown") {
      this.settle("dateOrder", orderShownBy(value));
    }
  }

  private weighNumber(value: string, isInteger: boolean): void {
    const shown = markShownBy(value, this.spelling.decimal, isInteger);
    // One value that can be read in two ways must not decide another.
    if (shown === "point" && GROUP_OR_FRACTION.test(value)) this.hasAssumedPoint = true;
    else if (shown !== "comma" || !this.hasAssumedPoint) this.settle("decimal", shown);
  }

  private settle<Name extends "decimal" | "dateOrder">(
    name: Name,
    shown: Spelling[Name] | "ambiguous" | undefined,
  ): void {
    if (shown === "ambiguous") this.ambiguous.add(name);
    if (shown === "ambiguous" || shown === undefined) return;
    this.ambiguous.delete(name);
    this.spelling = { ...this.spelling, [name]: shown };
  }
}
