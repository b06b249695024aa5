// How users declare C functions.
import { fileURLToPath } from "node:url";
import type { ColumnKind } from "../../runtime/contract/column-type.js";
import { ArgumentError, checkWhole, show } from "./type-arguments.js";

declare const VALUE: unique symbol;
declare const STATE: unique symbol;

/** A C type that a lambda passes and gets as `Value`. */
export interface CType<Value> {
  readonly [VALUE]: Value;
}

interface CPointer<Value> extends CType<Value> {
  /** `null` stands for a null pointer. */
  nullable(): CPointer<Value | null>;
  /** For a result: the function that is given the pointer once it has been copied, such as `"free"`. */
  freedBy(name: string): CPointer<Value>;
}

/** A pointer that each thread of a run makes for itself. */
export interface CState {
  readonly [STATE]: true;
}

type ArgumentsOf<Parameters> = Parameters extends readonly [infer First, ...infer Rest]
  ? First extends CType<infer Value>
    ? [Value, ...ArgumentsOf<Rest>]
    : ArgumentsOf<Rest>
  : [];

/** C code that is linked into the artifact. */
export interface Plugin {
  /** Declares a function for lambdas to call. They leave out the parameters that are states. */
  function<const Parameters extends readonly (CType<unknown> | CState)[], Result>(
    name: string,
    parameters: Parameters,
    result: CType<Result>,
  ): (...args: ArgumentsOf<Parameters>) => Result;
  /** Declares a state: `create(...args)` gives a pointer, and `destroy` is given it when the run ends. */
  state(create: string, destroy: string, args?: readonly (string | number)[]): CState;
}

/** The name of a C function. The stack of `origin` says where it was declared. */
export interface DeclaredSymbol {
  readonly name: string;
  readonly origin: Error;
}

function symbolOf(name: unknown): DeclaredSymbol {
  if (typeof name === "string" && /^[A-Za-z_]\w*$/.test(name)) return { name, origin: new Error() };
  throw new ArgumentError(`${show(name)} is not the name of a C function`, "Use letters, digits and underscores.");
}

export type CKind = Exclude<ColumnKind, "int" | "date"> | "cString" | "bytes";

export class DeclaredCType<Value> implements CType<Value> {
  declare readonly [VALUE]: Value;

  constructor(
    readonly kind: CKind,
    readonly isNullable: boolean = false,
    readonly release?: DeclaredSymbol,
  ) {}
}

class DeclaredPointer<Value> extends DeclaredCType<Value> implements CPointer<Value> {
  nullable(): CPointer<Value | null> {
    return new DeclaredPointer(this.kind, true, this.release);
  }

  freedBy(name: string): CPointer<Value> {
    return new DeclaredPointer(this.kind, this.isNullable, symbolOf(name));
  }
}

export class DeclaredState implements CState {
  declare readonly [STATE]: true;

  constructor(
    readonly plugin: DeclaredPlugin,
    readonly create: DeclaredSymbol,
    readonly destroy: DeclaredSymbol,
    readonly args: readonly (string | number)[],
  ) {}
}

export interface DeclaredFunction {
  readonly plugin: DeclaredPlugin;
  readonly symbol: DeclaredSymbol;
  readonly parameters: readonly (DeclaredCType<unknown> | DeclaredState)[];
  readonly result: DeclaredCType<unknown>;
}

export const PLUGIN_FUNCTIONS = new WeakMap<object, DeclaredFunction>();

const GIVE_C_TYPES = "Give types such as c.i32 or c.string.";

function checkParameter(name: string, parameter: unknown): DeclaredFunction["parameters"][number] {
  if (parameter instanceof DeclaredState) return parameter;
  if (!(parameter instanceof DeclaredCType))
    throw new ArgumentError(`A parameter of ${name} has no C type`, GIVE_C_TYPES);
  if (parameter.release) throw new ArgumentError("Only a result can be freed", "Take freedBy off the parameter.");
  return parameter;
}

function checkText(label: string, text: unknown): string {
  if (typeof text === "string" && text.isWellFormed() && !text.includes("\0")) return text;
  throw new ArgumentError(`${label} cannot be ${show(text)}`, "Give a string without NUL.");
}

export class DeclaredPlugin implements Plugin {
  readonly origin = new Error();

  constructor(readonly inputs: readonly string[]) {}

  function(name: string, parameters: unknown, result: unknown): () => never {
    const symbol = symbolOf(name);
    if (!Array.isArray(parameters) || !(result instanceof DeclaredCType))
      throw new ArgumentError(`${name} needs an array of parameters and the type of its result`, GIVE_C_TYPES);
    const stub = (): never => {
      throw new TypeError(`${name} is a C function, which only a compiled lambda can call`);
    };
    const checked = Array.from(parameters, (each) => checkParameter(name, each));
    PLUGIN_FUNCTIONS.set(stub, { plugin: this, symbol, parameters: checked, result });
    return stub;
  }

  state(create: string, destroy: string, args: readonly unknown[] = []): CState {
    const [maker, label] = [symbolOf(create), `An argument of ${create}`];
    const checked = Array.from(args, (arg) =>
      typeof arg === "number"
        ? Math.sign(arg) * checkWhole(label, arg, -(2 ** 31), 2 ** 31 - 1)
        : checkText(label, arg),
    );
    return new DeclaredState(this, maker, symbolOf(destroy), checked);
  }
}

/**
 * Declares C code to link. Each input is the name of a static library, such as `"stemmer"`, or the path of a `.c`, `.o`
 * or `.a` file from the folder of the file that calls this. The C and math libraries are always there.
 */
export function plugin(...inputs: (string | { readonly href: string })[]): Plugin {
  return new DeclaredPlugin(
    inputs.map((input) => checkText("The input of a plugin", input instanceof URL ? fileURLToPath(input) : input)),
  );
}

const scalar = <Value>(kind: CKind): CType<Value> => new DeclaredCType(kind);
const pointer = <Value>(kind: CKind): CPointer<Value> => new DeclaredPointer(kind);

/** The types of a plugin's parameters and results. */
export const c = Object.freeze({
  bool: scalar<boolean>("bool"),
  i8: scalar<number>("i8"),
  i16: scalar<number>("i16"),
  i32: scalar<number>("i32"),
  i64: scalar<bigint>("i64"),
  u8: scalar<number>("u8"),
  u16: scalar<number>("u16"),
  u32: scalar<number>("u32"),
  u64: scalar<bigint>("u64"),
  f32: scalar<number>("f32"),
  f64: scalar<number>("f64"),
  /** UTF-8 as a pointer and a `size_t`. The length of a result comes through a last parameter, a `size_t*`. */
  string: pointer<string>("string"),
  /** UTF-8 that ends in NUL. */
  cString: pointer<string>("cString"),
  /** As `string`, for any bytes. */
  bytes: pointer<Uint8Array>("bytes"),
});
