// What bigints count. A lambda computes on the bare integers, as Node does, so two that count different things must not meet.
import type { Logical, TimeUnit } from "../../../runtime/contract/column-type.js";
import type { Machine } from "./machine.js";
import type { ArithmeticOperator } from "./numbers.js";
import type { BigintAtom, NumberAtom } from "./value.js";

/** The types that a lambda reads as a branded bigint. */
export type Meaning = Extract<Logical, { name: "timestamp" | "time" | "duration" | "decimal" }>;

export interface Unit {
  /** Units are the same just where these are. */
  readonly label: string;
  readonly time?: TimeUnit;
  /** That of the timestamp which the value was computed from. */
  readonly zone?: string | undefined;
  readonly scale?: number;
  /** It depends on the row, so the value is of no use. */
  readonly isMixed?: boolean;
}

type Tags = Pick<BigintAtom, "unit" | "meaning" | "isHeld">;

const HOW_TO_CONVERT =
  'Bring both to one unit or scale, as in (r.inMs * 1000n) as Instant<"us">, or take the bare integer with BigInt(x).';

const scaled = (scale: number): Unit => ({ label: `a decimal of scale ${scale}`, scale });

export function unitOf(meaning: Meaning): Unit {
  if (meaning.name === "decimal") return scaled(meaning.scale);
  const time = meaning.name === "time" ? "ns" : meaning.unit;
  return { label: `a count of ${time}`, time, zone: meaning.name === "timestamp" ? meaning.zone : undefined };
}

export function tagsOf(meaning: Meaning, isHeld: boolean): Tags {
  return { meaning, unit: unitOf(meaning), isHeld };
}

/** What holds the values of two meanings with the same name and unit. */
export function widerMeaning(a: Meaning, b: Meaning): Meaning {
  if (a.name === "decimal" && b.name === "decimal") return a.precision < b.precision ? b : a;
  return a.name === "timestamp" && a.zone === undefined ? b : a;
}

const eitherUnit = (a: Unit | undefined, b: Unit | undefined): Unit | undefined => (a && (a.zone || !b) ? a : b);

/** The tags of a value that is one or the other. A bare constant, as in `r.wait ?? 0n`, takes on those of the other. */
export function mergeTags(a: BigintAtom, b: BigintAtom): Tags {
  const mixed = [a.unit, b.unit].find((unit) => unit?.isMixed);
  if (mixed) return { unit: mixed };
  const sometimes = (x: string, y: string): Tags => ({
    unit: { label: `sometimes ${x} and sometimes ${y}`, isMixed: true },
  });
  if (a.unit && b.unit && a.unit.label !== b.unit.label) return sometimes(a.unit.label, b.unit.label);
  if (a.meaning && b.meaning) {
    if (a.meaning.name !== b.meaning.name) return sometimes(`a ${a.meaning.name}`, `a ${b.meaning.name}`);
    return tagsOf(widerMeaning(a.meaning, b.meaning), Boolean(a.isHeld && b.isHeld));
  }
  const [typed, bare] = a.meaning ? [a, b] : [b, a];
  if (!typed.meaning || bare.expr.kind !== "constant") return { unit: eitherUnit(a.unit, b.unit) };
  return tagsOf(typed.meaning, Boolean(typed.isHeld) && bare.expr.value === 0n);
}

/** Reports units that disagree, and gives whether they do. `action` takes the two labels. */
export function refusesUnits(
  m: Machine,
  a: Unit | undefined,
  b: Unit | undefined,
  action: (a: string, b: string) => string,
): boolean {
  const mixed = [a, b].find((unit) => unit?.isMixed);
  if (!mixed && !(a && b && a.label !== b.label)) return false;
  const message = mixed ? `This value is ${mixed.label}.` : `A lambda cannot ${action(a!.label, b!.label)}.`;
  m.refuse("mixedUnits", message, HOW_TO_CONVERT);
  return true;
}

/** Reports a comparison of bare integers that would not be the one that it reads as. */
export function checkComparison(m: Machine, a: NumberAtom | BigintAtom, b: NumberAtom | BigintAtom): void {
  if (a.kind === "bigint" && b.kind === "bigint") {
    if (refusesUnits(m, a.unit, b.unit, (x, y) => `compare ${x} with ${y}`)) return;
    if (!a.meaning || !b.meaning || a.meaning.name === b.meaning.name) return;
    const message = `A lambda cannot compare a ${a.meaning.name} with a ${b.meaning.name}.`;
    return void m.refuse("mixedUnits", message, "Compare values of one type, or take the bare integer with BigInt(x).");
  }
  const [big, number] = a.kind === "bigint" ? [a, b] : [b, a];
  if (big.kind !== "bigint" || number.kind !== "number" || !big.unit) return;
  if (refusesUnits(m, big.unit, undefined, String)) return;
  const { label, scale } = big.unit;
  if (number.isDay) {
    m.refuse(
      "mixedUnits",
      `A lambda cannot compare ${label} with a date.`,
      'Write instant("2025-01-01", "ms") for it.',
    );
  } else if (scale && !(number.whole?.kind === "constant" && number.whole.value === 0n)) {
    const suggestion = `Write the number as decimal("1.5", ${scale}), or the decimal as decimalToNumber(x, ${scale}).`;
    m.refuse("mixedUnits", `A lambda cannot compare ${label} with a number: it is held times 10^${scale}.`, suggestion);
  }
}

/** The unit of a result. A constant factor may be there to change the unit, so it leaves none. */
export function unitOfResult(m: Machine, operator: ArithmeticOperator, a: BigintAtom, b: BigintAtom): Unit | undefined {
  const [x, y] = [a.unit, b.unit];
  if ((operator === "*" || operator === "/") && x?.scale !== undefined && y?.scale !== undefined) {
    const scale = operator === "*" ? x.scale + y.scale : x.scale - y.scale;
    return scale >= 0 ? scaled(scale) : undefined;
  }
  const mustAgree = "+-%".includes(operator) || (operator === "/" && !!x?.time && !!y?.time);
  const action = (p: string, q: string): string => `apply ${operator} to ${p} and ${q}`;
  const disagree = mustAgree
    ? refusesUnits(m, x, y, action)
    : [x, y].some((unit) => refusesUnits(m, unit, undefined, action));
  if (disagree) return undefined;
  if ("+-%".includes(operator)) return eitherUnit(x, y);
  const isCount = ({ unit, expr }: BigintAtom): boolean => !unit && expr.kind !== "constant";
  if ((operator === "*" || operator === "/") && isCount(b)) return x;
  return operator === "*" && isCount(a) ? y : undefined;
}
