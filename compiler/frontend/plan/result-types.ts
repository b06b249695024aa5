// Picks the column type of what a lambda returns.
import { and } from "../../../ir/expr/build.js";
import { BINARY, isSameType } from "../../../ir/expr/types.js";
import {
  logicalType,
  MAX_TYPE_DEPTH,
  type ColumnKind,
  type ColumnType,
} from "../../../runtime/contract/column-type.js";
import { branded, meaningOf } from "../lambda/brands.js";
import type { Machine } from "../lambda/machine.js";
import { elementsOf, nestedKindOf, ownKeysOf, ownValue } from "../lambda/objects.js";
import { runtimeSequenceOf } from "../lambda/sequences/reading.js";
import { revive } from "../lambda/snapshots.js";
import { refusesUnits } from "../lambda/units.js";
import {
  choose,
  describeAtom,
  isNullish,
  isPoisoned,
  isPrimitive,
  only,
  POISON,
  unknownExpr,
  type Alternative,
  type Atom,
  type Scalar,
  type Value,
} from "../lambda/value.js";
import type { Hint, ResultKind } from "./hints.js";
import { isStorableAs } from "./store-as.js";

/** All that can be in one place, such as every element of every array that a lambda may return. */
type Cases = readonly Alternative[];

const COMPUTED_KINDS: Readonly<Partial<Record<ResultKind, ColumnKind>>> = {
  boolean: "bool",
  number: "f64",
  day: "date",
  bigint: "i64",
  string: "string",
};

const ONE_TYPE = "Give it one type on every path, and use null for a missing value.";

const plain = (kind: ColumnKind): ColumnType => ({ kind, nullable: false });

export function refuseResult(m: Machine, message: string, suggestion: string): undefined {
  m.refuse("invalidResult", message, suggestion);
  return undefined;
}

/** A type for a value that is of no further use, if its hint tells one. */
export function standInType({ kind }: Hint): ColumnType | undefined {
  return kind && COMPUTED_KINDS[kind] && plain(COMPUTED_KINDS[kind]);
}

function scalarType(m: Machine, atom: Scalar, hint: Hint): ColumnType {
  const declared = atom.declared?.kind;
  if (atom.kind === "bigint") {
    const { meaning } = hint.brand && !atom.meaning ? branded(m, atom, hint.brand) : atom;
    if (meaning) return logicalType(meaning);
  }
  if (atom.kind !== "number") return plain(declared ?? COMPUTED_KINDS[atom.kind as ResultKind]!);
  if (hint.kind ? hint.kind === "day" : atom.isDay) return plain("date");
  return plain(declared && declared !== "date" ? declared : "f64");
}

function commonScalarType(m: Machine, label: string, atoms: readonly Scalar[], hint: Hint): ColumnType | undefined {
  const types = atoms.map((atom) => scalarType(m, atom, hint));
  const merged = (): Atom => atoms.map(only).reduce((a, b) => choose(unknownExpr("bool"), a, b))[0]!.atom;
  const common = (types.every((each) => isSameType(each, types[0]!)) ? atoms[0] : merged()) as Scalar | undefined;
  if (common?.kind === "bigint" && refusesUnits(m, common.unit, undefined, String)) return undefined;
  const type = common && scalarType(m, common, hint);
  if (!hint.brand || type?.logical) return type ?? standInType(hint);
  const meaning = type ? undefined : meaningOf(m, hint.brand);
  const suggestion = 'Spell it out, as in x as Instant<"ms"> or x as Decimal<18, 2>.';
  return meaning ? logicalType(meaning) : refuseResult(m, `The type of ${label} has no unit or scale.`, suggestion);
}

/** What `read` gives for each case, among the rows that have that case. */
function partsOf(m: Machine, cases: Cases, read: (atom: Atom) => readonly Value[]): Cases {
  return cases.flatMap(({ when, atom }) => {
    const parts = m.within(when, () => read(atom).flatMap((value) => m.narrow(value))) ?? [];
    return parts.map((part) => ({ when: and(when, part.when), atom: part.atom }));
  });
}

function partType(m: Machine, label: string, cases: Cases, hint: Hint, depth: number): ColumnType | undefined {
  const type = typeOfCases(m, label, cases, hint, depth + 1);
  const nullable = cases.length > 0 ? cases.some(({ atom }) => isNullish(atom)) : !!hint.nullable;
  return type && { ...type, nullable };
}

function structType(m: Machine, label: string, cases: Cases, hint: Hint, depth: number): ColumnType | undefined {
  const hints = hint.fields?.() ?? new Map<string, Hint>();
  const names = [...new Set(cases.length > 0 ? cases.flatMap(({ atom }) => ownKeysOf(atom)) : hints.keys())];
  if (names.length === 0) return refuseResult(m, `The value of ${label} is an empty object.`, "Give it a property.");
  if (!names.every((name) => name.isWellFormed()))
    return refuseResult(m, "A field's name has half of a surrogate pair.", "Use a name of valid Unicode.");
  const fields = [];
  for (const name of names) {
    const parts = partsOf(m, cases, (atom) => [ownValue(m, atom, name)]);
    const type = partType(m, `field ${JSON.stringify(name)} of ${label}`, parts, hints.get(name) ?? {}, depth);
    if (!type) return undefined;
    fields.push({ name, type });
  }
  return logicalType({ name: "struct", fields });
}

function nestedType(m: Machine, label: string, cases: Cases, hint: Hint, depth: number): ColumnType | undefined {
  const kind = cases.length > 0 ? nestedKindOf(cases[0]!.atom) : hint.kind;
  if (kind === "binary") return BINARY;
  // What comes from a row keeps its type, if that holds the others too.
  const given = cases.flatMap(({ atom }) => (atom.kind === "packed" ? [atom.type] : []));
  const kept = given.find((type) => isStorableAs(m, cases, type));
  if (kept) return kept;
  if (depth >= MAX_TYPE_DEPTH)
    return refuseResult(m, `This value is nested more than ${MAX_TYPE_DEPTH} deep.`, "Return its parts.");
  if (kind === "struct") return structType(m, label, cases, hint, depth);
  const elements = partsOf(m, cases, (atom) => {
    const sequence = runtimeSequenceOf(m, atom);
    return sequence ? [revive(m, sequence.element)] : (elementsOf(m, atom) ?? [POISON]);
  });
  const element = partType(m, `an element of ${label}`, elements, hint.element?.() ?? {}, depth);
  return element && logicalType({ name: "list", element });
}

/** The type of the values that are not null. Gives nothing after a reported mistake. */
export function typeOfCases(
  m: Machine,
  label: string,
  all: Cases,
  hint: Hint,
  depth: number = 0,
): ColumnType | undefined {
  if (isPoisoned(all)) return undefined;
  const cases = all.filter(({ atom }) => !isNullish(atom));
  const atoms = cases.map(({ atom }) => atom);
  const other = atoms.find((atom) => !isPrimitive(atom) && !nestedKindOf(atom));
  if (other) {
    const suggestion =
      "A column holds booleans, numbers, bigints, strings, null, and arrays and plain objects of those.";
    return refuseResult(m, `The value of ${label} is ${describeAtom(other)}.`, suggestion);
  }
  const byKind = new Map(atoms.map((atom) => [nestedKindOf(atom) ?? atom.kind, atom]));
  if (byKind.size > 1) {
    const listed = [...byKind.values()].map(describeAtom).join(" and sometimes ");
    return refuseResult(m, `The value of ${label} is sometimes ${listed}.`, ONE_TYPE);
  }
  const [kind = hint.kind] = byKind.keys();
  if (!kind)
    return refuseResult(m, `No row gives ${label} a value, so it has no type.`, "Name one: null as number | null.");
  const isNested = kind === "binary" || kind === "list" || kind === "struct";
  return isNested ? nestedType(m, label, cases, hint, depth) : commonScalarType(m, label, atoms as Scalar[], hint);
}
