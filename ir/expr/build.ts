import { INTEGER_RANGES, type Range } from "../../runtime/contract/column-type.js";
import { noteExpr } from "../origins.js";
import {
  repeats,
  valueTypeOf,
  type Column,
  type Expr,
  type Literal,
  type LoopParts,
  type LoopVariable,
  type Parameter,
  type Part,
  type Routine,
  type ValueType,
} from "./node.js";
import { operation, type OpName } from "./ops/index.js";
import { fitsIn, INT128_RANGE, INT64_RANGE, spanOf } from "./range.js";
import { simplify } from "./simplify.js";

type Unnumbered<E> = E extends Expr ? Omit<E, "id"> : never;

const interned = new Map<string, WeakRef<Expr>>();
const forgetter = new FinalizationRegistry<string>((key) => {
  if (!interned.get(key)?.deref()) interned.delete(key);
});
let nodeCount = 0;

function intern(key: string, make: () => Unnumbered<Expr>): Expr {
  const known = interned.get(key)?.deref();
  if (known) return noteExpr(known);
  const node: Expr = Object.freeze({ id: nodeCount++, ...make() });
  interned.set(key, new WeakRef(node));
  forgetter.register(node, key);
  return noteExpr(node);
}

function idsOf(nodes: readonly Expr[]): string {
  return nodes.map((node) => node.id).join();
}

function fullRange(type: ValueType): Range | undefined {
  if (type === "int") return INT64_RANGE;
  return type === "wide" ? INT128_RANGE : undefined;
}

/** Integers wrap to their type. */
export function constant(type: ValueType, literal: Literal): Expr {
  const value = typeof literal === "bigint" ? BigInt.asIntN(type === "wide" ? 128 : 64, literal) : literal;
  const range = typeof value === "bigint" ? spanOf(value) : undefined;
  const text = Object.is(value, -0) ? "-0" : String(value);
  return intern(`${type}:${text}`, () => ({ kind: "constant", type, value, range, args: [] }));
}

export const TRUE = constant("bool", true);
export const FALSE = constant("bool", false);
export const bool = (value: boolean): Expr => (value ? TRUE : FALSE);
export const int = (value: bigint | number): Expr => constant("int", BigInt(value));
export const float = (value: number): Expr => constant("float", value);
export const string = (value: string): Expr => constant("string", value);

export function zeroOf(type: ValueType): Expr {
  return constant(type, { bool: false, int: 0n, wide: 0n, float: 0, string: "" }[type]);
}

function readShape({ type }: Column, part: Part): { type: ValueType; range?: Range | undefined; args: [] } {
  if (part === "valid") return { type: "bool", args: [] };
  return { type: valueTypeOf(type), range: type.kind === "u64" ? INT64_RANGE : INTEGER_RANGES[type.kind], args: [] };
}

/** The value of a null is arbitrary. */
export function readColumn(column: Column, part: Part = "value"): Expr {
  if (part === "valid" && !column.type.nullable) return TRUE;
  return intern(`${part}#${column.id}`, () => ({ kind: "column", column, part, ...readShape(column, part) }));
}

export function readParameter(parameter: Parameter, part: Part = "value"): Expr {
  if (part === "valid" && !parameter.type.nullable) return TRUE;
  return intern(`${part}$${parameter.id}`, () => ({
    kind: "parameter",
    parameter,
    part,
    ...readShape(parameter, part),
  }));
}

/** The range of an integer operation before it wraps, so that callers can prove that it does not. */
export function exactRange(op: OpName, ...args: Expr[]): Range | undefined {
  return operation(op).range?.(...args.map((arg) => arg.range!));
}

/** Applies an operation, folding constants and simplifying on the way. */
export function call(op: OpName, ...args: Expr[]): Expr {
  const definition = operation(op);
  const types = args.map((arg) => arg.type);
  const type = definition.type(types);
  if (!type) throw new Error(`internal: ${op} does not take (${types.join(", ")})`);

  if (definition.fold && args.every((arg) => arg.kind === "constant")) {
    return constant(type, definition.fold(...(args.map((arg) => arg.value) as never[])));
  }
  const simpler = simplify(op, args);
  if (simpler) return simpler;

  const full = fullRange(type);
  const exact = full && exactRange(op, ...args);
  const range = full && exact && fitsIn(exact, full) ? exact : full;
  if (range && range.min === range.max) return constant(type, range.min);
  return intern(`${op}(${idsOf(args)})`, () => ({ kind: "call", op, type, range, args }));
}

export const not = (value: Expr): Expr => call("not", value);
export const and = (...values: Expr[]): Expr => values.reduce((a, b) => call("and", a, b), TRUE);
export const or = (...values: Expr[]): Expr => values.reduce((a, b) => call("or", a, b), FALSE);
export const select = (test: Expr, yes: Expr, no: Expr): Expr => call("select", test, yes, no);

/** Whether an `int` or `wide` lies in a range. */
export function inRange(value: Expr, { min, max }: Range): Expr {
  const known = value.range!;
  return and(
    known.min >= min ? TRUE : call("le", constant(value.type, min), value),
    known.max <= max ? TRUE : call("le", value, constant(value.type, max)),
  );
}

/** Narrows the known range. The caller must not let a value outside it be observed. */
export function assumeRange(value: Expr, range: Range): Expr {
  if (fitsIn(value.range!, range)) return value;
  return call("assume", value, constant(value.type, range.min), constant(value.type, range.max));
}

/** A fresh variable. Its initial and next values must both lie in `range`. */
export function loopVariable(type: ValueType, range: Range | undefined = fullRange(type)): LoopVariable {
  return Object.freeze({ id: nodeCount++, kind: "variable", type, range, args: [] });
}

/** The final value of each variable of a loop. */
export function loop({ variables, enter, again, initials, nexts }: LoopParts): Expr[] {
  if (enter === FALSE) return [...initials];
  variables.forEach(({ type }, index) => {
    if (initials[index]?.type !== type || nexts[index]?.type !== type) {
      throw new Error(`internal: loop variable ${index} does not stay ${type}`);
    }
  });
  const args = [enter, again, ...initials, ...nexts];
  const node = intern(`loop(${idsOf(variables)};${idsOf(args)})`, () => ({
    kind: "loop",
    type: "bool",
    variables,
    args,
  }));
  return variables.map((_, index) => loopResult(node, index));
}

const routineIds = new WeakMap<Routine, number>();

/** The results of a call of a routine. */
export function invoke(routine: Routine, enter: Expr, given: readonly Expr[]): Expr[] {
  if (enter === FALSE) return routine.results.map(({ type }) => zeroOf(type));
  if (!routineIds.has(routine)) routineIds.set(routine, nodeCount++);
  const args = [enter, ...given];
  const key = `invoke(${routineIds.get(routine)};${idsOf(args)})`;
  const node = intern(key, () => ({ kind: "invocation", type: "bool", routine, args }));
  return routine.results.map((_, index) => loopResult(node, index));
}

function loopResult(node: Expr, index: number): Expr {
  if (!repeats(node)) throw new Error("internal: the result of something that is no loop");
  const { type, range } = (node.kind === "loop" ? node.variables : node.routine.results)[index]!;
  return intern(`result(${node.id},${index})`, () => ({ kind: "result", type, range, index, args: [node] }));
}
