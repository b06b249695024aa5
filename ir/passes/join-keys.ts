import { INTEGER_RANGES, type ColumnKind } from "../../runtime/contract/column-type.js";
import { and, bool, call, FALSE, not, or, readColumn, select, TRUE, zeroOf } from "../expr/build.js";
import { allocates } from "../expr/cost.js";
import { newColumn, type Column, type Expr } from "../expr/node.js";
import { fitsIn } from "../expr/range.js";
import { argsOf } from "../expr/simplify.js";
import { columnsOf, hasLoop, substituter } from "../expr/traverse.js";
import { BINARY } from "../expr/types.js";
import type { Definition, Join, Plan, Query } from "../plan/nodes.js";
import { mapTrees, rewritePlan, schemaOf } from "../plan/traverse.js";
import type { Pass } from "../verify.js";
import { extended, readsOnly, split } from "./predicates.js";

/** A condition as pairs of values that are equal as keys, and what is left to test. */
interface Equality {
  readonly pairs: readonly (readonly [left: Expr, right: Expr])[];
  readonly rest: Expr;
}

function plainEquality(condition: Expr, join: Join): Equality | undefined {
  const args = argsOf(condition, "eq");
  if (!args || args[0]!.type === "wide" || args.some((arg) => columnsOf([arg]).size === 0)) return undefined;
  const [left, right] = [join.left, join.right].map((side) => args.find((arg) => readsOnly(arg, schemaOf(side))));
  if (!left || !right) return undefined;
  // NaN equals itself as a key, but not under `===`.
  return { pairs: [[left, right]], rest: left.type === "float" ? call("eq", right, right) : TRUE };
}

/** `===` between two nullable columns, under which null equals null. */
function nullableEquality(condition: Expr, join: Join): Equality | undefined {
  const columns = [...columnsOf([condition])];
  if (columns.length !== 2 || !columns.every(({ type }) => type.nullable)) return undefined;
  const ordered = schemaOf(join.left).includes(columns[0]!) ? columns : columns.toReversed();
  const valid = ordered.map((column) => readColumn(column, "valid"));
  const given = (...flags: boolean[]): Expr =>
    substituter(new Map(valid.map((flag, index) => [flag, bool(flags[index]!)])))(condition);
  if (given(false, false) !== TRUE || given(true, false) !== FALSE || given(false, true) !== FALSE) return undefined;
  const present = plainEquality(given(true, true), join);
  if (!present) return undefined;
  const [left, right] = present.pairs[0]!.map((value, index) => select(valid[index]!, value, zeroOf(value.type)));
  return {
    pairs: [
      [left!, right!],
      [valid[0]!, valid[1]!],
    ],
    rest: or(not(valid[1]!), present.rest),
  };
}

function kindOf({ type, range }: Expr): ColumnKind {
  if (type === "bool" || type === "string") return type;
  if (type === "float") return "f64";
  return (["i32", "int"] as const).find((kind) => fitsIn(range!, INTEGER_RANGES[kind]!)) ?? "i64";
}

/** Whether a string may hold bytes that are no text. */
function isPacked(value: Expr): boolean {
  return value.type === "string" && (allocates([value]) || [...columnsOf([value])].some(({ type }) => type.logical));
}

export function keyColumn(value: Expr, definitions: Definition[]): Column {
  if (value.kind === "column" && value.part === "value" && value.column.type.kind !== "u64") return value.column;
  const column = newColumn("key", isPacked(value) ? BINARY : { kind: kindOf(value), nullable: false });
  definitions.push({ column, value, valid: TRUE });
  return column;
}

/** Its sides may gain columns, which hold computed keys. */
export function keyedJoin(join: Join): Join {
  const keys = [...join.keys];
  const [onLeft, onRight]: [Definition[], Definition[]] = [[], []];
  const rest = split(join.condition).map((condition) => {
    const equality = !hasLoop([condition]) && (plainEquality(condition, join) ?? nullableEquality(condition, join));
    if (!equality) return condition;
    for (const pair of equality.pairs) {
      const key = { left: keyColumn(pair[0], onLeft), right: keyColumn(pair[1], onRight) };
      if (!keys.some(({ left, right }) => left === key.left && right === key.right)) keys.push(key);
    }
    return equality.rest;
  });
  const [left, right] = [extended(join.left, onLeft), extended(join.right, onRight)];
  return { ...join, left, right, keys, condition: and(...rest) };
}

function withKeys(join: Join): Plan {
  const keyed = keyedJoin(join);
  return keyed.left === join.left && keyed.right === join.right
    ? keyed
    : { kind: "project", input: keyed, keep: schemaOf(join), define: [] };
}

/** Turns each equality between the two sides of a join into a key, so that not every pair is tried. */
export const joinKeys: Pass<Query> = {
  name: "join-keys",
  run: (query) =>
    mapTrees(query, (tree) =>
      rewritePlan(tree, (plan) => (plan.kind === "join" && plan.checks.length === 0 ? withKeys(plan) : plan)),
    ),
};
