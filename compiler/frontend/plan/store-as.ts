// Turns a lambda's values into those of a column type.
import { inRange, int, not, or, select, string, TRUE, zeroOf } from "../../../ir/expr/build.js";
import { storedDigits } from "../../../ir/expr/decimals.js";
import { valueTypeOf, type Expr } from "../../../ir/expr/node.js";
import { packedRecords, packSlots, pieceOf, type Slot } from "../../../ir/expr/packed.js";
import { fitsIn, INT64_RANGE } from "../../../ir/expr/range.js";
import { digitsRange, isSameType, partTypesOf } from "../../../ir/expr/types.js";
import { formatType, INTEGER_RANGES, type ColumnType, type Range } from "../../../runtime/contract/column-type.js";
import { DAY_NANOSECONDS } from "../../../runtime/values/times.js";
import { daysOf } from "../lambda/builtins/dates.js";
import type { Machine } from "../lambda/machine.js";
import { bytesOf, elementsOf, nestedKindOf, ownKeysOf, ownValue } from "../lambda/objects.js";
import { collectRecords } from "../lambda/sequences/lazy.js";
import { runtimeSequenceOf } from "../lambda/sequences/reading.js";
import type { Sequence } from "../lambda/sequences/sequence.js";
import { revive } from "../lambda/snapshots.js";
import { refusesUnits, unitOf, type Meaning } from "../lambda/units.js";
import {
  floatOf,
  isNullish,
  isPrimitive,
  literalOf,
  type Atom,
  type BigintAtom,
  type NumberAtom,
  type Value,
} from "../lambda/value.js";
import { isBigint } from "./columns.js";

function rangeOf({ kind, logical }: ColumnType): Range {
  if (logical?.name === "decimal") return digitsRange(logical.precision);
  return logical?.name === "time" ? { min: 0n, max: DAY_NANOSECONDS - 1n } : (INTEGER_RANGES[kind] ?? INT64_RANGE);
}

/** A narrow decimal's expression does not know its digits, but its meaning does. */
function isKnownToFit({ expr, meaning, isHeld }: BigintAtom, type: ColumnType): boolean {
  const held = isHeld && meaning ? rangeOf({ kind: "i64", nullable: false, logical: meaning }) : expr.range!;
  return fitsIn(held, rangeOf(type));
}

function holdsNumber({ expr, isDay, declared }: NumberAtom, { kind, logical }: ColumnType): boolean {
  if (logical || isBigint(kind) || (kind === "date") !== !!isDay) return false;
  if (kind === "f64" || kind === declared?.kind) return true;
  const known = literalOf(expr);
  if (kind === "f32") return known !== undefined && Object.is(Math.fround(Number(known)), Number(known));
  return expr.type === "int" && !!INTEGER_RANGES[kind] && fitsIn(expr.range!, INTEGER_RANGES[kind]);
}

function holdsBigint(atom: BigintAtom, type: ColumnType): boolean {
  const { kind, logical } = type;
  if (!isBigint(kind) && logical?.name !== "decimal") return false;
  const isAlike = atom.meaning
    ? atom.meaning.name === logical?.name && atom.unit!.label === unitOf(logical as Meaning).label
    : !logical || atom.expr.kind === "constant";
  return isAlike && isKnownToFit(atom, type);
}

/** Each part that a value would have as this nested type, or nothing if it has another shape. */
function partsAs(m: Machine, atom: Atom, { logical }: ColumnType): [Value, ColumnType][] | undefined {
  const kind = nestedKindOf(atom);
  if (logical?.name === "struct") {
    const isKnown = (key: string): boolean => logical.fields.some(({ name }) => name === key);
    if (kind !== "struct" || !ownKeysOf(atom).every(isKnown)) return undefined;
    return logical.fields.map(({ name, type }) => [ownValue(m, atom, name), type]);
  }
  if (!logical || !("element" in logical) || kind !== "list") return undefined;
  const sequence = runtimeSequenceOf(m, atom);
  // Any one element stands for all.
  if (sequence)
    return logical.name === "list" || sequence.length === int(logical.length)
      ? [[revive(m, sequence.element), logical.element]]
      : undefined;
  const elements = elementsOf(m, atom);
  if (logical.name === "array" && logical.length !== elements?.length) return undefined;
  return elements?.map((element) => [element, logical.element]);
}

function holds(m: Machine, atom: Atom, type: ColumnType): boolean {
  if (isNullish(atom)) return type.nullable;
  if (atom.kind === "number") return holdsNumber(atom, type);
  if (atom.kind === "bigint") return holdsBigint(atom, type);
  if (isPrimitive(atom)) return !type.logical && type.kind === (atom.kind === "boolean" ? "bool" : "string");
  if (atom.kind === "packed" && isSameType(atom.type, type)) return true;
  if (type.logical?.name === "binary") return nestedKindOf(atom) === "binary";
  return !!partsAs(m, atom, type)?.every(([part, partType]) => isStorableAs(m, m.narrow(part), partType));
}

/** Whether the type is sure to hold the value as it is. */
export function isStorableAs(m: Machine, value: Value, type: ColumnType): boolean {
  return value.every(({ when, atom }) => m.within(when, () => holds(m, atom, type)) ?? true);
}

function storeBigint(m: Machine, label: string, atom: BigintAtom, type: ColumnType): Expr {
  const wanted = type.logical && unitOf(type.logical as Meaning);
  refusesUnits(m, atom.unit, wanted, (given, stored) => `store ${given} as ${stored}`);
  if (!isKnownToFit(atom, type)) {
    const scale = wanted?.scale ? `e-${wanted.scale}` : "";
    const problem = `${scale} does not fit ${label}, a ${formatType({ ...type, nullable: false })}`;
    m.failIf(not(inRange(atom.expr, rangeOf(type))), "RangeError", [atom.expr, string(problem)]);
  }
  return storedDigits(type, atom.expr);
}

function storeSequence(m: Machine, label: string, sequence: Sequence, type: ColumnType): Expr {
  if (sequence.packed && isSameType(sequence.packed.type, type)) return sequence.packed.expr;
  const element = partTypesOf(type)[0]!;
  const records = collectRecords(m, sequence, (value) => {
    const slot = storeAs(m, `a part of ${label}`, m.narrow(value), element);
    return [pieceOf(element, slot.value)[0], ...(element.nullable ? [slot.valid] : [])];
  });
  return packedRecords(records, element);
}

function storeAtom(m: Machine, label: string, atom: Atom, type: ColumnType): Expr {
  if (atom.kind === "bigint") return storeBigint(m, label, atom, type);
  if (atom.kind === "number") {
    if (type.kind === "date") return daysOf(m, atom);
    return valueTypeOf(type) === "float" ? floatOf(atom) : atom.expr;
  }
  if (isPrimitive(atom) || (atom.kind === "packed" && isSameType(atom.type, type))) return atom.expr;
  if (type.logical?.name === "binary") return bytesOf(atom);
  const sequence = runtimeSequenceOf(m, atom);
  if (sequence) return storeSequence(m, label, sequence, type);
  const parts = partsAs(m, atom, type) ?? [];
  return packSlots(parts.map(([part, partType]) => storeAs(m, `a part of ${label}`, m.narrow(part), partType)));
}

/** The expressions to store, after any checks that they fit. `label` names the value in messages. */
export function storeAs(m: Machine, label: string, value: Value, type: ColumnType): Slot {
  const present = value.filter(({ atom }) => !isNullish(atom));
  const stored = present.reduceRight<Expr | undefined>((later, { when, atom }) => {
    const own = m.within(when, () => storeAtom(m, label, atom, type));
    return own && later ? select(when, own, later) : (own ?? later);
  }, undefined);
  const valid = type.nullable ? or(...present.map(({ when }) => when)) : TRUE;
  return { type, value: stored ?? zeroOf(valueTypeOf(type)), valid };
}
