// Strings that hold half of a surrogate pair. docs/architecture.md gives the rules.
import type { ColumnType } from "../../runtime/contract/column-type.js";
import { and, bool, call, FALSE, int, or, string } from "./build.js";
import { repeats, type Expr } from "./node.js";
import { operation } from "./ops/index.js";
import { argsOf } from "./simplify.js";
import { postOrder } from "./traverse.js";
import { holdsText, isNested } from "./types.js";

/** Where a string's halves could come from: itself, or the variables of enclosing loops. */
type Origins = true | ReadonlySet<Expr>;

const NONE: Origins = new Set();
const known = new WeakMap<Expr, Origins>();

const carriesText = (node: Expr): boolean => node.type === "string" || repeats(node);

function originsOf(node: Expr): Origins {
  if (!carriesText(node)) return NONE;
  if (node.kind === "constant") return (node.value as string).isWellFormed() ? NONE : true;
  if (node.kind === "invocation") return true;
  if (node.kind === "variable") return new Set([node]);
  const own = node.kind === "call" ? operation(node.op).halves : undefined;
  const stated = typeof own === "function" ? own(node.args) : own;
  if (stated !== undefined) return stated || NONE;
  const variables = new Set<Expr>();
  for (const origins of node.args.map((arg) => known.get(arg)!)) {
    if (origins === true) return true;
    for (const variable of origins) variables.add(variable);
  }
  if (node.kind === "loop") for (const bound of node.variables) variables.delete(bound);
  return variables.size > 0 ? variables : NONE;
}

/** Whether a string, or a packed value, may hold a half. What a loop carries may, until the loop is complete. */
export function mayHoldHalves(root: Expr): boolean {
  for (const node of postOrder([root], (each) => known.has(each) || !carriesText(each)))
    if (!known.has(node)) known.set(node, originsOf(node));
  return known.get(root) !== NONE;
}

/** Whether the three bytes at an offset are a high or a low half. */
function hasHalfAt(text: Expr, offset: Expr, secondByte: number): Expr {
  const lead = call("bitAnd", call("loadWord", text, offset), int(0xf0ff));
  return and(call("le", int(3), call("byteLength", text)), call("eq", lead, int((secondByte << 8) | 0xed)));
}

export function startsWithLowHalf(text: Expr): Expr {
  if (text.kind === "constant") return bool(/^[\udc00-\udfff]/.test(text.value as string));
  return mayHoldHalves(text) ? hasHalfAt(text, int(0), 0xb0) : FALSE;
}

export function endsWithHighHalf(text: Expr): Expr {
  if (text.kind === "constant") return bool(/[\ud800-\udbff]$/.test(text.value as string));
  return mayHoldHalves(text) ? hasHalfAt(text, call("sub", call("byteLength", text), int(3)), 0xa0) : FALSE;
}

/** Whether a pattern could match half of a whole pair, which a search by bytes finds only in `splitPairs` of both. */
export const hasLooseEnd = (pattern: Expr): Expr => or(startsWithLowHalf(pattern), endsWithHighHalf(pattern));

export const hasNoPair = (text: Expr): boolean =>
  text.kind === "constant" && !/[^\0-\uffff]/u.test(text.value as string);

/** Where a condition holds, each pair is written as two halves. No result of a lambda's expression may stay so. */
export function splitPairs(text: Expr, when: Expr): Expr {
  return when === FALSE || hasNoPair(text) ? text : call("splitPairs", text, when);
}

/** Where a condition holds, halves that have come to lie side by side become one character. */
export function joinPairs(text: Expr, when: Expr): Expr {
  return when === FALSE ? text : call("joinPairs", text, when);
}

/** A value as it is stored: with U+FFFD for each half, at any depth. */
export function wellFormed(value: Expr, type?: ColumnType): Expr {
  if ((type && !holdsText(type)) || !mayHoldHalves(value)) return value;
  if (type && isNested(type)) return call("wellFormedParts", string(JSON.stringify(type)), value);
  const cut = argsOf(value, "cut");
  return cut && !mayHoldHalves(cut[0]!) ? call("wellFormedCut", ...cut) : call("wellFormed", value);
}
