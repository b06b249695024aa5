// The source line of each expression, operator and instruction, for `fuseq explain` and profiles. Expressions are
// interned, so their lines lie in a table beside them. Without a table, nothing here does anything.
import type { Expr } from "./expr/node.js";

export interface Origin {
  readonly file: string;
  readonly line: number;
  readonly column?: number;
}

/** An expression that is written twice is one expression, and keeps its first line. */
export type OriginTable = Map<Expr | string, Origin>;

/** A symbol, as it stays on a copy made with `...` and is no part of any JSON. */
const ORIGIN = Symbol("origin");

let table: OriginTable | undefined;
let current: Origin | undefined;

export function isTracing(): boolean {
  return table !== undefined;
}

/** Runs code that notes the lines of its expressions in a table. */
export function tracing<T>(into: OriginTable, origin: Origin | undefined, run: () => T): T {
  const outer = [table, current] as const;
  [table, current] = [into, origin];
  try {
    return run();
  } finally {
    [table, current] = outer;
  }
}

export function currentOrigin(): Origin | undefined {
  return current;
}

/** Sets the line of all that is made from now on, and gives the one before. */
export function moveTo(origin: Origin | undefined): Origin | undefined {
  const outer = current;
  current = origin;
  return outer;
}

/** Runs code at a line, or at the current one if there is none. */
export function at<T>(origin: Origin | undefined, run: () => T): T {
  if (!table || !origin) return run();
  const outer = moveTo(origin);
  try {
    return run();
  } finally {
    current = outer;
  }
}

export function lookUpOrigin(key: Expr | string): Origin | undefined {
  return table?.get(key);
}

/** What a pass makes at no line takes that of an argument. Constants and reads belong to whatever uses them. */
export function noteExpr(node: Expr): Expr {
  if (!table || node.args.length === 0 || table.has(node)) return node;
  const origin = current ?? node.args.map(lookUpOrigin).find((each) => each);
  if (origin) table.set(node, origin);
  return node;
}

/** Gives a new operator, step or statement the current line. */
export function marked<T extends object>(made: T): T {
  return table && current ? Object.assign(made, { [ORIGIN]: current }) : made;
}

export function originOf(made: object): Origin | undefined {
  return (made as { [ORIGIN]?: Origin })[ORIGIN];
}
