// How values are spread over the variables of a loop, the arguments of a function or the fields of a record.
import { and, bool, FALSE, loopVariable, not, or, select, TRUE, zeroOf } from "../../../ir/expr/build.js";
import type { Expr, LoopVariable, ValueType } from "../../../ir/expr/node.js";
import { fitsIn, INT32_RANGE, INT64_RANGE, unionOf } from "../../../ir/expr/range.js";
import { DECIMAL_RANGE, isSameType } from "../../../ir/expr/types.js";
import { INTEGER_RANGES, type Range } from "../../../runtime/contract/column-type.js";
import { HOLDABLE_RANGE, MIXED_RANGE } from "./bigints.js";
import { appended, emptySequence, storedSequence, storeIn } from "./sequences/storage.js";
import type { Copy, Snapshot } from "./snapshots.js";
import { mergeTags } from "./units.js";
import {
  floatOf,
  identityOf,
  isScalar,
  numberAtom,
  only,
  widened,
  type Atom,
  type ItemsAtom,
  type Scalar,
} from "./value.js";

interface CopyCase extends Omit<Copy, "parts" | "isShared"> {
  readonly parts: readonly Layout[];
  /** Undefined if it varies. */
  readonly isShared: boolean | undefined;
}

/** One thing that a value can be. `same` needs no variable, as it is always the same atom. */
type Case =
  | { readonly kind: "scalar"; readonly atom: Scalar }
  | { readonly kind: "same"; readonly atom: Atom }
  | { readonly kind: "items"; readonly element: Layout }
  | CopyCase;

/** Each case but the last has a flag: whether it is the one, if no earlier one is. */
export type Layout = ReadonlyMap<unknown, Case>;

export const NO_VALUES: Layout = new Map();

/** The ranges that a variable is tried with, in order. A number that outgrows them becomes a `float`. */
const NUMBER_RANGES: readonly Range[] = [INT32_RANGE, { min: INT32_RANGE.min, max: (1n << 32n) - 1n }];
const bigintRanges = (): Range[] => [INT64_RANGE, MIXED_RANGE, HOLDABLE_RANGE, DECIMAL_RANGE];

function rangeAmong(ranges: readonly Range[], a: Expr, b: Expr): Range | undefined {
  return a.range && b.range && ranges.find((range) => fitsIn(unionOf(a.range!, b.range!), range));
}

/** A scalar in a fresh variable that can hold both `a` and `b`. */
function scalarHolding(a: Scalar, b: Scalar): Scalar {
  if (a.kind === "number" && b.kind === "number") {
    const range = rangeAmong(NUMBER_RANGES, a.expr, b.expr);
    const expr = range ? loopVariable("int", range) : loopVariable("float");
    return { ...numberAtom(expr), isDay: Boolean(a.isDay && b.isDay) };
  }
  if (a.kind === "bigint" && b.kind === "bigint") {
    const range = rangeAmong(bigintRanges(), a.expr, b.expr);
    const expr = loopVariable(range === INT64_RANGE ? "int" : "wide", range);
    return { kind: "bigint", expr, unsigned: a.unsigned || b.unsigned, ...mergeTags(a, b) };
  }
  if (a.kind === "packed") return { kind: "packed", expr: loopVariable("string"), type: a.type };
  if (a.kind !== "string" || b.kind !== "string") return { kind: "boolean", expr: loopVariable("bool") };
  return { kind: "string", expr: loopVariable("string") };
}

/** An element keeps the type that it is declared with, if all have the same. */
function elementHolding(a: Scalar, b: Scalar): Scalar {
  const { declared } = a;
  const holding = scalarHolding(a, b);
  if (!declared || !b.declared || !isSameType(declared, b.declared)) return holding;
  const isInt = holding.kind === "number" && a.expr.type === "int" && b.expr.type === "int";
  const expr = isInt ? loopVariable("int", INTEGER_RANGES[declared.kind]) : holding.expr;
  return { ...holding, declared, expr, ...(isInt && { whole: expr }) };
}

function signatureOf(atom: Scalar): string {
  const { expr, ...traits } = atom;
  return `${expr.type} ${expr.range?.min} ${expr.range?.max} ${JSON.stringify({ ...traits, whole: undefined })}`;
}

function convert(atom: Scalar, type: ValueType): Expr {
  if (type === "float" && atom.kind === "number") return floatOf(atom);
  return type === "wide" ? widened(atom.expr) : atom.expr;
}

function caseKeyOf(atom: Atom | Copy): unknown {
  if (atom.kind !== "copy") return atom.kind === "items" ? atom.kind : identityOf(atom);
  if (atom.form !== "object" && atom.keys.length > 0) return `${atom.form} ${atom.parts.length} ${atom.keys}`;
  return atom.form === "object" ? JSON.stringify(atom.keys) : atom.form === "set" ? "set" : "array";
}

function asList(tuple: Copy): Copy {
  const sequence = appended(emptySequence(), tuple.parts);
  return { ...tuple, form: "list", parts: [only({ kind: "items", sequence })] };
}

function sampleOf(layout: Layout): Snapshot {
  return decode(layout, variablesFor(layout));
}

function admitCopy(given: CopyCase | undefined, copy: Copy, isElement: boolean): CopyCase {
  const isUneven = given && (given.form !== copy.form || given.parts.length !== copy.parts.length);
  if (isUneven && given.form === "tuple") {
    const list = asList(sampleOf(new Map([[0, given]]))[0]!.atom as Copy);
    return admitCopy(admitCopy(undefined, list, isElement), copy, isElement);
  }
  if (isUneven) return admitCopy(given, asList(copy), isElement);
  const parts = copy.parts.map((part, at) => admit(given?.parts[at] ?? NO_VALUES, part, isElement));
  const own = isElement || (copy.isShared.kind === "constant" ? copy.isShared === TRUE : undefined);
  const isShared = !given || given.isShared === own ? own : undefined;
  const hasOptionalKeys = copy.hasOptionalKeys || !!given?.hasOptionalKeys;
  const isUnchanged = given && given.isShared === isShared && given.hasOptionalKeys === hasOptionalKeys;
  if (isUnchanged && parts.every((part, at) => part === given.parts[at])) return given;
  return { ...copy, parts, isShared, hasOptionalKeys };
}

function admitAtom(known: Case | undefined, atom: Atom | Copy, isElement: boolean): Case {
  if (atom.kind === "copy") return admitCopy(known as CopyCase | undefined, atom, isElement);
  if (atom.kind === "items") {
    const before = known?.kind === "items" ? known.element : undefined;
    const element = admit(before ?? NO_VALUES, atom.sequence.element, true);
    return element === before ? known! : { kind: "items", element };
  }
  if (!isScalar(atom)) return known ?? { kind: "same", atom };
  const before = known?.kind === "scalar" ? known.atom : undefined;
  const wider = (isElement ? elementHolding : scalarHolding)(before ?? atom, atom);
  return before && signatureOf(wider) === signatureOf(before) ? known! : { kind: "scalar", atom: wider };
}

/** A layout with room for a value too. It is the same object if it had that already. */
export function admit(layout: Layout, snapshot: Snapshot, isElement: boolean = false): Layout {
  return snapshot.reduce((sofar, { atom }) => {
    const key = caseKeyOf(atom);
    const wider = admitAtom(sofar.get(key), atom, isElement);
    return wider === sofar.get(key) ? sofar : new Map(sofar).set(key, wider);
  }, layout);
}

/** Whether the same variables mean the same in both. */
export function isSameLayout(a: Layout, b: Layout): boolean {
  if (a === b || a.size !== b.size) return a === b;
  const others = [...b];
  return [...a].every(([key, x], at) => {
    const [otherKey, y] = others[at]!;
    if (key !== otherKey) return false;
    if (x.kind === "scalar" && y.kind === "scalar") return x.atom.expr.type === y.atom.expr.type;
    if (x.kind === "items" && y.kind === "items") return isSameLayout(x.element, y.element);
    if (x.kind !== "copy" || y.kind !== "copy") return x.kind === y.kind;
    const isAlike = x.form === y.form && x.isShared === y.isShared && x.parts.length === y.parts.length;
    return isAlike && x.parts.every((part, index) => isSameLayout(part, y.parts[index]!));
  });
}

function variablesOfCase(each: Case): LoopVariable[] {
  if (each.kind === "scalar") return [loopVariable(each.atom.expr.type, each.atom.expr.range)];
  if (each.kind !== "copy") return each.kind === "items" ? [loopVariable("string")] : [];
  return [...(each.isShared === undefined ? [loopVariable("bool")] : []), ...each.parts.flatMap(variablesFor)];
}

/** Fresh variables, in the order of `encode`. */
export function variablesFor(layout: Layout): LoopVariable[] {
  const cases = [...layout.values()];
  return [...cases.slice(1).map(() => loopVariable("bool")), ...cases.flatMap(variablesOfCase)];
}

function encodeAtom(each: Case, atom: Atom | Copy): Expr[] {
  if (each.kind === "scalar") return [convert(atom as Scalar, each.atom.expr.type)];
  if (each.kind !== "copy") return each.kind === "items" ? [storeIn(each.element, (atom as ItemsAtom).sequence)] : [];
  const { parts, isShared } = each.form === (atom as Copy).form ? (atom as Copy) : asList(atom as Copy);
  const flag = each.isShared === undefined ? [isShared] : [];
  return [...flag, ...each.parts.flatMap((part, at) => encode(part, parts[at]!))];
}

/** An admitted value as one expression per variable. */
export function encode(layout: Layout, snapshot: Snapshot): Expr[] {
  const cases = [...layout].map(([key, each]) => ({
    each,
    ways: snapshot.filter(({ atom }) => caseKeyOf(atom) === key),
  }));
  const flags = cases.slice(0, -1).map(({ ways }) => or(FALSE, ...ways.map(({ when }) => when)));
  const contents = cases.flatMap(({ each, ways }) => {
    const encoded = ways.reduceRight<Expr[] | undefined>(
      (later, { when, atom }) =>
        encodeAtom(each, atom).map((expr, at) => (later ? select(when, expr, later[at]!) : expr)),
      undefined,
    );
    return encoded ?? variablesOfCase(each).map(({ type }) => zeroOf(type));
  });
  return [...flags, ...contents];
}

function decodeCase(each: Case, take: () => Expr): Atom | Copy {
  if (each.kind === "same") return each.atom;
  if (each.kind === "items") return { kind: "items", sequence: storedSequence({ list: take(), layout: each.element }) };
  if (each.kind === "copy") {
    const isShared = each.isShared === undefined ? take() : bool(each.isShared);
    return { ...each, isShared, parts: each.parts.map((part) => decodeFrom(part, take)) };
  }
  const [{ atom }, expr] = [each, take()];
  return atom.kind === "number" ? { ...atom, expr, whole: atom.whole && expr } : { ...atom, expr };
}

function decodeFrom(layout: Layout, take: () => Expr): Snapshot {
  const cases = [...layout.values()];
  const flags = cases.slice(1).map(take);
  let remaining = TRUE;
  return cases.map((each, index) => {
    const when = and(remaining, flags[index] ?? TRUE);
    remaining = and(remaining, not(flags[index] ?? TRUE));
    return { when, atom: decodeCase(each, take) };
  });
}

/** The value that expressions in the order of `encode` stand for. */
export function decode(layout: Layout, exprs: readonly Expr[]): Snapshot {
  let taken = 0;
  return decodeFrom(layout, () => exprs[taken++]!);
}
