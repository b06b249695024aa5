import { DataType, type Table, type Vector } from "apache-arrow";
import { Checksums } from "./checksum.js";

/** Engines add floats in different orders. */
const RELATIVE_TOLERANCE = 1e-9;
/** What rounding can leave of the square of a difference that should be 0. */
const ABSOLUTE_TOLERANCE = 1e-20;

/** An answer with more rows takes too long to sort. */
export const MOST_COMPARED_ROWS = 150_000;

type Value = number | bigint | string | boolean | null;

interface ColumnPair {
  readonly name: string;
  readonly isFloat: boolean;
  readonly expected: ArrayLike<Value>;
  readonly actual: ArrayLike<Value>;
}

/** What is kept of an answer: its checksums, and its rows too if they are few. */
export interface Digest {
  readonly names: readonly PropertyKey[];
  readonly rowCount: number;
  readonly checksums: Checksums;
  readonly table: Table | undefined;
}

export async function digestOf(
  parts: AsyncIterable<Table> | Iterable<Table>,
  sortedBy: readonly string[] = [],
  mostRows: number = MOST_COMPARED_ROWS,
): Promise<Digest> {
  const checksums = new Checksums(sortedBy);
  const kept: Table[] = [];
  let rowCount = 0;
  for await (const part of parts) {
    rowCount += part.numRows;
    if (rowCount <= mostRows || kept.length === 0) kept.push(part);
    for (const batch of part.batches) checksums.add(batch);
  }
  const table = rowCount <= mostRows ? kept[0]!.concat(...kept.slice(1)) : undefined;
  return { names: kept[0]!.schema.names, rowCount, checksums, table };
}

/** Describes how two answers differ, if they do. Where only checksums were kept, floats must agree exactly. */
export function compareDigests(expected: Digest, actual: Digest, sortedBy: readonly string[] = []): string | undefined {
  if (expected.table && actual.table) return findDifference(expected.table, actual.table, sortedBy);
  const inShape = findDifferenceInShape(expected, actual);
  if (inShape) return inShape;
  const [wanted, found] = [expected.checksums, actual.checksums];
  const wrong = expected.names.filter((_, index) => found.columns[index] !== wanted.columns[index]);
  if (wrong.length > 0) return `there are other values in ${wrong.join(", ")}`;
  if (found.rows !== wanted.rows) return "each column has the right values, but not in the right rows";
  return found.order === wanted.order ? undefined : "the rows are in another order";
}

type Shape = Pick<Digest, "names" | "rowCount">;

const shapeOf = ({ schema, numRows }: Table): Shape => ({ names: schema.names, rowCount: numRows });

function findDifferenceInShape({ names, rowCount }: Shape, actual: Shape): string | undefined {
  if (names.join() !== actual.names.join()) return `the columns are ${actual.names.join()}, not ${names.join()}`;
  return actual.rowCount === rowCount ? undefined : `there are ${actual.rowCount} rows, not ${rowCount}`;
}

/**
 * Describes the first difference between two answers, if they have one. Values are compared, not their Arrow types.
 * Rows that tie on the `sortedBy` columns may come in any order.
 */
export function findDifference(expected: Table, actual: Table, sortedBy: readonly string[] = []): string | undefined {
  const { names } = expected.schema;
  const inShape = findDifferenceInShape(shapeOf(expected), shapeOf(actual));
  if (inShape) return inShape;

  const columns = names.map((name) => pairUp(String(name), expected.getChild(name)!, actual.getChild(name)!));
  // Exact columns come first, so that rounding cannot change how rows are matched up.
  columns.sort((a, b) => Number(a.isFloat) - Number(b.isFloat));
  const keys = columns.filter((column) => sortedBy.includes(column.name));
  const ties = (a: number, b: number): boolean => keys.every((key) => agree(key, key.expected[a]!, key.expected[b]!));

  for (let start = 0, end = 0, rows = expected.numRows; start < rows; start = end) {
    while (end < rows && ties(start, end)) end++;
    const difference = findDifferenceInAnyOrder(columns, start, end);
    if (difference) return difference;
  }
  return undefined;
}

function findDifferenceInAnyOrder(columns: readonly ColumnPair[], start: number, end: number): string | undefined {
  const expectedRows = sortRows(columns, "expected", start, end);
  const actualRows = sortRows(columns, "actual", start, end);
  for (let index = 0; index < expectedRows.length; index++) {
    for (const column of columns) {
      const expected = column.expected[expectedRows[index]!]!;
      const actual = column.actual[actualRows[index]!]!;
      if (!agree(column, expected, actual)) {
        return `${column.name} in row ${actualRows[index]} is ${actual}, not ${expected}`;
      }
    }
  }
  return undefined;
}

function sortRows(columns: readonly ColumnPair[], side: "expected" | "actual", start: number, end: number): number[] {
  const rows: number[] = [];
  for (let row = start; row < end; row++) rows.push(row);
  return rows.sort((a, b) => {
    for (const column of columns) {
      const order = compareValues(column[side][a]!, column[side][b]!);
      if (order !== 0) return order;
    }
    return 0;
  });
}

function compareValues(a: Value, b: Value): number {
  if (a === null || b === null) return Number(a === null) - Number(b === null);
  if (a < b) return -1;
  return a > b ? 1 : Number(Number.isNaN(a)) - Number(Number.isNaN(b));
}

function agree({ isFloat }: ColumnPair, a: Value, b: Value): boolean {
  if (a === b || Object.is(a, b)) return true;
  if (!isFloat || typeof a !== "number" || typeof b !== "number") return false;
  return Math.abs(a - b) < ABSOLUTE_TOLERANCE + RELATIVE_TOLERANCE * Math.min(Math.abs(a), Math.abs(b));
}

function pairUp(name: string, expected: Vector, actual: Vector): ColumnPair {
  return { name, isFloat: DataType.isFloat(expected.type), expected: readValues(expected), actual: readValues(actual) };
}

function readValues(vector: Vector): ArrayLike<Value> {
  const { type } = vector;
  const holdsNumbers = DataType.isFloat(type) || (DataType.isInt(type) && type.bitWidth < 64);
  if (holdsNumbers && vector.nullCount === 0) return vector.toArray();
  return Array.from(vector, (value: Value) =>
    typeof value === "bigint" && Number.isSafeInteger(Number(value)) ? Number(value) : value,
  );
}
