import { isFloat, type Type } from "../kernel/nodes.js";

/** A small function that does what llvm-bindings cannot build. It is always inlined. */
export interface Helper {
  readonly name: string;
  readonly body: string;
  readonly declares?: string;
}

export function typeText({ scalar, lanes }: Type): string {
  const element = isFloat(scalar) ? { f32: "float", f64: "double" }[scalar as "f32" | "f64"] : scalar;
  return lanes === 1 ? element : `<${lanes} x ${element}>`;
}

export function mangle({ scalar, lanes }: Type): string {
  return lanes === 1 ? scalar : `v${lanes}${scalar}`;
}

/** Calls an intrinsic. Each argument is a type and a value. */
export function intrinsic(
  name: string,
  result: string,
  args: readonly (readonly [string, string])[],
  flags: string = "",
): Helper {
  const call = `call ${flags} ${result} @llvm.${name}(${args.map((arg) => arg.join(" ")).join(", ")})`;
  return {
    name,
    body: result === "void" ? `${call}\nret void` : `%r = ${call}\nret ${result} %r`,
    declares: `declare ${result} @llvm.${name}(${args.map(([type]) => type).join(", ")})`,
  };
}
