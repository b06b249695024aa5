import { and, call, constant, FALSE, inRange, or } from "../../../../ir/expr/build.js";
import type { Expr } from "../../../../ir/expr/node.js";
import { INT64_RANGE } from "../../../../ir/expr/range.js";
import { unsignedRange, type Range } from "../../../../runtime/contract/column-type.js";
import { isAmong, MOST_COMPARISONS } from "../../lookup/membership.js";
import { MIXED_RANGE } from "../bigints.js";
import { equals } from "../compare.js";
import { fromHost } from "../host.js";
import type { Machine } from "../machine.js";
import { isHostArray, withinLimit } from "../objects.js";
import type { Builtin } from "./builtin.js";
import { booleanValue, holdsWhere, isPoisoned, knownPrimitive, POISON, type Atom, type Value } from "../value.js";

type Tabled = number | bigint | string;

function isTabled(entry: unknown): entry is Tabled {
  return typeof entry === "number" || typeof entry === "bigint" || typeof entry === "string";
}

export function isAmongIntegers(expr: Expr, integers: readonly bigint[]): Expr {
  const within = ({ min, max }: Range): bigint[] => integers.filter((value) => value >= min && value <= max);
  if (expr.type === "int") return isAmong([{ expr, values: within(expr.range!) }]);
  // Each half is told apart by its low 64 bits.
  const halves = [{ min: INT64_RANGE.min, max: -1n }, unsignedRange(64)].map((half) => {
    const values = within(half).map((value) => BigInt.asIntN(64, value));
    return and(inRange(expr, half), isAmong([{ expr: call("narrow", expr), values }]));
  });
  const long = within(expr.range!).filter((value) => value < MIXED_RANGE.min || value > MIXED_RANGE.max);
  const words = [1n, 1n << 64n].map((size) => ({
    expr: call("narrow", call("div", expr, constant("wide", size))),
    values: long.map((value) => BigInt.asIntN(64, value / size)),
  }));
  return or(...halves, isAmong(words));
}

function isListed(atom: Atom, entries: readonly Tabled[]): Expr {
  const values = entries.filter((entry) => typeof entry === atom.kind);
  if (atom.kind === "string") return isAmong([{ expr: atom.expr, values }]);
  if (atom.kind === "bigint") return isAmongIntegers(atom.expr, values as bigint[]);
  if (atom.kind !== "number") return FALSE;
  if (!atom.whole) return isAmong([{ expr: atom.expr, values }]);
  return isAmongIntegers(atom.whole, values.filter(Number.isInteger).map(BigInt));
}

function entriesOf(atom: Atom): unknown[] {
  if (atom.kind !== "host") return [];
  const { value } = atom;
  if (value instanceof Set || value instanceof Map) return [...value.keys()];
  return isHostArray(value) ? Array.from(value) : [];
}

function searchLongCollection(m: Machine, receiver: Value, given: Value): Value | undefined {
  const sought = m.narrow(given);
  if (receiver.length !== 1 || knownPrimitive(sought) || isPoisoned(sought)) return undefined;
  const entries = entriesOf(receiver[0]!.atom);
  if (entries.length <= MOST_COMPARISONS) return undefined;

  const others = withinLimit(m, [...new Set(entries.filter((entry) => !isTabled(entry)))]);
  if (!others) return POISON;
  const tabled = entries.filter(isTabled);
  const compared = others.map((entry) => equals(m, sought, fromHost(m, entry), "sameValueZero"));
  return booleanValue(
    or(
      holdsWhere(sought, (atom) => isListed(atom, tabled)),
      ...compared,
    ),
  );
}

/** Makes `includes` or `has` take constant time on a long captured collection. */
export function withLookUp(search: Builtin): Builtin {
  return (m, args, receiver) =>
    (args.length === 1 && searchLongCollection(m, receiver, args[0]!)) || search(m, args, receiver);
}
