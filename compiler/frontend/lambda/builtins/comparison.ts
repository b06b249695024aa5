// `equals` and `compare`, which look at the contents of bytes, arrays and objects.
import { and, assumeRange, call, FALSE, int, loop, loopVariable, not, or, select } from "../../../../ir/expr/build.js";
import { wellFormed } from "../../../../ir/expr/halves.js";
import type { Expr } from "../../../../ir/expr/node.js";
import { equalityKeyOf, orderKeyOf } from "../../../../ir/expr/packed.js";
import { isSameType } from "../../../../ir/expr/types.js";
import { MAX_TYPE_DEPTH } from "../../../../runtime/contract/column-type.js";
import { compare, equals } from "../../../dsl/comparison.js";
import { compareNumerics } from "../compare.js";
import type { Machine } from "../machine.js";
import { bytesOf, elementsOf, nestedKindOf, ownKeysOf, ownValue } from "../objects.js";
import { elementAt, runtimeSequenceOf, uncheckedAt } from "../sequences/reading.js";
import type { Sequence } from "../sequences/sequence.js";
import { indexable } from "../sequences/storage.js";
import { revive } from "../snapshots.js";
import { checkComparison } from "../units.js";
import {
  booleanValue,
  describeAtom,
  isNullish,
  numberValue,
  UNDEFINED,
  type Atom,
  type BigintAtom,
  type NumberAtom,
  type Value,
} from "../value.js";
import type { BuiltinEntry } from "./builtin.js";

const [BEFORE, SAME, AFTER] = [int(-1), int(0), int(1)];
const ORDERS = { min: -1n, max: 1n };

const isSame = (order: Expr): Expr => call("eq", order, SAME);
const orderOf = (isBefore: Expr, isAfter: Expr): Expr => select(isBefore, BEFORE, select(isAfter, AFTER, SAME));
const orderInts = (a: Expr, b: Expr): Expr => orderOf(call("lt", a, b), call("lt", b, a));
const orderBytes = (a: Expr, b: Expr): Expr => orderInts(call("compareBytes", a, b), SAME);

/** The first that is not `SAME`, or else `last`. */
function firstOf(orders: readonly Expr[], last: Expr): Expr {
  return orders.reduceRight((later, order) => select(isSame(order), later, order), last);
}

function orderNumerics(m: Machine, a: NumberAtom | BigintAtom, b: NumberAtom | BigintAtom): Expr {
  checkComparison(m, a, b);
  const isNaN = ({ expr }: NumberAtom | BigintAtom): Expr =>
    expr.type === "float" ? not(call("eq", expr, expr)) : FALSE;
  const isBefore = (x: typeof a, y: typeof b): Expr => or(compareNumerics("lt", x, y), and(isNaN(y), not(isNaN(x))));
  return orderOf(isBefore(a, b), isBefore(b, a));
}

/** Goes through the elements of both until two differ. */
function orderInLoop(m: Machine, a: Sequence, b: Sequence, depth: number): Expr {
  const [first, second] = [a.length!, b.length!];
  if (a.element.length === 0 || b.element.length === 0) return orderInts(first, second);
  const isInBoth = (index: Expr): Expr => and(call("lt", index, first), call("lt", index, second));
  const [index, found] = [loopVariable("int"), loopVariable("int", ORDERS)];
  const order = orderValues(m, revive(m, uncheckedAt(a, index)), revive(m, uncheckedAt(b, index)), depth);
  const next = call("add", index, int(1));
  const [, result] = loop({
    variables: [index, found],
    enter: isInBoth(int(0)),
    again: and(isSame(order), isInBoth(next)),
    initials: [int(0), SAME],
    nexts: [next, order],
  });
  return firstOf([result!], orderInts(first, second));
}

function orderSequences(m: Machine, a: Atom, b: Atom, depth: number): Expr {
  const sequences = [a, b].map((atom) => runtimeSequenceOf(m, atom)).map((each) => each && indexable(each));
  if (sequences[0] && sequences[1]) return orderInLoop(m, sequences[0], sequences[1], depth);
  const [first, second] = [a, b].map((atom, side) => {
    const sequence = sequences[side];
    const listed = sequence ? undefined : (elementsOf(m, atom) ?? []);
    return {
      most: listed?.length ?? Infinity,
      length: listed ? int(listed.length) : sequence!.length!,
      at: (index: number): Value => listed?.[index] ?? elementAt(m, sequence!, int(index)),
    };
  });
  const orders = Array.from({ length: Math.min(first!.most, second!.most) }, (_, index) => {
    const isInBoth = and(call("lt", int(index), first!.length), call("lt", int(index), second!.length));
    return select(isInBoth, orderValues(m, first!.at(index), second!.at(index), depth), SAME);
  });
  return firstOf(orders, orderInts(first!.length, second!.length));
}

/** The bytes of two values, in a form that can be compared, if both have the same. */
function comparableBytes(a: Atom, b: Atom, form: typeof orderKeyOf): [Expr, Expr] | undefined {
  if (nestedKindOf(a) === "binary" && nestedKindOf(b) === "binary") return [bytesOf(a), bytesOf(b)];
  if (a.kind !== "packed" || b.kind !== "packed" || !isSameType(a.type, b.type)) return undefined;
  return [form(a.type, wellFormed(a.expr, a.type)), form(b.type, wellFormed(b.expr, b.type))];
}

function orderAtoms(m: Machine, a: Atom, b: Atom, depth: number): Expr {
  m.spend(1);
  if (isNullish(a) || isNullish(b)) return int(Number(isNullish(a)) - Number(isNullish(b)));
  if (a.kind === "boolean" && b.kind === "boolean") return orderOf(and(not(a.expr), b.expr), and(a.expr, not(b.expr)));
  if ((a.kind === "number" || a.kind === "bigint") && (b.kind === "number" || b.kind === "bigint"))
    return orderNumerics(m, a, b);
  if (a.kind === "string" && b.kind === "string") return orderBytes(wellFormed(a.expr), wellFormed(b.expr));
  const bytes = comparableBytes(a, b, orderKeyOf);
  if (bytes) return orderBytes(...bytes);

  const kinds = [nestedKindOf(a), nestedKindOf(b)];
  if (depth >= MAX_TYPE_DEPTH)
    m.abandon("tooLarge", `These values are nested more than ${MAX_TYPE_DEPTH} deep.`, "Compare their parts.");
  if (kinds.every((kind) => kind === "list" || kind === "binary")) return orderSequences(m, a, b, depth + 1);
  if (kinds.every((kind) => kind === "struct")) {
    const keys = [...new Set([...ownKeysOf(a), ...ownKeysOf(b)])];
    const orders = keys.map((key) => orderValues(m, ownValue(m, a, key), ownValue(m, b, key), depth + 1));
    return firstOf(orders, SAME);
  }
  const message = `A lambda cannot compare ${describeAtom(a)} with ${describeAtom(b)}.`;
  m.refuse("unsupportedValue", message, "Give both values the same shape.");
  return SAME;
}

const forEachPair = (m: Machine, left: Value, right: Value, run: (a: Atom, b: Atom) => Value): Value =>
  m.split(left, (a) => m.split(right, (b) => run(a, b)));

function orderValues(m: Machine, left: Value, right: Value, depth: number): Expr {
  const [order] = forEachPair(m, left, right, (a, b) => numberValue(orderAtoms(m, a, b, depth)));
  return order?.atom.kind === "number" ? assumeRange(order.atom.expr, ORDERS) : SAME;
}

function areEqual(m: Machine, a: Atom, b: Atom): Value {
  const bytes = comparableBytes(a, b, equalityKeyOf);
  return booleanValue(bytes ? call("eq", ...bytes) : isSame(orderAtoms(m, a, b, 0)));
}

export const COMPARISON_BUILTINS: BuiltinEntry[] = [
  [compare, (m, [a = UNDEFINED, b = UNDEFINED]) => forEachPair(m, a, b, (x, y) => numberValue(orderAtoms(m, x, y, 0)))],
  [equals, (m, [a = UNDEFINED, b = UNDEFINED]) => forEachPair(m, a, b, (x, y) => areEqual(m, x, y))],
];
