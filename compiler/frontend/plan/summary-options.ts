// Reads the arguments of aggregates and window functions that must be known at build time.
import type { Machine } from "../lambda/machine.js";
import { ownKeysOf } from "../lambda/objects.js";
import { getProperty } from "../lambda/properties.js";
import { isPoisoned, knownPrimitive, typeOfAtom, type Value } from "../lambda/value.js";

/** Ends the planning of one call, after its mistake has been reported. */
export class Refused extends Error {}

export function refuse(m: Machine, message: string, suggestion: string): never {
  m.refuse("invalidAggregate", message, suggestion);
  throw new Refused();
}

export function isOmitted(value: Value | undefined): value is undefined {
  return !value || (value.length === 1 && value[0]!.atom.kind === "undefined");
}

export function isFunction(value: Value | undefined): boolean {
  return !!value && value.every(({ atom }) => typeOfAtom(atom) === "function");
}

export type Options = ReadonlyMap<string, Value>;

/** The properties of an object that are not undefined. */
export function optionsOf(m: Machine, label: string, value: Value | undefined, known: readonly string[]): Options {
  if (isOmitted(value)) return new Map();
  if (isPoisoned(value)) throw new Refused();
  const suggestion = `Write an object with ${known.length > 1 ? "some of " : ""}${known.join(", ")}.`;
  const atom = value.length === 1 ? value[0]!.atom : undefined;
  if (!atom || (atom.kind !== "object" && atom.kind !== "host") || isFunction(value))
    refuse(m, `${label} takes an object here, and the same one for all rows.`, suggestion);
  const unknown = ownKeysOf(atom).find((key) => !known.includes(key));
  if (unknown !== undefined) refuse(m, `${label} has no option ${JSON.stringify(unknown)}.`, suggestion);
  const entries = ownKeysOf(atom).map((key) => [key, getProperty(m, atom, key)] as const);
  return new Map(entries.filter(([, each]) => !isOmitted(each)));
}

/** `wanted` describes the values for which `accepts` holds. */
export function constantOf(
  m: Machine,
  label: string,
  value: Value | undefined,
  wanted: string,
  accepts: (value: unknown) => boolean,
): unknown {
  if (value && isPoisoned(value)) throw new Refused();
  const known = value ? knownPrimitive(value) : { value: undefined };
  if (!known) refuse(m, `${label} must be known at build time.`, `Give ${wanted} that is no parameter or column.`);
  if (!accepts(known.value)) refuse(m, `${label} cannot be ${String(known.value)}.`, `Give ${wanted}.`);
  return known.value;
}

export function numberOf(
  m: Machine,
  label: string,
  value: Value | undefined,
  wanted: string,
  accepts: (value: number) => boolean,
): number {
  return constantOf(m, label, value, wanted, (each) => typeof each === "number" && accepts(each)) as number;
}
