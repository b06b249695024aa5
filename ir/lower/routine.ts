// Recursive functions. A frame in the block arena has room for the results of the latest call, and then the captures.
import type { Expr, Routine } from "../expr/node.js";
import { recordSize, writeFields } from "../expr/ops/records.js";
import type { Builder, ModuleBuilder } from "../kernel/builder.js";
import type { Signature, Value } from "../kernel/nodes.js";
import { readField, runtime } from "./abi.js";
import { lowerExprs } from "./expr.js";
import { readStored, VALUE_STORAGE } from "./storage.js";
import { addressOf } from "./string-value.js";

const signatures = new WeakMap<ModuleBuilder, Map<Routine, Signature>>();

/** `flag` is the address that the context has for it. */
export function stopIfCancelled(k: Builder, flag: Value): void {
  k.when(k.compare("ne", k.poll(flag), 0), () => k.invoke(runtime("stop")));
}

function fieldAt(k: Builder, frame: Value, fields: readonly Expr[], index: number): Value {
  return readStored(
    k,
    VALUE_STORAGE[fields[index]!.type],
    k.add(addressOf(k, frame), recordSize(fields.slice(0, index))),
  );
}

function lowerBody(
  k: Builder,
  { parameters, results, captures, body }: Routine,
  [context, ...args]: readonly Value[],
): void {
  const cancelled = readField(k, context!, "Context", "cancelled");
  const checkCancelled = (): void => stopIfCancelled(k, cancelled);
  checkCancelled();
  const given = new Map<Expr, () => Value>(parameters.map((parameter, at) => [parameter, () => args[at]!]));
  const fields = [...results, ...captures];
  captures.forEach((capture, at) => given.set(capture, () => fieldAt(k, args[0]!, fields, results.length + at)));
  const provides = (node: Expr): boolean => given.has(node);
  const values = lowerExprs(k, body, {
    context: context!,
    lanes: 1,
    checkCancelled,
    provides,
    read: (node) => given.get(node)!(),
  });
  writeFields(k, addressOf(k, args[0]!), results, values);
}

function signatureFor(module: ModuleBuilder, routine: Routine): Signature {
  const known = signatures.get(module) ?? signatures.set(module, new Map()).get(module)!;
  if (known.has(routine)) return known.get(routine)!;
  const parameters = routine.parameters.map(({ type }) => VALUE_STORAGE[type].register);
  const signature: Signature = { name: `Routine${known.size}`, parameters: ["i64", ...parameters] };
  known.set(routine, signature);
  return module.define(signature, false, (k, args) => lowerBody(k, routine, args));
}

/** The results of a call, or `skipped` where `enter` fails. */
export function lowerInvocation(
  k: Builder,
  context: Value,
  routine: Routine,
  [enter, ...args]: readonly Value[],
  skipped: readonly Value[],
): Value[] {
  const results = skipped.map((value) => k.variable(value));
  k.when(enter!, () => {
    k.invoke(signatureFor(k.module, routine), context, ...args);
    results.forEach((result, at) => k.set(result, fieldAt(k, args[0]!, routine.results, at)));
  });
  return results.map((result) => k.get(result));
}
