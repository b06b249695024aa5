// How the helpers in `dt`, `dec`, `cast` and `range` take their arguments: values that may be null, and constant settings.
import { and, FALSE, or } from "../../../../ir/expr/build.js";
import type { Expr } from "../../../../ir/expr/node.js";
import { ArgumentError } from "../../../dsl/type-arguments.js";
import { unexpected, type Checks } from "../../numeric/checks.js";
import { checkingArguments } from "../brands.js";
import type { Machine } from "../machine.js";
import { elementsOf, nestedKindOf, ownKeysOf, ownValue } from "../objects.js";
import {
  choose,
  isNullish,
  isPoisoned,
  NULL,
  POISON,
  primitiveOf,
  UNDEFINED,
  type Atom,
  type Value,
} from "../value.js";
import type { Builtin } from "./builtin.js";

/** One call, for the rows in which none of its values is null. It may throw an `ArgumentError`. */
export interface Call {
  readonly m: Machine;
  readonly checks: Checks;
  readonly values: readonly [Atom, Atom, ...Atom[]];
  readonly settings: readonly unknown[];
}

export type Helper = (call: Call) => Value;

export function constantOf(m: Machine, value: Value): unknown {
  const [{ atom } = UNDEFINED[0]!, other] = m.narrow(value);
  const known = primitiveOf(atom) ?? (atom.kind === "host" ? atom : undefined);
  if (!other && known) return known.value;
  if (!other && atom.kind === "array") return elementsOf(m, atom)?.map((element) => constantOf(m, element));
  if (!other && atom.kind === "object")
    return Object.fromEntries(ownKeysOf(atom).map((key) => [key, constantOf(m, ownValue(m, atom, key))]));
  const suggestion = "Write patterns, steps, zones, types and options as constants.";
  throw new ArgumentError("A setting of this call must be known at build time", suggestion);
}

export const reporting = (m: Machine, run: () => Value): Value => checkingArguments(m, run) ?? POISON;

/** Gives null where one of the values is. */
export function withAtoms(
  m: Machine,
  values: readonly Value[],
  run: (atoms: Atom[]) => Value,
  before: Atom[] = [],
): Value {
  if (before.length === values.length) return reporting(m, () => run(before));
  return m.split(values[before.length]!, (atom) =>
    isNullish(atom) ? NULL : withAtoms(m, values, run, [...before, atom]),
  );
}

/** The properties of an object, as values of the call. */
export function withProperties(m: Machine, object: Atom, run: (properties: Map<string, Atom>) => Value): Value {
  if (nestedKindOf(object) !== "struct") throw unexpected("an object", object);
  const keys = ownKeysOf(object);
  const values = keys.map((key) => ownValue(m, object, key));
  return withAtoms(m, values, (atoms) => run(new Map(atoms.map((atom, index) => [keys[index]!, atom]))));
}

/** The first `valueCount` arguments may depend on the row. */
export function helper(valueCount: number, compile: Helper): Builtin {
  return (m, args) => {
    if (args.some(isPoisoned)) return POISON;
    const values = Array.from({ length: valueCount }, (_, index) => args[index] ?? UNDEFINED);
    return withAtoms(m, values, (atoms) => {
      const settings = args.slice(valueCount).map((arg) => constantOf(m, arg));
      return compile({ m, checks: m, values: atoms as [Atom, Atom], settings });
    });
  };
}

/** The form of a helper that gives null where it would fail. */
export function orNull(compile: Helper): Helper {
  return (call) => {
    const { m } = call;
    const entry = m.path;
    let fails = FALSE;
    const failIf = (condition: Expr): void => void (fails = or(fails, and(m.relativeTo(entry, m.path), condition)));
    const value = compile({ ...call, checks: { failIf } });
    return isPoisoned(value) ? value : choose(fails, NULL, value);
  };
}
