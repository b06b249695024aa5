// Finds a key that depends on the row among the many of a captured collection, in constant time.
import { assumeRange, call, constant, inRange, int, loopVariable, select } from "../../../ir/expr/build.js";
import type { Expr, ValueType } from "../../../ir/expr/node.js";
import { spanOf } from "../../../ir/expr/range.js";
import { substituter } from "../../../ir/expr/traverse.js";
import { integerAt, rangeOfAll } from "../lookup/constant-array.js";
import { MOST_COMPARISONS, positionAmong } from "../lookup/membership.js";
import { equals } from "./compare.js";
import { toText } from "./convert.js";
import { fromHost } from "./host.js";
import type { Machine } from "./machine.js";
import { snapshotAt } from "./sequences/sequence.js";
import { revive } from "./snapshots.js";
import { oncePerLambda, tableSequence } from "./tables.js";
import { choose, isPoisoned, isPrimitive, only, UNDEFINED, type Atom, type Value } from "./value.js";

const MISSING = int(-1);
/** Integers that fill this share of their range are their own slots. */
const DENSE_SHARE = 4n;

/** The index of an expression's value among distinct values of its type, or -1. */
function positionOf(expr: Expr, values: readonly (number | bigint | string | boolean)[]): Expr {
  if (expr.type === "wide") {
    const words = [1n, 1n << 64n].map((size) => ({
      expr: call("narrow", call("div", expr, constant("wide", size))),
      values: values.map((value) => BigInt.asIntN(64, (value as bigint) / size)),
    }));
    const signs = {
      expr: call("lt", expr, constant("wide", 0n)),
      values: values.map((value) => (value as bigint) < 0n),
    };
    return positionAmong([...words, signs]);
  }
  const range = expr.type === "int" ? rangeOfAll(values as bigint[]) : undefined;
  if (!range || range.max - range.min >= DENSE_SHARE * BigInt(values.length)) return positionAmong([{ expr, values }]);
  const slots = new Array<number>(Number(range.max - range.min) + 1).fill(-1);
  values.forEach((value, at) => (slots[Number((value as bigint) - range.min)] = at));
  return select(inRange(expr, range), integerAt(slots, call("sub", expr, int(range.min))), MISSING);
}

/** The same among keys of any type, which may repeat. Gives the first. */
function positionOfPrimitive(kind: string, expr: Expr, keys: readonly unknown[]): Expr {
  const firsts = new Map<number | bigint | string | boolean, number>();
  keys.forEach((key, at) => {
    if (typeof key !== kind || (expr.range && typeof key === "number" && !Number.isInteger(key))) return;
    const value = expr.range ? BigInt(key as number) : (key as number);
    const fits = !expr.range || (value >= expr.range.min && value <= expr.range.max);
    if (fits && !firsts.has(value)) firsts.set(value, at);
  });
  const own = positionOf(expr, [...firsts.keys()]);
  const positions = [...firsts.values()];
  if (positions.every((position, at) => position === at)) return own;
  return select(call("lt", own, int(0)), MISSING, integerAt(positions, own));
}

function finderFor(kind: string, type: ValueType, keys: readonly unknown[]): (expr: Expr) => Expr {
  const sought = loopVariable(type);
  const position = positionOfPrimitive(kind, sought, keys);
  return (expr) => substituter(new Map([[sought, expr]]))(position);
}

/**
 * The index of the first key that is the sought value as a `Map` compares them, or -1. `owner` must always come with
 * the same keys. Gives nothing after a reported mistake.
 */
export function positionInTable(m: Machine, owner: object, keys: readonly unknown[], sought: Value): Expr | undefined {
  if (isPoisoned(sought)) return undefined;
  const positionOfAtom = (atom: Atom): Expr => {
    if (isPrimitive(atom)) {
      const expr = (atom.kind === "number" && atom.whole) || atom.expr;
      return oncePerLambda(m, owner, `${atom.kind} ${expr.type}`, () => finderFor(atom.kind, expr.type, keys))(expr);
    }
    if (atom.kind === "host") return int(keys.indexOf(atom.value));
    if (atom.kind === "null" || atom.kind === "undefined")
      return int(keys.indexOf(atom.kind === "null" ? null : undefined));
    // No key is an object that a lambda made, but one from a row or a copy has no identity to tell.
    const object = keys.find((key) => typeof key === "object" && key !== null);
    if (object) equals(m, only(atom), fromHost(m, object));
    return MISSING;
  };
  const position = m
    .narrow(sought)
    .reduceRight((later, { when, atom }) => select(when, positionOfAtom(atom), later), MISSING);
  return assumeRange(position, spanOf(-1n, BigInt(keys.length)));
}

/** The value at a position, or undefined at -1. Gives nothing if the values are too unlike for a table. */
export function valueInTable(
  m: Machine,
  owner: object,
  values: readonly unknown[],
  position: Expr | undefined,
): Value | undefined {
  const table = position && oncePerLambda(m, owner, "values", () => tableSequence(m, values));
  return table && choose(call("le", int(0), position), revive(m, snapshotAt(table, position)), UNDEFINED);
}

/** `record[key]`, if the record has many properties and no getter. */
export function propertyInTable(m: Machine, record: object, key: Atom): Value | undefined {
  const properties = Object.entries(Object.getOwnPropertyDescriptors(record));
  if (properties.length <= MOST_COMPARISONS || properties.some(([, { get }]) => get)) return undefined;
  // A number is looked up as it is, without being formatted.
  const keys = properties.map(([name]) =>
    key.kind === "number" && String(Number(name)) === name ? Number(name) : name,
  );
  const position = positionInTable(m, record, keys, key.kind === "number" ? only(key) : toText(m, only(key)));
  return valueInTable(
    m,
    record,
    properties.map(([, { value }]) => value as unknown),
    position,
  );
}
