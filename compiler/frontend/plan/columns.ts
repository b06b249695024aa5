// Columns that the front end adds to a plan for its own use.
import { call, readColumn, TRUE } from "../../../ir/expr/build.js";
import { newColumn, valueTypeOf, type Column, type Expr } from "../../../ir/expr/node.js";
import { fitsIn } from "../../../ir/expr/range.js";
import type { Definition, Plan } from "../../../ir/plan/nodes.js";
import { schemaOf } from "../../../ir/plan/traverse.js";
import { INTEGER_RANGES, type ColumnKind } from "../../../runtime/contract/column-type.js";
import { project, type Relation } from "./steps.js";

/** The kinds that a lambda reads as `number`, dates aside, from the narrowest. */
const NUMBER_KINDS: readonly ColumnKind[] = ["i8", "u8", "i16", "u16", "i32", "u32", "int", "f32", "f64"];

export const isFloat = (kind: ColumnKind): boolean => kind === "f32" || kind === "f64";
export const isBigint = (kind: ColumnKind): boolean => kind === "i64" || kind === "u64";
export const isNumber = (kind: ColumnKind): boolean => NUMBER_KINDS.includes(kind);

function holds(outer: ColumnKind, inner: ColumnKind): boolean {
  if (outer === inner || outer === "f64") return true;
  return !isFloat(outer) && !isFloat(inner) && fitsIn(INTEGER_RANGES[inner]!, INTEGER_RANGES[outer]!);
}

/** The narrowest kind that holds the values of all of `kinds`, and that a lambda reads as it reads them. */
export function commonKind(...kinds: ColumnKind[]): ColumnKind | undefined {
  if (kinds.every((kind) => kind === kinds[0])) return kinds[0];
  return kinds.every(isNumber) ? NUMBER_KINDS.find((outer) => kinds.every((kind) => holds(outer, kind))) : undefined;
}

export const validOf = (column: Column): Expr => readColumn(column, "valid");

/** A column's value, as a column of a kind that holds it would store it. */
export function valueAs(column: Column, kind: ColumnKind): Expr {
  const value = readColumn(column);
  return isFloat(kind) && valueTypeOf(column.type) === "int" ? call("toFloat", value) : value;
}

export function define(name: string, kind: ColumnKind, value: Expr, valid: Expr = TRUE): Definition {
  return { column: newColumn(name, { kind, nullable: valid !== TRUE }), value, valid };
}

export function copyOf(column: Column, kind = column.type.kind): Definition {
  return define(column.name, kind, valueAs(column, kind), validOf(column));
}

/** Keeps every column of a plan and adds some. */
export function extended(input: Plan, definitions: readonly Definition[]): Plan {
  return definitions.length > 0 ? { kind: "project", input, keep: schemaOf(input), define: definitions } : input;
}

/** The same rows in a plan that gives no column of `others`, so that one node can read them all. */
export function apartFrom(others: readonly Plan[], relation: Relation): Relation {
  const taken = new Set(others.flatMap(schemaOf));
  if (!schemaOf(relation.plan).some((column) => taken.has(column))) return relation;
  const shared = [...new Set(relation.columns.values())].filter((column) => taken.has(column));
  const copies = new Map(shared.map((column) => [column, copyOf(column)]));
  const columns = [...relation.columns].map(([name, column]) => [name, copies.get(column)?.column ?? column] as const);
  return project(relation.plan, new Map(columns), [...copies.values()]);
}
