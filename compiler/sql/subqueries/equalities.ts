import type { Column, Expr } from "../../../ir/expr/node.js";
import { readColumn } from "../../../ir/expr/build.js";
import { argsOf } from "../../../ir/expr/simplify.js";
import { columnsOf, substituter } from "../../../ir/expr/traverse.js";
import { keyColumn } from "../../../ir/passes/join-keys.js";
import type { Definition } from "../../../ir/plan/nodes.js";

interface Keys {
  readonly keys: readonly Column[];
  /** Those of the keys that must be computed. */
  readonly definitions: readonly Definition[];
  /** The same conditions, which read no inner column but the keys. */
  readonly conditions: readonly Expr[];
}

/** Gives nothing unless each condition equates an inner value with an outer one, or reads no inner column. */
export function asKeys(given: readonly Expr[], inner: readonly Column[], outer: readonly Column[]): Keys | undefined {
  const reads = (expr: Expr, columns: readonly Column[]): boolean =>
    [...columnsOf([expr])].some((column) => columns.includes(column));
  const definitions: Definition[] = [];
  const keys = new Map<Expr, Column>();
  for (const condition of given.filter((each) => reads(each, inner))) {
    const sides = argsOf(condition, "eq") ?? [];
    const own = sides.find((side) => !reads(side, outer));
    if (!own || own.type === "wide" || sides.every((side) => reads(side, inner))) return undefined;
    if (!keys.has(own)) keys.set(own, keyColumn(own, definitions));
  }
  const rename = substituter(new Map([...keys].map(([value, key]) => [value, readColumn(key)])));
  return { keys: [...new Set(keys.values())], definitions, conditions: given.map(rename) };
}
