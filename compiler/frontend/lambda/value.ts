import type { ts } from "ts-morph";
import { widened } from "../../../ir/expr/arithmetic.js";
import {
  and,
  bool,
  call,
  constant,
  FALSE,
  float,
  int,
  loopVariable,
  not,
  or,
  readColumn,
  readParameter,
  select,
  string,
  TRUE,
} from "../../../ir/expr/build.js";
import { digitsOf } from "../../../ir/expr/decimals.js";
import type { Column, Expr, Literal, Parameter, Part, ValueType } from "../../../ir/expr/node.js";
import type { Slot } from "../../../ir/expr/packed.js";
import { fitsIn, INT64_RANGE } from "../../../ir/expr/range.js";
import type { MessagePart } from "../../../ir/plan/nodes.js";
import { formatType, type ColumnType } from "../../../runtime/contract/column-type.js";
import type { Cell, Machine } from "./machine.js";
import type { Sequence } from "./sequences/sequence.js";
import type { Scope } from "./scope.js";
import { mergeTags, tagsOf, type Meaning, type Unit } from "./units.js";

interface ScalarBase {
  readonly expr: Expr;
  /** The column or parameter that it is, untouched. */
  readonly source?: Column | undefined;
  /** The type of the column, parameter, field or element that it is, untouched. */
  readonly declared?: ColumnType;
}

export interface BooleanAtom extends ScalarBase {
  readonly kind: "boolean";
}

/** `expr` is an `int` only if the number is an integer within ±2^53 and never -0. */
export interface NumberAtom extends ScalarBase {
  readonly kind: "number";
  /** The same number as an `int`, where only the sign of a zero would be lost. */
  readonly whole?: Expr | undefined;
  readonly isDay?: boolean;
}

/** `expr` is `wide` only if it may not fit an `int`. */
export interface BigintAtom extends ScalarBase {
  readonly kind: "bigint";
  /** It comes from an unsigned value, so arithmetic on it may reach up to 2^64. */
  readonly unsigned: boolean;
  /** What it counts. Unlike `meaning`, this survives arithmetic. */
  readonly unit?: Unit | undefined;
  /** The type that it is stored as. */
  readonly meaning?: Meaning;
  /** It is known to lie in the range of its `meaning`. */
  readonly isHeld?: boolean;
}

export interface StringAtom extends ScalarBase {
  readonly kind: "string";
}

/** A list, array, struct or binary value whose contents are known only at run time. `expr` has its packed bytes. */
export interface PackedAtom extends ScalarBase {
  readonly kind: "packed";
  /** It is not nullable. */
  readonly type: ColumnType;
}

/** What one expression holds. */
export type Scalar = BooleanAtom | NumberAtom | BigintAtom | StringAtom | PackedAtom;

/** Something made while the lambda runs. `serial` orders it in time. */
interface Made {
  readonly serial: number;
}

export interface ErrorAtom extends Made {
  readonly kind: "error";
  readonly name: string;
  readonly parts: readonly MessagePart[];
}

interface Container extends Made {
  readonly born: Expr;
  readonly owner: Machine;
  /** Whether an array or a loop's variable holds a copy of it, or it is such a copy and not the only one. */
  readonly shared: Cell;
  readonly isCopy?: boolean;
}

export interface ObjectAtom extends Container {
  readonly kind: "object";
  readonly properties: Map<string, Cell>;
  /** A key was added on some paths only, so the order of keys is not known. */
  hasOptionalKeys: boolean;
}

export interface ArrayAtom extends Container {
  readonly kind: "array";
  readonly elements: Cell[];
  /** Once its length depends on the row, this holds its `items`, and `elements` is of no more use. */
  contents?: Cell;
  readonly isSet?: boolean;
  /** What a match has besides its elements, such as `index`. A lambda only reads these. */
  readonly named: ReadonlyMap<string, Cell>;
  /** It stands for an iterator, such as `xs.entries()`, that a `for…of` is about to go through. */
  readonly view?: { readonly of: Atom; itemOf(element: Value, index: Expr): Value };
}

/** No JavaScript value: what the `contents` of an array hold. */
export interface ItemsAtom {
  readonly kind: "items";
  readonly sequence: Sequence;
}

export interface ClosureAtom extends Made {
  readonly kind: "closure";
  readonly node: ts.FunctionLikeDeclaration;
  readonly scope: Scope;
}

/** An object or function that existed at build time. Lambdas only read it. */
export interface HostAtom {
  readonly kind: "host";
  readonly value: object;
  /** Only for a RegExp with a position of its own, which the lambda made. */
  readonly serial?: number;
}

/** A function that the compiler supplies, such as `g.sum`. */
export interface IntrinsicAtom {
  readonly kind: "intrinsic";
  readonly call: (m: Machine, args: readonly Value[]) => Value;
}

/**
 * `absent` is no JavaScript value: a missing property, a variable before its declaration, or an optional
 * chain that was cut short. `poison` follows a reported mistake, and causes no further reports.
 */
interface Marker<Kind> {
  readonly kind: Kind;
}

export type Atom =
  | Scalar
  | ErrorAtom
  | ObjectAtom
  | ArrayAtom
  | ItemsAtom
  | ClosureAtom
  | HostAtom
  | IntrinsicAtom
  | Marker<"null">
  | Marker<"undefined">
  | Marker<"absent">
  | Marker<"poison">;

export interface Alternative {
  readonly when: Expr;
  readonly atom: Atom;
}

/**
 * What an expression gives. For a row that reaches it, exactly one alternative holds. There is at most
 * one of each kind of scalar and of each packed type, and none at all if no row gets this far.
 */
export type Value = readonly Alternative[];

export interface Arm {
  readonly when: Expr;
  readonly value: Value;
}

export const only = (atom: Atom): Value => [{ when: TRUE, atom }];

export const NEVER: Value = [];
export const NULL = only({ kind: "null" });
export const UNDEFINED = only({ kind: "undefined" });
export const ABSENT = only({ kind: "absent" });
export const POISON = only({ kind: "poison" });

export function isNullish({ kind }: Atom): boolean {
  return kind === "null" || kind === "undefined";
}

export function isScalar(atom: Atom): atom is Scalar {
  return "expr" in atom;
}

export function isPrimitive(atom: Atom): atom is Exclude<Scalar, PackedAtom> {
  return isScalar(atom) && atom.kind !== "packed";
}

export function isPoisoned(value: Value): boolean {
  return value.some(({ atom }) => atom.kind === "poison");
}

/** Stands in for an expression after a reported mistake, or where no row can be. */
export function unknownExpr(type: ValueType): Expr {
  return loopVariable(type);
}

export function literalOf(expr: Expr): Literal | undefined {
  return expr.kind === "constant" ? expr.value : undefined;
}

export const booleanValue = (expr: Expr): Value => only({ kind: "boolean", expr });

export function numberAtom(expr: Expr, whole?: Expr): NumberAtom {
  const literal = literalOf(expr);
  if (typeof literal !== "number" || !Number.isInteger(literal) || Math.abs(literal) > 2 ** 53) {
    return { kind: "number", expr, whole: expr.type === "int" ? expr : whole };
  }
  return { kind: "number", expr: Object.is(literal, -0) ? expr : int(literal), whole: int(literal) };
}

export const numberValue = (expr: Expr, whole?: Expr): Value => only(numberAtom(expr, whole));

export function floatOf({ expr }: NumberAtom): Expr {
  return expr.type === "float" ? expr : call("toFloat", expr);
}

export { widened };

export function integerConstant(value: bigint): Expr {
  return constant(fitsIn({ min: value, max: value }, INT64_RANGE) ? "int" : "wide", value);
}

export function bigintAtom(expr: Expr, unsigned: boolean): BigintAtom {
  const fits = expr.type === "wide" && fitsIn(expr.range!, INT64_RANGE);
  return { kind: "bigint", expr: fits ? call("narrow", expr) : expr, unsigned };
}

export const textValue = (expr: Expr): Value => only({ kind: "string", expr });

export function stringValue(text: string): Value {
  return textValue(string(text));
}

export const constantBoolean = (value: boolean): Value => booleanValue(bool(value));
export const constantNumber = (value: number): Value => numberValue(float(value));

/** The JavaScript value of a primitive that is the same for every row, in a box. */
export function primitiveOf(atom: Atom): { value: unknown } | undefined {
  if (isNullish(atom)) return { value: atom.kind === "null" ? null : undefined };
  if (!isPrimitive(atom) || atom.expr.kind !== "constant") return undefined;
  return { value: atom.kind === "number" ? Number(atom.expr.value) : atom.expr.value };
}

export function knownPrimitive(value: Value): { value: unknown } | undefined {
  return value.length === 1 ? primitiveOf(value[0]!.atom) : undefined;
}

function scalarOfType(type: ColumnType, expr: Expr): Scalar {
  const { kind, logical } = type;
  if (logical && (kind === "i64" || logical.name === "decimal"))
    return { ...bigintAtom(digitsOf(type, expr), false), ...tagsOf(logical as Meaning, true) };
  if (logical) return { kind: "packed", expr, type: { ...type, nullable: false } };
  if (kind === "bool") return { kind: "boolean", expr };
  if (kind === "string") return { kind, expr };
  if (kind === "i64") return bigintAtom(expr, false);
  if (kind === "u64") return bigintAtom(call("widenUnsigned", expr), true);
  return { ...numberAtom(expr), isDay: kind === "date" };
}

export function valueOfSlot({ type, value, valid }: Slot, source?: Column): Value {
  return choose(valid, only({ ...scalarOfType(type, value), source, declared: type }), NULL);
}

export function valueOfColumn(source: Column | Parameter): Value {
  const read = (part: Part): Expr => ("index" in source ? readParameter(source, part) : readColumn(source, part));
  return valueOfSlot({ type: source.type, value: read("value"), valid: read("valid") }, source);
}

/** Atoms with the same identity share one alternative. */
export function identityOf(atom: Atom): unknown {
  if (atom.kind === "host") return atom.value;
  if (atom.kind === "packed") return formatType(atom.type);
  return "serial" in atom || atom.kind === "intrinsic" || atom.kind === "items" ? atom : atom.kind;
}

function mergeScalars(test: Expr, yes: Scalar, no: Scalar): Scalar {
  if (yes.kind === "number" && no.kind === "number") {
    const whole = yes.whole && no.whole && select(test, yes.whole, no.whole);
    const isInt = yes.expr.type === "int" && no.expr.type === "int";
    const atom = numberAtom(isInt ? whole! : select(test, floatOf(yes), floatOf(no)), whole);
    return { ...atom, isDay: Boolean(yes.isDay && no.isDay) };
  }
  if (yes.kind === "bigint" && no.kind === "bigint") {
    const [a, b] = yes.expr.type === no.expr.type ? [yes.expr, no.expr] : [widened(yes.expr), widened(no.expr)];
    return { ...bigintAtom(select(test, a, b), yes.unsigned || no.unsigned), ...mergeTags(yes, no) };
  }
  const expr = select(test, yes.expr, no.expr);
  if (yes.kind === "packed") return { kind: "packed", expr, type: yes.type };
  return { kind: yes.kind === "string" ? "string" : "boolean", expr };
}

/** The value of whichever arm holds. Exactly one must, among rows that have not failed. */
export function merge(arms: readonly Arm[]): Value {
  const live = arms.filter(({ when, value }) => when !== FALSE && value.length > 0);
  if (live.every(({ value }) => value === live[0]!.value)) return live[0]?.value ?? NEVER;

  const merged = new Map<unknown, Alternative>();
  for (const { when: test, value } of live.toReversed()) {
    for (const { when, atom } of value) {
      const later = merged.get(identityOf(atom));
      const differs = later && later.atom !== atom && isScalar(atom);
      merged.set(identityOf(atom), {
        when: or(and(test, when), later?.when ?? FALSE),
        atom: differs ? mergeScalars(test, atom, later.atom as Scalar) : atom,
      });
    }
  }
  const alternatives = [...merged.values()].filter(({ when }) => when !== FALSE).reverse();
  return alternatives.length === 1 ? only(alternatives[0]!.atom) : alternatives;
}

export function choose(test: Expr, yes: Value, no: Value): Value {
  return merge([
    { when: test, value: yes },
    { when: not(test), value: no },
  ]);
}

/** Whether the value is an atom for which `test` holds. */
export function holdsWhere(value: Value, test: (atom: Atom) => Expr | boolean): Expr {
  const results = value.map(({ atom }) => test(atom)).map((each) => (typeof each === "boolean" ? bool(each) : each));
  return or(...value.map(({ when }, index) => and(when, results[index]!)));
}

export function absentAsUndefined(value: Value): Value {
  if (!value.some(({ atom }) => atom.kind === "absent")) return value;
  return merge(value.map(({ when, atom }) => ({ when, value: atom.kind === "absent" ? UNDEFINED : only(atom) })));
}

export function typeOfAtom(atom: Atom): string {
  if (isPrimitive(atom) || atom.kind === "undefined") return atom.kind;
  if (atom.kind === "host") return typeof atom.value;
  return atom.kind === "closure" || atom.kind === "intrinsic" ? "function" : "object";
}

export function describeAtom(atom: Atom): string {
  if (isNullish(atom)) return atom.kind;
  if (atom.kind === "packed") return `a ${formatType(atom.type)}`;
  if (atom.kind === "array" && atom.isSet) return "a Set";
  if (atom.kind === "array" || (atom.kind === "host" && Array.isArray(atom.value))) return "an array";
  if (atom.kind === "host" && atom.value instanceof Date) return "a Date";
  return typeOfAtom(atom) === "object" ? "an object" : `a ${typeOfAtom(atom)}`;
}
