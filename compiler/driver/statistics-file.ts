import { readFileSync } from "node:fs";
import {
  guess,
  type Bounds,
  type ColumnStatistics,
  type Figure,
  type Statistics,
  type TableStatistics,
} from "../../ir/statistics/types.js";
import { FuseqError } from "../../runtime/errors.js";
import { writeWhole } from "./files.js";

export const DEFAULT_STATISTICS_FILE = "fuseq.stats.json";
const FORMAT = "fuseq statistics";
const VERSION = 1;

/** What is wrong with a part of the file. */
class Damage extends Error {}

function recordAt(place: string, value: unknown): Record<string, unknown> {
  if (typeof value !== "object" || value === null || Array.isArray(value)) throw new Damage(`${place} is no object`);
  return value as Record<string, unknown>;
}

function mapAt<Item>(place: string, value: unknown, read: (place: string, item: unknown) => Item): Map<string, Item> {
  const entries = Object.entries(recordAt(place, value));
  return new Map(entries.map(([name, item]) => [name, read(`${place}[${JSON.stringify(name)}]`, item)]));
}

const isAmount = (value: unknown): value is number => Number.isFinite(value) && (value as number) >= 0;

function isBounds(value: unknown): value is Bounds {
  const { min, max } = Object(value) as Bounds;
  return Number.isFinite(min) && Number.isFinite(max) && min <= max;
}

function figureAt<Value>(
  place: string,
  figure: unknown,
  isValue: (value: unknown) => value is Value,
): Figure<Value> | undefined {
  if (figure === undefined) return undefined;
  const { value, exact } = recordAt(place, figure);
  if (!isValue(value) || typeof exact !== "boolean") throw new Damage(`${place} is no valid figure`);
  return { value, exact };
}

function columnAt(place: string, column: unknown): ColumnStatistics {
  const { distinct, nulls, range, bytes } = recordAt(place, column);
  return {
    distinct: figureAt(`${place}.distinct`, distinct, isAmount),
    nulls: figureAt(`${place}.nulls`, nulls, isAmount),
    range: figureAt(`${place}.range`, range, isBounds),
    bytes: figureAt(`${place}.bytes`, bytes, isAmount),
  };
}

function tableAt(place: string, table: unknown): TableStatistics {
  const { rows, columns } = recordAt(place, table);
  return { rows: figureAt(`${place}.rows`, rows, isAmount), columns: mapAt(`${place}.columns`, columns, columnAt) };
}

/** The figures as they were when they were gathered. */
export function readStatisticsFile(path: string): Statistics {
  const failure = (problem: string): FuseqError => new FuseqError("FUSEQ_STATISTICS", `${path} ${problem}`);
  try {
    const { format, version, tables } = recordAt("it", JSON.parse(readFileSync(path, "utf8").replace(/^\uFEFF/, "")));
    if (format !== FORMAT) throw failure('is not a file of statistics. "fuseq stats" writes one.');
    if (Number.isInteger(version) && (version as number) > VERSION)
      throw failure(`has version ${version}, but this fuseq reads ${VERSION}. Upgrade fuseq, or delete the file.`);
    if (version !== VERSION) throw new Damage("it has no valid version");
    return mapAt("tables", tables, tableAt);
  } catch (error) {
    if (error instanceof Damage || error instanceof SyntaxError)
      throw failure(`is damaged: ${error.message}. Restore it, or delete it and run "fuseq stats".`);
    if ((error as NodeJS.ErrnoException).syscall) throw failure(`cannot be read: ${(error as Error).message}`);
    throw error;
  }
}

/**
 * The data may have changed since the file was written, so what was counted then is only an estimate now. A table's
 * rows keep their flag, by which `explain` and profiles tell a measured size from a hint.
 */
export function asEstimates(statistics: Statistics): Statistics {
  const aged = <Value>(figure: Figure<Value> | undefined): Figure<Value> | undefined => figure && guess(figure.value);
  const ofColumn = ({ distinct, nulls, range, bytes }: ColumnStatistics): ColumnStatistics => ({
    distinct: aged(distinct),
    nulls: aged(nulls),
    range: aged(range),
    bytes: aged(bytes),
  });
  return new Map(
    [...statistics].map(([table, { rows, columns }]) => [
      table,
      { rows, columns: new Map([...columns].map(([name, column]) => [name, ofColumn(column)])) },
    ]),
  );
}

/** Sorted, with a line for each column, so that a change shows as a short diff. */
function textOf(statistics: Statistics): string {
  const block = <Item>(items: ReadonlyMap<string, Item>, indent: string, print: (item: Item) => string): string => {
    const lines = [...items.keys()]
      .sort()
      .map((name) => `\n${indent}  ${JSON.stringify(name)}: ${print(items.get(name)!)}`);
    return lines.length > 0 ? `{${lines.join(",")}\n${indent}}` : "{}";
  };
  const printTable = ({ rows, columns }: TableStatistics): string => {
    const count = rows ? `\n      "rows": ${JSON.stringify(rows)},` : "";
    return `{${count}\n      "columns": ${block(columns, "      ", JSON.stringify)}\n    }`;
  };
  const tables = block(statistics, "  ", printTable);
  return `{\n  "format": "${FORMAT}",\n  "version": ${VERSION},\n  "tables": ${tables}\n}\n`;
}

export function writeStatisticsFile(path: string, statistics: Statistics): void {
  writeWhole(path, textOf(statistics));
}
