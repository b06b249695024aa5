import type { Machine } from "../machine.js";
import type { Value } from "../value.js";

/** Compiles a call of a standard function. Gives nothing if it cannot for these arguments. */
export type Builtin = (m: Machine, args: readonly Value[], receiver: Value) => Value | undefined;

export type BuiltinEntry = readonly [fn: unknown, compile: Builtin];

/** Entries for functions of `owner`, by name. */
export function membersOf<Name extends string>(
  owner: NoInfer<Record<Name, unknown>>,
  members: Record<Name, Builtin>,
): BuiltinEntry[] {
  return Object.entries<Builtin>(members).map(([name, compile]) => [owner[name as Name], compile]);
}
