import { inspect } from "node:util";
import type { Column } from "../../../ir/expr/node.js";
import type { Count, SortKey } from "../../../ir/plan/nodes.js";
import { INTEGER_RANGES } from "../../../runtime/contract/column-type.js";
import type { Build } from "../build.js";
import { parameterOf, rejectParameter } from "./parameters.js";

export type NamedColumns = ReadonlyMap<string, Column>;

const LISTED_COLUMNS = 20;

export function describeArgument(build: Build, value: unknown): string {
  return inspect(rejectParameter(build, value), { depth: 0, breakLength: Infinity });
}

export function checkName(build: Build, name: unknown, role: "table" | "column" | "parameter" | "function"): string {
  if (typeof name === "string" && name.isWellFormed() && (name !== "" || role === "column")) return name;
  const message = `${describeArgument(build, name)} cannot be the name of a ${role}.`;
  throw build.error("invalidArgument", message, "Use a string of valid Unicode that is not empty.");
}

export function findColumn(build: Build, columns: NamedColumns, name: unknown): Column {
  const column = columns.get(checkName(build, name, "column"));
  if (column) return column;
  const listed = [...columns.keys()].slice(0, LISTED_COLUMNS).map((each) => JSON.stringify(each));
  const suggestion = `Use one of ${listed.join(", ")}${columns.size > LISTED_COLUMNS ? ", …" : "."}`;
  throw build.error("unknownColumn", `There is no column ${JSON.stringify(name)} here.`, suggestion);
}

export function withoutDuplicates(build: Build, entries: Iterable<readonly [string, Column]>): NamedColumns {
  const columns = new Map<string, Column>();
  for (const [name, column] of entries) {
    if (columns.has(name)) {
      const message = `There would be two columns named ${JSON.stringify(name)}.`;
      throw build.error("duplicateColumn", message, "Give one of them another name, or drop it first.");
    }
    columns.set(name, column);
  }
  return columns;
}

export function pickColumns(build: Build, columns: NamedColumns, names: readonly unknown[]): NamedColumns {
  return withoutDuplicates(
    build,
    names.map((name) => [name as string, findColumn(build, columns, name)]),
  );
}

/** The named columns, or all of them if no name is given. */
export function namedOrAll(build: Build, columns: NamedColumns, names: readonly unknown[]): NamedColumns {
  return names.length > 0 ? pickColumns(build, columns, [...new Set(names)]) : columns;
}

export function sortKeyOf(build: Build, columns: NamedColumns, key: unknown): SortKey {
  const order = (typeof key === "object" && key ? key : { column: key }) as Record<string, unknown>;
  const { column, descending = false, nulls = "last" } = order;
  if (nulls !== "first" && nulls !== "last") {
    const message = `Nulls cannot go ${describeArgument(build, nulls)}.`;
    throw build.error("invalidArgument", message, 'Write { nulls: "first" } or { nulls: "last" }.');
  }
  return {
    column: findColumn(build, columns, column),
    descending: Boolean(rejectParameter(build, descending)),
    nullsFirst: nulls === "first",
  };
}

export function sortKeysOf(build: Build, columns: NamedColumns, orders: readonly unknown[]): SortKey[] {
  if (orders.length > 0) return orders.map((order) => sortKeyOf(build, columns, order));
  throw build.error("invalidArgument", "sort needs a key.", 'Write sort("a") or sort("a", desc("b")).');
}

/** The keys of `topK`. Each must give its direction, as "top" suggests the opposite of a sort's default. */
export function rankingOf(build: Build, columns: NamedColumns, orders: readonly unknown[]): SortKey[] {
  if (orders.length > 0 && orders.every((order) => typeof order !== "string"))
    return sortKeysOf(build, columns, orders);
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
