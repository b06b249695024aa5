import { inspect } from "node:util";
import type { Column } from "../../../ir/expr/node.js";
import type { Count, SortKey } from "../../../ir/plan/nodes.js";
import { INTEGER_RANGES } from "../../../runtime/contract/column-type.js";
import { ColumnSelector, type Candidates } from "../../dsl/selector.js";
import { ArgumentError } from "../../dsl/type-arguments.js";
import type { Build } from "../build.js";
import { parameterOf, rejectParameter } from "./parameters.js";

export type NamedColumns = ReadonlyMap<string, Column>;

const LISTED_COLUMNS = 20;

export function describeArgument(build: Build, value: unknown): string {
  if (value instanceof ColumnSelector) return value.text;
  return inspect(rejectParameter(build, value), { depth: 0, breakLength: Infinity });
}

export function checkName(build: Build, name: unknown, role: "table" | "column" | "parameter" | "function"): string {
  if (typeof name === "string" && name.isWellFormed() && (name !== "" || role === "column")) return name;
  const message = `${describeArgument(build, name)} cannot be the name of a ${role}.`;
  throw build.error("invalidArgument", message, "Use a string of valid Unicode that is not empty.");
}

function suggestColumns(columns: NamedColumns): string {
  const listed = [...columns.keys()].slice(0, LISTED_COLUMNS).map((each) => JSON.stringify(each));
  return `Use one of ${listed.join(", ")}${columns.size > LISTED_COLUMNS ? ", …" : "."}`;
}

export function findColumn(build: Build, columns: NamedColumns, name: unknown): Column {
  const column = columns.get(checkName(build, name, "column"));
  if (column) return column;
  throw build.error("unknownColumn", `There is no column ${JSON.stringify(name)} here.`, suggestColumns(columns));
}

export function withoutDuplicates(
  build: Build,
  entries: Iterable<readonly [string, Column]>,
  suggestion: string = "Give one of them another name, or drop it first.",
): NamedColumns {
  const columns = new Map<string, Column>();
  for (const [name, column] of entries) {
    if (columns.has(name)) {
      const message = `There would be two columns named ${JSON.stringify(name)}.`;
      throw build.error("duplicateColumn", message, suggestion);
    }
    columns.set(name, column);
  }
  return columns;
}

export function candidatesOf(columns: NamedColumns): Candidates {
  return { names: [...columns.keys()], typeOf: (name) => columns.get(name)!.type };
}

function pickedBy(build: Build, columns: NamedColumns, selector: ColumnSelector<unknown>): readonly string[] {
  try {
    return selector.pick({ ...candidatesOf(columns), refuse: (name) => findColumn(build, columns, name) });
  } catch (error) {
    throw error instanceof ArgumentError
      ? build.error("invalidArgument", `${error.message}.`, error.suggestion)
      : error;
  }
}

/** Puts names in place of selectors, but none that is given elsewhere in the list. */
function expandSelectors(build: Build, columns: NamedColumns, given: readonly unknown[]): unknown[] {
  const taken = new Set(given);
  return given.flatMap((each) =>
    each instanceof ColumnSelector
      ? pickedBy(build, columns, each).filter((name) => !taken.has(name) && taken.add(name))
      : [each],
  );
}

/** The same where to pick nothing would silently change what a step means, as with its keys. */
export function expandKeys(build: Build, columns: NamedColumns, given: readonly unknown[]): unknown[] {
  const names = expandSelectors(build, columns, given);
  if (names.length > 0 || given.length === 0) return names;
  const message = `${given.map((each) => describeArgument(build, each)).join(", ")} picks no column here.`;
  throw build.error("unknownColumn", message, suggestColumns(columns));
}

export function pickColumns(build: Build, columns: NamedColumns, names: readonly unknown[]): NamedColumns {
  return withoutDuplicates(
    build,
    expandSelectors(build, columns, names).map((name) => [name as string, findColumn(build, columns, name)]),
  );
}

/** The columns of a step that needs at least one. */
export function pickSome(build: Build, method: string, columns: NamedColumns, names: readonly unknown[]): NamedColumns {
  if (names.length > 0) return pickColumns(build, columns, expandKeys(build, columns, names));
  throw build.error("invalidArgument", `${method} needs a column.`, "Give a name or a selector.");
}

/** The named columns, or all of them if no name is given. */
export function namedOrAll(build: Build, columns: NamedColumns, names: readonly unknown[]): NamedColumns {
  return names.length > 0 ? pickColumns(build, columns, [...new Set(names)]) : columns;
}

const isOrder = (key: unknown): boolean => typeof key === "object" && key !== null && !(key instanceof ColumnSelector);

/** One key, or one for each column that its selector picks. */
export function expandOrder(build: Build, columns: NamedColumns, key: unknown): SortKey[] {
  const order = (isOrder(key) ? key : { column: key }) as Record<string, unknown>;
  const { column, descending = false, nulls = "last" } = order;
  if (nulls !== "first" && nulls !== "last") {
    const message = `Nulls cannot go ${describeArgument(build, nulls)}.`;
    throw build.error("invalidArgument", message, 'Write { nulls: "first" } or { nulls: "last" }.');
  }
  return expandKeys(build, columns, [column]).map((name) => ({
    column: findColumn(build, columns, name),
    descending: Boolean(rejectParameter(build, descending)),
    nullsFirst: nulls === "first",
  }));
}

export function sortKeysOf(build: Build, columns: NamedColumns, orders: readonly unknown[]): SortKey[] {
  if (orders.length > 0) return orders.flatMap((order) => expandOrder(build, columns, order));
  throw build.error("invalidArgument", "sort needs a key.", 'Write sort("a") or sort("a", desc("b")).');
}

/** The keys of `topK`. Each must give its direction, as "top" suggests the opposite of a sort's default. */
export function rankingOf(build: Build, columns: NamedColumns, orders: readonly unknown[]): SortKey[] {
  if (orders.length > 0 && orders.every(isOrder)) return sortKeysOf(build, columns, orders);
  const suggestion = 'Write topK(3, desc("a")) for the greatest, or topK(3, asc("a")) for the least.';
  throw build.error("invalidArgument", "topK needs keys, each with its direction.", suggestion);
}

export function rowCountOf(build: Build, count: unknown): Count {
  const parameter = parameterOf(build, count);
  if (parameter) {
    const { kind, nullable } = parameter.type;
    if (!nullable && INTEGER_RANGES[kind] && !["date", "i64", "u64"].includes(kind)) return parameter;
    const message = `The parameter ${parameter.name} cannot be a number of rows.`;
    throw build.error("invalidArgument", message, "Declare it as t.int, or as another integer type of up to 32 bits.");
  }
  if (Number.isSafeInteger(count) && (count as number) >= 0) return Math.abs(count as number);
  const message = `${describeArgument(build, count)} is not a number of rows.`;
  throw build.error("invalidArgument", message, "Give a whole number from 0 up, or an integer parameter.");
}
