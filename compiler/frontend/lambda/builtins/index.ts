import { LONGEST_CONSTANT } from "../../../../ir/expr/concat.js";
import { fold } from "../host.js";
import { isPoisoned, knownPrimitive, POISON, type Value } from "../value.js";
import { ARRAY_CHANGE_BUILTINS } from "./array-changes.js";
import { ARRAY_SPLICE_BUILTINS } from "./array-splices.js";
import { ARRAY_BUILTINS } from "./arrays.js";
import type { Builtin } from "./builtin.js";
import { CAST_BUILTINS } from "./casts.js";
import { COLLECTION_BUILTINS } from "./collections.js";
import { COLUMN_BUILTINS } from "./columns.js";
import { COMPARISON_BUILTINS } from "./comparison.js";
import { CONVERSION_BUILTINS } from "./conversions.js";
import { DATE_BUILTINS } from "./dates.js";
import { LIST_BUILTINS } from "./lists.js";
import { DECIMAL_BUILTINS } from "./decimals.js";
import { HASH_BUILTIN } from "./hash.js";
import { MATH_BUILTINS } from "./math.js";
import { NUMBER_TEXT_BUILTINS } from "./number-text.js";
import { pluginBuiltin } from "./plugins.js";
import { STR_BUILTINS } from "./str.js";
import { REGEXP_BUILTINS } from "./regexp.js";
import { RANGE_BUILTINS } from "./ranges.js";
import { STRING_BUILTINS } from "./strings.js";
import { TIME_BUILTINS } from "./time.js";
import { TYPED_VALUE_BUILTINS } from "./typed-values.js";

const BUILTINS = new Map([
  ...ARRAY_BUILTINS,
  ...ARRAY_CHANGE_BUILTINS,
  ...ARRAY_SPLICE_BUILTINS,
  ...CAST_BUILTINS,
  ...COLLECTION_BUILTINS,
  ...COLUMN_BUILTINS,
  ...COMPARISON_BUILTINS,
  ...CONVERSION_BUILTINS,
  ...DATE_BUILTINS,
  ...LIST_BUILTINS,
  ...DECIMAL_BUILTINS,
  HASH_BUILTIN,
  ...MATH_BUILTINS,
  ...NUMBER_TEXT_BUILTINS,
  ...STR_BUILTINS,
  ...REGEXP_BUILTINS,
  ...RANGE_BUILTINS,
  ...STRING_BUILTINS,
  ...TIME_BUILTINS,
  ...TYPED_VALUE_BUILTINS,
]);

function methodsOf(owner: object): unknown[] {
  const names = Object.getOwnPropertyNames(owner).filter((name) => !/locale|^random$|^matchAll$/i.test(name));
  return names.map((name) => Reflect.get(owner, name) as unknown);
}

const NAMESPACES: object[] = [Math, Number, BigInt, String];

/** Standard functions that depend on nothing but their arguments, so that a call on constants is a constant. */
const PURE = new Set([...NAMESPACES, Number.prototype, BigInt.prototype, String.prototype].flatMap(methodsOf));

/** Whether a call is like `Math.abs(x)`, whose receiver does not matter. */
function isStatic(receiver: Value): boolean {
  return receiver.every(({ atom }) => atom.kind === "host" && NAMESPACES.includes(atom.value));
}

function isTooLongToFold(fn: object, text: unknown, [count]: readonly unknown[]): boolean {
  if (fn === String.prototype.repeat) return String(text).length * Number(count) > LONGEST_CONSTANT;
  return (fn === String.prototype.padStart || fn === String.prototype.padEnd) && Number(count) > LONGEST_CONSTANT;
}

export function builtinFor(fn: object): Builtin | undefined {
  const compile = BUILTINS.get(fn);
  if (!compile && !PURE.has(fn)) return pluginBuiltin(fn);
  return (m, args, receiver) => {
    if (!compile && args.some(isPoisoned)) return POISON;
    const self = isStatic(receiver) ? { value: undefined } : knownPrimitive(receiver);
    const known = args.map((arg) => knownPrimitive(m.narrow(arg)));
    if (!PURE.has(fn) || !self || known.includes(undefined)) return compile?.(m, args, receiver);
    const values = known.map((each) => each!.value);
    if (isTooLongToFold(fn, self.value, values)) return compile!(m, args, receiver);
    return fold(m, () => Reflect.apply(fn as () => unknown, self.value, values));
  };
}
