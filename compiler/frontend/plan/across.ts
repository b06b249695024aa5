// What lambdas do with selectors: `cols.map`, and `across` of groups and windows.
import type { ColumnType } from "../../../runtime/contract/column-type.js";
import { namesAmong, type Candidates } from "../../dsl/selector.js";
import { ArgumentError, checkText, show } from "../../dsl/type-arguments.js";
import { checkingArguments } from "../lambda/brands.js";
import { callValue } from "../lambda/calls.js";
import type { Machine } from "../lambda/machine.js";
import { elementsOf, fixedKeysOf, nestedKindOf, newObject, ownKeysOf } from "../lambda/objects.js";
import { getProperty } from "../lambda/properties.js";
import {
  describeAtom,
  isPoisoned,
  knownPrimitive,
  only,
  POISON,
  stringValue,
  UNDEFINED,
  type Atom,
  type Value,
} from "../lambda/value.js";
import { candidatesOf, type NamedColumns } from "./arguments.js";
import { typeOfCases } from "./result-types.js";

/** The JavaScript value of something that is the same for all rows. */
export function buildTimeValue(m: Machine, given: Value): unknown {
  const value = m.narrow(given);
  const [known, atom] = [knownPrimitive(value), value.length === 1 ? value[0]!.atom : undefined];
  if (known) return known.value;
  if (atom?.kind === "host") return atom.value;
  if (atom?.kind === "array") return elementsOf(m, atom)!.map((element) => buildTimeValue(m, element));
  if (atom?.kind === "object")
    return Object.fromEntries(ownKeysOf(atom).map((key) => [key, buildTimeValue(m, getProperty(m, atom, key))]));
  const suggestion = "Write it with literals and constants, or make the selector outside the lambda.";
  throw new ArgumentError("Which columns are picked, and their new names, must be known at build time", suggestion);
}

/** Reports what `run` throws about its arguments, unless a mistake in them was reported before. */
export function withArguments(m: Machine, args: readonly Value[], run: () => Value): Value {
  return (!args.some(isPoisoned) && checkingArguments(m, run)) || POISON;
}

function typeOfProperty(m: Machine, row: Atom, name: string): ColumnType {
  const type = typeOfCases(m, `column ${show(name)}`, m.narrow(getProperty(m, row, name)), {});
  if (type) return type;
  throw new ArgumentError(`${show(name)} has no column type`, "Pick columns by name here.");
}

/** The properties of a row or a struct. */
export function candidatesOfRow(m: Machine, row: Atom): Candidates {
  if (nestedKindOf(row) !== "struct")
    throw new ArgumentError(
      `Columns cannot be picked from ${describeAtom(row)}`,
      "Pass the row first, as in cols.sum(r, …).",
    );
  return { names: fixedKeysOf(m, row) ?? [], typeOf: (name) => typeOfProperty(m, row, name) };
}

export function pickedNames(m: Machine, candidates: Candidates, columns: Value = UNDEFINED): string[] {
  return namesAmong(candidates, [buildTimeValue(m, columns)].flat());
}

function affixesOf(options: unknown = {}): [prefix: string, suffix: string] {
  const { prefix = "", suffix = "", ...others } = Object(options) as Record<string, unknown>;
  if (typeof options !== "object" || Object.keys(others).length > 0)
    throw new ArgumentError(
      `The options cannot be ${show(options)}`,
      'Write { suffix: "_new" }, { prefix: "new_" } or both.',
    );
  return [checkText("A prefix", prefix), checkText("A suffix", suffix)];
}

/** An object of what a function gives for each picked column. `argumentFor` is what stands for the column. */
export function applyAcross(
  m: Machine,
  candidates: Candidates,
  [columns, fn = UNDEFINED, options = UNDEFINED]: readonly Value[],
  argumentFor: (name: string) => Value,
): Value {
  const [prefix, suffix] = affixesOf(buildTimeValue(m, options));
  const entries = pickedNames(m, candidates, columns).map(
    (name) => [prefix + name + suffix, callValue(m, fn, UNDEFINED, [argumentFor(name), stringValue(name)])] as const,
  );
  return only(newObject(m, entries));
}

/** `g.across` and `w.across`, whose function gets each column as a lambda that reads it. */
export function summarizeAcross(m: Machine, columns: NamedColumns, args: readonly Value[]): Value {
  const reader = (name: string): Value =>
    only({
      kind: "intrinsic",
      call: (inner, [row = UNDEFINED]) => inner.split(row, (atom) => getProperty(inner, atom, name)),
    });
  return withArguments(m, args, () => applyAcross(m, candidatesOf(columns), args, reader));
}
