// Turns elements into keys, which native code sorts and hashes: see runtime/contract/library/arrays.ts.
import { call, constant, int, select, string } from "../../../../ir/expr/build.js";
import { wellFormed } from "../../../../ir/expr/halves.js";
import type { Expr } from "../../../../ir/expr/node.js";
import { orderKeyOf } from "../../../../ir/expr/packed.js";
import { INT64_RANGE } from "../../../../ir/expr/range.js";
import { floatKeyBits, orderFloatBits } from "../../../../ir/pipeline/words.js";
import type { ColumnType } from "../../../../runtime/contract/column-type.js";
import { typeOfCases } from "../../plan/result-types.js";
import { storeAs } from "../../plan/store-as.js";
import type { Machine } from "../machine.js";
import { nestedKindOf } from "../objects.js";
import { revive } from "../snapshots.js";
import { describeAtom, floatOf, isNullish, only, widened, type Atom, type Value } from "../value.js";
import { collectRecords } from "./lazy.js";
import type { Sequence } from "./sequence.js";

export type Key = readonly [rank: Expr, word: Expr, text: Expr];

export type KeyOf = (element: Value) => Key;

/** These lie above the upper half of any bigint, which is its rank. The highest is that of null. */
const RANKS = ["null", "undefined", "nested", "string", "number", "boolean"];

const rankOf = (kind: string): Expr => int(INT64_RANGE.max - BigInt(RANKS.indexOf(kind)));

export const wordKey = (word: Expr, kind: string = "number"): Key => [rankOf(kind), word, string("")];
export const textKey = (text: Expr, kind: string = "string"): Key => [rankOf(kind), int(0), text];

function primitiveKey(atom: Atom): Key | undefined {
  if (isNullish(atom)) return wordKey(int(0), atom.kind);
  if (atom.kind === "string") return textKey(atom.expr);
  if (atom.kind === "number") return wordKey(orderFloatBits(floatKeyBits(floatOf(atom))));
  if (atom.kind === "boolean") return wordKey(select(atom.expr, int(1), int(0)), atom.kind);
  if (atom.kind !== "bigint") return undefined;
  if (atom.expr.type === "int") return [int(0), atom.expr, string("")];
  const low = call("narrow", atom.expr);
  const high = call("div", call("sub", atom.expr, widened(low)), constant("wide", 1n << 64n));
  return [call("narrow", high), low, string("")];
}

function keysBy(m: Machine, keyOfAtom: (atom: Atom) => Key | undefined): KeyOf {
  const missing = wordKey(int(0), "null");
  return (element) =>
    m.narrow(element).reduceRight<Key | undefined>((later, { when, atom }) => {
      const own = m.within(when, () => keyOfAtom(atom)) ?? missing;
      return later
        ? [select(when, own[0], later[0]), select(when, own[1], later[1]), select(when, own[2], later[2])]
        : own;
    }, undefined) ?? missing;
}

/** Keys that are equal where a `Set` takes two values as one. */
export function keysByIdentity(m: Machine): KeyOf {
  return keysBy(m, (atom) => {
    const key = primitiveKey(atom);
    if (!key && atom.kind !== "poison") {
      const message = `A Set that a lambda makes cannot hold ${describeAtom(atom)}, which it would compare by identity.`;
      m.refuse("unsupportedValue", message, 'Use list.unique from "fuseq", which compares contents.');
    }
    return key;
  });
}

/** Keys that order as `compare` does the elements of these sequences. */
export function keysByContents(m: Machine, sequences: readonly Sequence[]): KeyOf {
  const others = sequences.flatMap(({ element }) => revive(m, element)).filter(({ atom }) => !primitiveKey(atom));
  const type: ColumnType | undefined = others.length > 0 ? typeOfCases(m, "an element", others, {}) : undefined;
  return keysBy(m, (atom) => {
    if (atom.kind === "string") return textKey(wellFormed(atom.expr));
    if (!nestedKindOf(atom)) return primitiveKey(isNullish(atom) ? { kind: "null" } : atom);
    return (
      type && textKey(orderKeyOf(type, wellFormed(storeAs(m, "an element", only(atom), type).value, type)), "nested")
    );
  });
}

/** Gives the position of the first element with the same key as a value, or -1, in constant time. */
export function finderOf(m: Machine, sequence: Sequence, keyOf: KeyOf): (sought: Key) => Expr {
  const index = call("indexKeys", collectRecords(m, sequence, keyOf));
  return (sought) => call("findKey", index, ...sought);
}
