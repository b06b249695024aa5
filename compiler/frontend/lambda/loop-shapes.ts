import { and, loopVariable, not, or, TRUE, zeroOf } from "../../../ir/expr/build.js";
import type { Expr, LoopVariable, ValueType } from "../../../ir/expr/node.js";
import { fitsIn, INT32_RANGE, INT64_RANGE, unionOf } from "../../../ir/expr/range.js";
import { DECIMAL_RANGE } from "../../../ir/expr/types.js";
import type { Range } from "../../../runtime/contract/column-type.js";
import { HOLDABLE_RANGE, MIXED_RANGE } from "./bigints.js";
import { mergeTags } from "./units.js";
import { floatOf, identityOf, isScalar, numberAtom, widened, type Atom, type Scalar, type Value } from "./value.js";

/** The ranges that a variable is tried with, in order. A number that outgrows them becomes a `float`. */
const NUMBER_RANGES: readonly Range[] = [INT32_RANGE, { min: INT32_RANGE.min, max: (1n << 32n) - 1n }];
const BIGINT_RANGES: readonly Range[] = [INT64_RANGE, MIXED_RANGE, HOLDABLE_RANGE, DECIMAL_RANGE];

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
    const range = rangeAmong(BIGINT_RANGES, a.expr, b.expr);
    const expr = loopVariable(range === INT64_RANGE ? "int" : "wide", range);
    return { kind: "bigint", expr, unsigned: a.unsigned || b.unsigned, ...mergeTags(a, b) };
  }
  if (a.kind === "packed") return { kind: "packed", expr: loopVariable("string"), type: a.type };
  if (a.kind !== "string" || b.kind !== "string") return { kind: "boolean", expr: loopVariable("bool") };
  return { kind: "string", expr: loopVariable("string") };
}

function signatureOf(atom: Scalar): string {
  const { expr, ...traits } = atom;
  return `${expr.type} ${expr.range?.min} ${expr.range?.max} ${JSON.stringify({ ...traits, whole: undefined })}`;
}

function convert(atom: Scalar, type: ValueType): Expr {
  if (type === "float" && atom.kind === "number") return floatOf(atom);
  return type === "wide" ? widened(atom.expr) : atom.expr;
}

/** How one variable of the source is carried from turn to turn of a run-time loop. */
export class Shape {
  private readonly atoms = new Map<unknown, Atom>();
  /** For each atom but the last: whether it is the one, if no earlier one is. */
  private readonly flags: LoopVariable[] = [];

  /** Makes room for a value, and says whether that changed anything. */
  admit(value: Value): boolean {
    let changed = false;
    for (const { atom } of value) {
      const known = this.atoms.get(identityOf(atom));
      const wider = isScalar(atom) ? scalarHolding((known ?? atom) as Scalar, atom) : atom;
      if (known && (!isScalar(wider) || signatureOf(wider) === signatureOf(known as Scalar))) continue;
      if (!known && this.atoms.size > 0) this.flags.push(loopVariable("bool"));
      this.atoms.set(identityOf(atom), wider);
      changed = true;
    }
    return changed;
  }

  get variables(): LoopVariable[] {
    return [...this.flags, ...this.scalars().map(({ expr }) => expr as LoopVariable)];
  }

  /** An admitted value as one expression per variable. */
  encode(value: Value): Expr[] {
    const matching = (atom: Atom): Value => value.filter((each) => identityOf(each.atom) === identityOf(atom));
    const flags = [...this.atoms.values()].slice(0, -1).map((atom) => or(...matching(atom).map(({ when }) => when)));
    const scalars = this.scalars().map((slot) => {
      const atom = matching(slot)[0]?.atom as Scalar | undefined;
      return atom ? convert(atom, slot.expr.type) : zeroOf(slot.expr.type);
    });
    return [...flags, ...scalars];
  }

  /** The value that the variables stand for, with each replaced by `valueOf(variable)`. */
  decode(valueOf: (variable: Expr) => Expr): Value {
    let remaining = TRUE;
    return [...this.atoms.values()].map((atom, index) => {
      const flag = this.flags[index] ? valueOf(this.flags[index]) : TRUE;
      const when = and(remaining, flag);
      remaining = and(remaining, not(flag));
      return { when, atom: isScalar(atom) ? mapScalar(atom, valueOf) : atom };
    });
  }

  private scalars(): Scalar[] {
    return [...this.atoms.values()].filter(isScalar);
  }
}

export function mapScalar(atom: Scalar, map: (expr: Expr) => Expr): Scalar {
  const expr = map(atom.expr);
  return atom.kind === "number" ? { ...atom, expr, whole: atom.whole && map(atom.whole) } : { ...atom, expr };
}
