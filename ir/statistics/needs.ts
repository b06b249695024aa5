import type { Field } from "../../runtime/contract/column-type.js";
import { isInput } from "../../runtime/contract/manifest.js";
import type { Column } from "../expr/node.js";
import { columnsOf } from "../expr/traverse.js";
import type { Plan, Query, Table } from "../plan/nodes.js";
import { nodesOf } from "../plan/traverse.js";

/** The columns that the number of a node's rows depends on. */
function decidingColumns(plan: Plan): Iterable<Column> {
  if (plan.kind === "filter") return columnsOf([plan.predicate]);
  if (plan.kind === "aggregate") return plan.keys;
  if (plan.kind === "window") return plan.partitionBy;
  if (plan.kind !== "join") return [];
  return [...plan.keys.flatMap(({ left, right }) => [left, right]), ...columnsOf([plan.condition])];
}

/** Each column that a node defines from others, and those. */
function derivations(plan: Plan): [Column, Iterable<Column>][] {
  if (plan.kind === "project")
    return plan.define.map(({ column, value, valid }) => [column, columnsOf([value, valid])]);
  if (plan.kind === "join") return plan.padded.map(({ column, source }) => [column, [source]]);
  if (plan.kind !== "concat") return [];
  return plan.columns.map((column, index) => [column, plan.parts.map(({ columns }) => columns[index]!)]);
}

/** The tables that some queries as written read, each with only the columns that keys and predicates come from. */
export function neededColumns(queries: readonly Query[]): Table[] {
  const nodes = [...new Set(queries.flatMap(({ plan }) => nodesOf(plan)))];
  const sources = new Map(nodes.flatMap(derivations));
  const needed = new Set(nodes.flatMap((node) => [...decidingColumns(node)]));
  for (const column of needed) for (const source of sources.get(column) ?? []) needed.add(source);

  const tables = new Map<string, Map<string, Field>>();
  for (const { table, columns } of nodes.filter((node) => node.kind === "scan")) {
    const fields = tables.get(table.name) ?? tables.set(table.name, new Map()).get(table.name)!;
    for (const { name, type } of columns.filter((column) => needed.has(column))) {
      // Two queries may declare a column differently, and either way reads it.
      if (!fields.has(name)) fields.set(name, { name, type });
    }
  }
  return [...tables].map(([name, fields]) => ({ name, columns: [...fields.values()] })).filter(isInput);
}
