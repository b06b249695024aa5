// A bigint takes on the type that TypeScript gives it, as after `as Instant<"ms">` or when it is a captured constant.
import { ts } from "ts-morph";
import { MAX_DECIMAL_DIGITS, type TimeUnit } from "../../../runtime/contract/column-type.js";
import { ArgumentError, checkWhole, checkZone } from "../../dsl/type-arguments.js";
import type { Machine } from "./machine.js";
import { refusesUnits, tagsOf, unitOf, type Meaning } from "./units.js";
import { literalOf, type BigintAtom, type Value } from "./value.js";

/** What a branded type says. A field is missing where it is no literal. */
export interface Brand {
  readonly name: Meaning["name"];
  readonly unit?: TimeUnit | undefined;
  /** Null if it is known to have none. */
  readonly zone?: string | null | undefined;
  readonly precision?: number | undefined;
  readonly scale?: number | undefined;
}

/** Runs a check from the DSL, and reports what it throws. */
export function checkingArguments<Result>(m: Machine, run: () => Result): Result | undefined {
  try {
    return run();
  } catch (error) {
    if (!(error instanceof ArgumentError)) throw error;
    m.refuse("invalidArgument", `${error.message}.`, error.suggestion);
    return undefined;
  }
}

function precisionOf(scale: number, atom: BigintAtom | undefined): number {
  if (atom?.meaning?.name === "decimal") return atom.meaning.precision;
  const known = atom && literalOf(atom.expr);
  if (known === undefined) return MAX_DECIMAL_DIGITS;
  return Math.min(Math.max(String(known).replace("-", "").length, scale), MAX_DECIMAL_DIGITS);
}

/** What a brand leaves open is taken from the value. Gives nothing if that does not tell either. */
export function meaningOf(m: Machine, brand: Brand, atom?: BigintAtom): Meaning | undefined {
  const { name, unit = atom?.unit?.time, zone = atom?.unit?.zone, scale = atom?.unit?.scale } = brand;
  if (name === "time") return { name };
  if (name === "duration") return unit && { name, unit };
  return checkingArguments(m, (): Meaning | undefined => {
    if (name === "timestamp") return unit && { name, unit, ...(typeof zone === "string" && { zone: checkZone(zone) }) };
    if (scale === undefined) return undefined;
    const precision = checkWhole(
      "The precision of a decimal",
      brand.precision ?? precisionOf(scale, atom),
      1,
      MAX_DECIMAL_DIGITS,
    );
    return { name, precision, scale: checkWhole("The scale of this decimal", scale, 0, precision) };
  });
}

export function branded(m: Machine, atom: BigintAtom, brand: Brand): BigintAtom {
  const meaning = meaningOf(m, brand, atom);
  if (!meaning || JSON.stringify(meaning) === JSON.stringify(atom.meaning)) return atom;
  refusesUnits(m, atom.unit, unitOf(meaning), (given, wanted) => `take ${given} as ${wanted}`);
  return { kind: "bigint", expr: atom.expr, unsigned: atom.unsigned, ...tagsOf(meaning, false) };
}

function isCast(node: ts.Expression): boolean {
  const isWrapper =
    ts.isParenthesizedExpression(node) || ts.isNonNullExpression(node) || ts.isSatisfiesExpression(node);
  return isWrapper ? isCast(node.expression) : ts.isAssertionExpression(node);
}

/** The value of an expression, with the brand of its type on any bigint that is cast or has none. */
export function withBrand(m: Machine, node: ts.Expression, value: Value): Value {
  const takesBrand = ({ atom }: Value[number]): boolean =>
    atom.kind === "bigint" && (isCast(node) || !(atom.meaning || atom.declared || ts.isLiteralExpression(node)));
  const brand = value.some(takesBrand) ? m.build.brandOf(node) : undefined;
  if (!brand) return value;
  return m.at(node, () =>
    value.map((each) => (takesBrand(each) ? { ...each, atom: branded(m, each.atom as BigintAtom, brand) } : each)),
  );
}
