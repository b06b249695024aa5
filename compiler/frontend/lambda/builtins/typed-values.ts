// The helpers that make timestamps, times and decimals, and that turn a decimal into a number.
import { nearestFloat } from "../../../../ir/expr/decimals.js";
import type { TimeUnit } from "../../../../runtime/contract/column-type.js";
import { checkScale, decimal, decimalToNumber } from "../../../dsl/decimals.js";
import { instant, time } from "../../../dsl/times.js";
import { checkingArguments, meaningOf, type Brand } from "../brands.js";
import type { Machine } from "../machine.js";
import { refusesUnits, tagsOf, unitOf } from "../units.js";
import {
  bigintAtom,
  describeAtom,
  integerConstant,
  isPoisoned,
  knownPrimitive,
  numberValue,
  only,
  POISON,
  UNDEFINED,
  type Value,
} from "../value.js";
import type { Builtin, BuiltinEntry } from "./builtin.js";

/** Gives nothing after a reported mistake. */
function constantsOf(m: Machine, args: readonly Value[], label: string, suggestion: string): unknown[] | undefined {
  const known = args.map((arg) => knownPrimitive(m.narrow(arg)));
  if (!known.includes(undefined)) return known.map((each) => each!.value);
  if (!args.some(isPoisoned)) m.refuse("unsupportedValue", `${label} must be known at build time.`, suggestion);
  return undefined;
}

function maker(make: (...args: never[]) => bigint, brandOf: (setting: never) => Brand): BuiltinEntry {
  const compile: Builtin = (m, args) => {
    const suggestion = "Declare the column or parameter with that type.";
    const given = constantsOf(m, args, `The arguments of ${make.name}`, suggestion) as never[] | undefined;
    const made = given && checkingArguments(m, () => make(...given));
    if (made === undefined) return POISON;
    const atom = bigintAtom(integerConstant(made), false);
    return only({ ...atom, ...tagsOf(meaningOf(m, brandOf(given![1]!), atom)!, true) });
  };
  return [make, compile];
}

const toNearestNumber: Builtin = (m, [value = UNDEFINED, given = UNDEFINED]) => {
  const known = constantsOf(m, [given], "The scale of a decimal", "Write it as a literal.");
  const scale = known && checkingArguments(m, () => checkScale(known[0]));
  if (scale === undefined) return POISON;
  return m.split(value, (atom) => {
    if (atom.kind !== "bigint") {
      const message = `decimalToNumber takes a decimal, but can get ${describeAtom(atom)} here.`;
      return m.refuse("invalidArgument", message, "Test for null first: x === null ? null : decimalToNumber(x, 2).");
    }
    const { expr, unit, meaning, isHeld } = atom;
    const wanted = unitOf({ name: "decimal", precision: scale, scale });
    if (refusesUnits(m, unit, wanted, (x, y) => `read ${x} as ${y}`)) return POISON;
    return numberValue(nearestFloat(expr, scale, isHeld && meaning?.name === "decimal" ? meaning.precision : Infinity));
  });
};

export const TYPED_VALUE_BUILTINS: BuiltinEntry[] = [
  maker(instant, (unit: TimeUnit) => ({ name: "timestamp", unit })),
  maker(time, () => ({ name: "time" })),
  maker(decimal, (scale: number) => ({ name: "decimal", scale })),
  [decimalToNumber, toNearestNumber],
];
