// The shapes in which the parser gives expressions.
import type { Identifier, SqlNode } from "./scope.js";

/** The name of an enum's variant, which is a string or an object with one key, and what it holds. */
export function variantOf<Content = never>(node: unknown): [tag: string, content: Content] {
  return (typeof node === "string" ? [node, undefined] : Object.entries(node as object)[0]!) as [string, Content];
}

export interface Binary {
  readonly left: SqlNode;
  readonly op: unknown;
  readonly right: SqlNode;
}

export interface Ordering {
  readonly expr: SqlNode;
  readonly options: { readonly sort?: string; readonly nulls_first?: boolean };
}

export interface Invoked {
  readonly name: readonly { readonly Identifier: Identifier }[];
  readonly args: unknown;
  readonly filter?: SqlNode;
  readonly over?: SqlNode;
  readonly null_treatment?: string;
  readonly within_group: readonly Ordering[];
}

/** From the loosest. The parser gives `||` the rank of `*`, and `^` that of a bit operator. */
const RANKS = [
  ["StringConcat", "BitwiseAnd", "BitwiseOr", "PGBitwiseShiftLeft", "PGBitwiseShiftRight"],
  ["Plus", "Minus"],
  ["Multiply", "Divide", "Modulo", "DuckIntegerDivide"],
  ["BitwiseXor"],
];

function rankOf(node: SqlNode): number {
  const [tag, binary] = variantOf<Binary>(node);
  return tag === "BinaryOp" ? RANKS.findIndex((ops) => ops.includes(binary.op as string)) : -1;
}

/** The operator of a chain that applies last, and its two sides. */
export function regrouped(root: SqlNode): Binary {
  const partsOf = (node: SqlNode): Binary => variantOf<Binary>(node)[1];
  const operatorsOf = (node: SqlNode): SqlNode[] =>
    rankOf(node) < 0 ? [] : [...operatorsOf(partsOf(node).left), node, ...operatorsOf(partsOf(node).right)];
  const operators = operatorsOf(root);
  const last = operators.reduce((best, each) => (rankOf(each) <= rankOf(best) ? each : best), operators[0] ?? root);
  const lift = (node: SqlNode): Binary => {
    if (node === last) return partsOf(node);
    const { left, op, right } = partsOf(node);
    const isInLeft = operators.indexOf(last) < operators.indexOf(node);
    const inner = lift(isInLeft ? left : right);
    return isInLeft
      ? { ...inner, right: { BinaryOp: { left: inner.right, op, right } } }
      : { ...inner, left: { BinaryOp: { left, op, right: inner.left } } };
  };
  return lift(root);
}
