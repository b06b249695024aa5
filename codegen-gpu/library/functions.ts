import type { Builder, FunctionBody, Operand } from "../../ir/kernel/builder.js";
import type { Scalar, Value } from "../../ir/kernel/nodes.js";

/** The device's bodies for some of a table of native functions. They take and give what the native ones do. */
export type DeviceFunctions<Table> = { readonly [Name in keyof Table]?: FunctionBody };

/** A function that a module gets when it is first called. */
export function deviceFunction(
  name: string,
  parameters: readonly Scalar[],
  result: Scalar,
  body: FunctionBody,
): (k: Builder, ...args: Operand[]) => Value {
  return (k, ...args) => k.call(k.module.define({ name, parameters, result }, false, body), ...args);
}

export function returnIf(k: Builder, test: Value, value: () => Operand): void {
  k.when(test, () => k.return(k.i64(value())));
}

export function repeatWhile(k: Builder, test: () => Value, body: () => void): void {
  k.loop(({ breakIf }) => {
    breakIf(k.not(test()));
    body();
  });
}

export const flag = (k: Builder, test: Value): Value => k.convertUnsigned(test, "i64");
export const isZero = (k: Builder, value: Value): Value => k.compare("eq", value, 0);
