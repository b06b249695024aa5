// Calls of the native functions in runtime/contract/library/text.ts.
import { FUNCTIONS, LONGEST_STRING, TOO_LONG_SITE } from "../../runtime/contract/library/text.js";
import type { Builder, Operand } from "../kernel/builder.js";
import type { Signature, Value } from "../kernel/nodes.js";
import { libraryOf, readField, runtime } from "./abi.js";
import { buildString, copyBytes } from "./arena.js";
import { addressOf, lengthOf, makeString } from "./string-value.js";

export const textLibrary = libraryOf(FUNCTIONS);

/** Values as native functions take them: a string is its address and length, and a float its bits. */
export function nativeArguments(k: Builder, values: readonly Operand[]): Operand[] {
  return values.flatMap((value): Operand[] => {
    if (typeof value !== "object") return [value];
    if (value.type.scalar === "i128") return [addressOf(k, value), lengthOf(k, value)];
    return [value.type.scalar === "f64" ? k.bitcast(value, "i64") : k.convertUnsigned(value, "i64")];
  });
}

/** Fails the query if no string can have this many units. A GPU's thread can fail only through its context. */
export function checkUnitCount(k: Builder, context: Value, units: Value): void {
  if (k.module.machine === "cpu") return k.invoke(textLibrary("checkUnitCount"), units);
  k.when(k.compare("lt", LONGEST_STRING, units), () => k.invoke(runtime("fail"), context, TOO_LONG_SITE));
}

/** Calls a function that builds a string last in the arena. Where it gives null, the result is the first argument. */
export function callBuilder(k: Builder, context: Value, callee: Signature, args: readonly Value[]): Value {
  const start = k.call(callee, context, ...nativeArguments(k, args));
  const built = makeString(k, start, k.sub(readField(k, context, "Context", "arenaNext"), start));
  return args[0]!.type.scalar === "i128" ? k.select(k.compare("eq", start, 0), args[0]!, built) : built;
}

/** The bytes themselves if nothing in them looks like half of a pair, and else a copy that `mend` has changed. */
export function mendedCopy(
  k: Builder,
  context: Value,
  bytes: Value,
  mend: (copy: Value, length: Value) => void,
): Value {
  const [address, length] = [addressOf(k, bytes), lengthOf(k, bytes)];
  const copy = (): Value =>
    buildString(k, context, length, (target) => {
      const end = copyBytes(k, target, address, length);
      mend(target, length);
      return end;
    });
  return k.branch(k.compare("lt", k.call(textLibrary("findHalf"), address, length), length), copy, () => bytes);
}
