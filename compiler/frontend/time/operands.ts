// What the arguments of the helpers for time say of themselves.
import { asInt, plus, times } from "../../../ir/expr/arithmetic.js";
import { assumeRange, int } from "../../../ir/expr/build.js";
import type { Expr } from "../../../ir/expr/node.js";
import { INT64_RANGE } from "../../../ir/expr/range.js";
import { formatType, logicalType, type ColumnType } from "../../../runtime/contract/column-type.js";
import { checkType } from "../../dsl/helper-arguments.js";
import {
  clockOf,
  DATE,
  durationClock,
  outOfRange,
  untypedBigint,
  type Clock,
  type ClockKind,
} from "../../dsl/time/clock.js";
import { amountsOf, checkSpanKey, type Length } from "../../dsl/time/spans.js";
import { ArgumentError } from "../../dsl/type-arguments.js";
import { unitOf, widerMeaning, type Meaning } from "../lambda/units.js";
import type { Atom } from "../lambda/value.js";
import { exactly, unexpected, wholeOf, within, type Checks } from "../numeric/checks.js";

/** The type that these bigints have in common, if they or `given` tell it. Of several zones, it has the first. */
export function commonTypeOf(atoms: readonly Atom[], given: unknown): ColumnType | undefined {
  const meanings = atoms.flatMap((atom) => (atom.kind === "bigint" && atom.meaning) || []);
  return given === undefined ? meanings[0] && logicalType(meanings.reduce(widerMeaning)) : checkType(given);
}

/** A number is a date. */
export function clockOfAtoms(atoms: readonly Atom[], given: unknown, kinds: readonly ClockKind[]): Clock {
  if (atoms[0]!.kind === "number") return clockOf(DATE, kinds);
  if (atoms[0]!.kind !== "bigint") throw unexpected("a date or time", atoms[0]!);
  const type = commonTypeOf(atoms, given);
  if (!type) throw untypedBigint();
  return clockOf(type, kinds);
}

/** Refuses a value that says it is of another type. Only the zone and the precision may differ. */
function requireAlike(atom: Atom, type: ColumnType): void {
  const wanted = type.logical as Meaning | undefined;
  if (atom.kind !== (wanted ? "bigint" : "number")) throw unexpected(`a ${formatType(type)}`, atom);
  if (atom.kind !== "bigint" || !atom.unit) return;
  if (atom.unit.label === unitOf(wanted!).label && (atom.meaning ?? wanted!).name === wanted!.name) return;
  const found = atom.meaning ? `a ${formatType(logicalType(atom.meaning))}` : atom.unit.label;
  throw new ArgumentError(`Expected a ${formatType(type)}, but got ${found}`, "Bring both to one unit with dt.toUnit.");
}

export function ticksOf(checks: Checks, atom: Atom, { type, kind, range }: Clock): Expr {
  requireAlike(atom, type);
  if (atom.kind === "bigint" && atom.isHeld) return assumeRange(asInt(atom.expr), range);
  return wholeOf(checks, `The ${kind}`, atom, range);
}

/** The amount of one key of a span, in months, days or ticks. */
export function amountOf(checks: Checks, key: string, atom: Atom, clock: Clock): [Length["part"], Expr] {
  const unit = checkSpanKey(key, clock);
  const amount = wholeOf(checks, `The number of ${key}`, atom, amountsOf(unit, clock));
  return [unit.part, times(amount, unit.part === "nanoseconds" ? unit.size / clock.tick : unit.size)];
}

export interface Parts {
  /** Missing if the span has neither. */
  readonly calendar?: readonly [months: Expr, days: Expr] | undefined;
  readonly ticks: Expr;
}

export function partsOfSpan(checks: Checks, span: ReadonlyMap<string, Atom>, clock: Clock): Parts {
  const amounts = [...span].map(([key, atom]) => amountOf(checks, key, atom, clock));
  const of = (wanted: Length["part"]): Expr[] => amounts.flatMap(([part, amount]) => (part === wanted ? amount : []));
  const exact = of("nanoseconds");
  const total = exact.reduce((a, b) => exactly("add", a, b), int(0));
  return {
    calendar: exact.length < amounts.length ? [plus(0, ...of("months")), plus(0, ...of("days"))] : undefined,
    ticks: exact.length > 0 ? within(checks, total, INT64_RANGE, outOfRange(durationClock(clock))) : total,
  };
}
