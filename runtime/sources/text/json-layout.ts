import type { TableSpec } from "../../contract/manifest.js";
import { quote } from "../../values/describe.js";
import { missingHint } from "../bound-type.js";
import { FormatError } from "../bytes.js";
import { COMMENT } from "./header.js";
import type { Layout } from "./layout.js";
import { matchNames, MISSING } from "./names.js";
import type { TextOptions } from "./options.js";
import { lineAt, nextLine, nextObject, textStart } from "./records.js";
import { NEEDS_MORE, type Sample } from "./sample.js";

type JsonObject = Readonly<Record<string, unknown>>;

const MAX_SAMPLED_OBJECTS = 200;
const SPACE = /[ \t\r\n]*/y;
const AFTER_OBJECT = /[ \t]*,?[ \t]*([^]?)/y;

function matchAt(pattern: RegExp, text: string, offset: number): RegExpExecArray {
  pattern.lastIndex = offset;
  return pattern.exec(text)!;
}

/** Where the first thing is that is neither white space nor a comment. */
export function jsonStart(sample: Sample, offset: number): number {
  for (; ; offset = nextLine(sample, offset)) {
    offset += matchAt(SPACE, sample.text, offset)[0].length;
    if (offset + 2 > sample.text.length && !sample.isFinal) throw NEEDS_MORE;
    if (!COMMENT.test(sample.text.slice(offset, offset + 2))) return offset;
  }
}

/** What is wrong with an object is left for native code to tell. */
export function parseObject(json: string): JsonObject | undefined {
  try {
    return JSON.parse(json) as JsonObject;
  } catch {
    return undefined;
  }
}

function misfitOf(first: JsonObject, places: number[], { columns }: TableSpec, line: number): FormatError | undefined {
  const holdsRows = (value: unknown): boolean =>
    Array.isArray(value) && columns.some(({ name }) => Object.hasOwn(Object(value[0]), name));
  const wrapper = places.every((place) => place < 0)
    ? Object.keys(first).find((key) => holdsRows(first[key]))
    : undefined;
  if (wrapper !== undefined) {
    const advice = "Give one object for each row, or an array of them, or declare that key as a list of structs.";
    return new FormatError(`its rows are inside the key ${quote(wrapper)} of an object. ${advice}`, undefined, {
      line,
    });
  }
  const name = columns.find(({ type }, index) => !type.nullable && places[index]! < 0)?.name;
  if (name === undefined) return undefined;
  const cause = `its object has no such key.${missingHint(name, Object.keys(first), "fields")}`;
  return new FormatError(`${cause} Declare the column .nullable() to allow that.`, name, { line, row: 0 });
}

/** The keys of the objects that the sample has from `offset` on. */
function laterKeys(sample: Sample, offset: number): string[] {
  const stretch = { text: sample.text, isFinal: true };
  const keys = new Set<string>();
  for (let count = 0, next; count < MAX_SAMPLED_OBJECTS && (next = nextObject(stretch, offset)); count++) {
    for (const key of Object.keys(parseObject(sample.decode(sample.text.slice(next.start, next.end))) ?? {}))
      keys.add(key);
    offset = next.end;
  }
  return [...keys];
}

export function findJsonLayout(sample: Sample, table: TableSpec, options: TextOptions): Layout {
  const { text } = sample;
  const offset = jsonStart(sample, textStart(sample, options.skip));
  const found = text[offset] === "{" || text[offset] === "[" ? nextObject(sample, offset) : undefined;
  const json = found ? text.slice(found.start, found.end) : "";
  const follower = found && text[offset] === "{" ? matchAt(AFTER_OBJECT, text, found.end)[1]! : undefined;
  if (follower === "" && !sample.isFinal) throw NEEDS_MORE;
  const first = parseObject(sample.decode(json));
  const spansLines = text[offset] === "[" || follower === "{" || /[\r\n]./.test(json);

  const declared = table.columns.map(({ name }) => name);
  const present = Object.keys(first ?? {});
  const places = matchNames(declared, present);
  // The first object that has a key shows how the file spells it.
  const lacking = declared.filter((_, index) => places[index] === MISSING);
  const later = found && lacking.length > 0 ? laterKeys(sample, found.end) : [];
  const fresh = later.filter((key) => !present.includes(key) && (lacking.includes(key) || !declared.includes(key)));
  const laterPlaces = matchNames(lacking, fresh);
  const spelled = declared.map(
    (name, index) => present[places[index]!] ?? fresh[laterPlaces[lacking.indexOf(name)]!] ?? name,
  );
  const keys = table.reads.flatMap((read, slot) =>
    [...new Set([declared[read]!, spelled[read]!])].map((name) => ({ name, slot })),
  );
  return {
    records: { syntax: spansLines ? "json" : "ndjson", keys },
    offset,
    isPadded: false,
    quotesAll: true,
    names: declared.filter((_, index) => places[index]! >= 0),
    misfit: first && misfitOf(first, places, table, lineAt(sample, found!.start)),
    nextRow(stretch, start) {
      const next = nextObject(stretch, start);
      if (!next) return undefined;
      const row = parseObject(sample.decode(stretch.text.slice(next.start, next.end))) ?? {};
      return { values: spelled.map((key) => (typeof row[key] === "string" ? row[key] : undefined)), end: next.end };
    },
  };
}
