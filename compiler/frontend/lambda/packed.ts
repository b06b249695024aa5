// What lambdas read of lists, arrays, structs and binary values whose contents are known only at run time.
import { and, call, inRange, int, TRUE } from "../../../ir/expr/build.js";
import type { Expr } from "../../../ir/expr/node.js";
import { byteAt, countOf, elementOf, fieldOf } from "../../../ir/expr/packed.js";
import { fromHost } from "./host.js";
import type { Machine } from "./machine.js";
import { INDEXES } from "./sequences/sequence.js";
import {
  choose,
  describeAtom,
  numberValue,
  UNDEFINED,
  valueOfSlot,
  widened,
  type Atom,
  type BigintAtom,
  type NumberAtom,
  type PackedAtom,
  type Value,
} from "./value.js";

export const isBinary = ({ type }: PackedAtom): boolean => type.logical!.name === "binary";

/** The names of a struct's fields. Nothing else has any. */
export function fieldNamesOf(atom: Atom): string[] | undefined {
  const logical = atom.kind === "packed" ? atom.type.logical : undefined;
  return logical?.name === "struct" ? logical.fields.map(({ name }) => name) : undefined;
}

/** Whether it is a list, an array or a binary value. */
export function isPackedSequence(atom: Atom): boolean {
  return atom.kind === "packed" && atom.type.logical!.name !== "struct";
}

export function lengthOfPacked(atom: PackedAtom): Expr {
  return isBinary(atom) ? call("byteLength", atom.expr) : countOf(atom.type, atom.expr);
}

/** It is arbitrary if there is no such element. */
export function uncheckedElement(atom: PackedAtom, index: Expr): Value {
  if (!isBinary(atom)) return valueOfSlot(elementOf(atom.type, atom.expr, index));
  return valueOfSlot({ type: { kind: "u8", nullable: false }, value: byteAt(atom.expr, index), valid: TRUE });
}

/** The element at an `int`, or undefined if there is none or `isIndex` fails. */
function packedElementAt(atom: PackedAtom, index: Expr, isIndex: Expr = TRUE): Value {
  const isInside = and(isIndex, call("le", int(0), index), call("lt", index, lengthOfPacked(atom)));
  return choose(isInside, uncheckedElement(atom, index), UNDEFINED);
}

/** A key as an `int`, and whether it is that. */
export function indexOfKey(key: NumberAtom | BigintAtom): [index: Expr, isIndex: Expr] {
  const exact = key.kind === "number" ? key.whole : key.expr;
  if (exact) return [call("narrow", widened(exact)), exact.type === "wide" ? inRange(exact, INDEXES) : TRUE];
  const index = call("toInt32", key.expr);
  return [index, call("eq", call("toFloat", index), key.expr)];
}

export function getPackedProperty(m: Machine, atom: PackedAtom, key: string): Value {
  const names = fieldNamesOf(atom);
  if (names?.includes(key)) return valueOfSlot(fieldOf(atom.type, atom.expr, names.indexOf(key)));
  if (names) return fromHost(m, Reflect.get({}, key));
  if (key === "length" || (key === "byteLength" && isBinary(atom))) return numberValue(lengthOfPacked(atom));
  if (/^(0|[1-9]\d*)$/.test(key)) return packedElementAt(atom, int(Math.min(Number(key), 2 ** 31)));
  if (isBinary(atom) && (key === "buffer" || key === "byteOffset"))
    return m.refuse("unsupportedValue", `A lambda cannot use the ${key} of a binary value.`, "Index its bytes.");
  return fromHost(m, Reflect.get(isBinary(atom) ? new Uint8Array() : [], key));
}

export function refuseUnknownLength(m: Machine, atom: Atom): Value {
  const message = `The number of elements must be known at build time here, but that of ${describeAtom(atom)} depends on the row.`;
  return m.refuse("unsupportedValue", message, "Pick the elements that you need, as in [xs[0], xs[1]].");
}
