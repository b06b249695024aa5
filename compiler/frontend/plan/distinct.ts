// Steps that find the rows with equal keys. Nulls equal each other here, as in a group.
import { call, int, not, readColumn } from "../../../ir/expr/build.js";
import type { Build } from "../build.js";
import { expandKeys, namedOrAll, withoutDuplicates, type NamedColumns } from "./arguments.js";
import { apartFrom, define, replaced, withColumn } from "./columns.js";
import { joinOf, marked } from "./join-keys.js";
import { aggregated, measureOf } from "./measures.js";
import { Options } from "./options.js";
import { ascending, descending, sorted } from "./row-order.js";
import { filtered, project, type Relation } from "./steps.js";

function keysOf(build: Build, { columns }: Relation, names: readonly unknown[]): NamedColumns {
  if (columns.size > 0) return namedOrAll(build, columns, expandKeys(build, columns, names));
  throw build.error("invalidArgument", "This frame has no column to compare rows by.", "Keep at least one column.");
}

export function distinctStep(build: Build, input: Relation, names: readonly unknown[], given: unknown): Relation {
  const keep = new Options(build, "distinct", ["keep"], given).choice("keep", ["first", "last", "none"]) ?? "first";
  const keys = new Set(keysOf(build, input, names).values());
  const others = [...new Set(input.columns.values())].filter((column) => !keys.has(column));
  const picks = new Map(
    others.map((column) => [column, measureOf(build, keep === "last" ? "lastRow" : "firstRow", column)]),
  );
  const columns = replaced(input.columns, (column) => picks.get(column)?.column);
  if (keep !== "none") return { plan: aggregated(input.plan, keys, [...picks.values()]), columns };
  const count = measureOf(build, "count");
  const groups = aggregated(input.plan, keys, [...picks.values(), count]);
  return project(filtered(groups, call("eq", readColumn(count.column), int(1))), columns);
}

export function valueCountsStep(build: Build, input: Relation, names: readonly unknown[]): Relation {
  const keys = keysOf(build, input, names);
  const count = measureOf(build, "count");
  const order = [descending(count.column), ...[...keys.values()].map(ascending)];
  return {
    plan: sorted(aggregated(input.plan, keys.values(), [count]), order),
    columns: withoutDuplicates(build, [...keys, ["count", count.column]]),
  };
}

export function repeatFlagStep(
  build: Build,
  input: Relation,
  name: unknown,
  names: readonly unknown[],
  flagged: "duplicate" | "unique",
): Relation {
  const keys = keysOf(build, input, names);
  const count = measureOf(build, "count");
  const groups = aggregated(input.plan, keys.values(), [count]);
  const plan = filtered(groups, call("lt", int(1), readColumn(count.column)));
  const repeated = apartFrom([input.plan], { plan, columns: keys });
  const pairs = [...keys].map(([key, left]) => ({
    left,
    right: repeated.columns.get(key)!,
    leftName: key,
    rightName: key,
  }));
  const join = marked({ ...joinOf(build, input.plan, repeated.plan, pairs), matchNulls: true });
  const flag = flagged === "duplicate" ? join.mark : define("unique", "bool", not(readColumn(join.mark)));
  return withColumn(build, { ...input, plan: join }, name, flag);
}
