// Calls of users' C functions. Unlike all other operations they may trap, so each stands in a loop of one turn that only
// the rows which reach the call enter. The second argument is a variable of that loop, which keeps them inside it.
import type { ColumnKind } from "../../../runtime/contract/column-type.js";
import { FUNCTIONS } from "../../../runtime/contract/library/plugins.js";
import type { Builder } from "../../kernel/builder.js";
import type { Scalar, Signature, Value } from "../../kernel/nodes.js";
import { libraryOf } from "../../lower/abi.js";
import { buildString } from "../../lower/arena.js";
import { addressOf, lengthOf, makeString, stringConstant } from "../../lower/string-value.js";
import type { Call, Constant, ValueType } from "../node.js";
import { define, type Operation } from "./operation.js";

/** How an argument is passed. A `pointer` or `span` is two arguments of the operation: a string, and whether it is there. */
export type Passing = "word" | "state" | "f32" | "f64" | "pointer" | "span";

/** The first argument of a call, as JSON. */
export interface CallSetting {
  readonly symbol: string;
  readonly parameters: readonly Passing[];
  readonly result: Exclude<ColumnKind, "int" | "date"> | "cString" | "bytes";
  readonly release?: string | undefined;
}

export interface StateSetting {
  /** Different for each state of a query. */
  readonly name: string;
  readonly create: string;
  readonly destroy: string;
  readonly args: readonly (string | number)[];
}

const library = libraryOf(FUNCTIONS);

const settingOf = <Setting>({ args }: Call): Setting => JSON.parse((args[0] as Constant).value as string) as Setting;

/** Narrow integers are passed extended to a whole register, and read from the low bits of one. */
function callC(k: Builder, name: string, args: readonly Value[], result: Scalar = "i64"): Value {
  return k.call({ name, parameters: args.map(({ type }) => type.scalar), result }, ...args);
}

/** The address of a function that passes a pointer to this C function. */
function releaser(k: Builder, symbol: string): Value {
  const signature: Signature = { name: `release_${symbol}`, parameters: ["i64"] };
  return k.addressOf(
    k.module.define(signature, false, (inner, [pointer]) => inner.invoke({ ...signature, name: symbol }, pointer)),
  );
}

function argumentsOf(k: Builder, parameters: readonly Passing[], given: readonly Value[]): Value[][] {
  const rest = [...given];
  return parameters.map((passing) => {
    const value = rest.shift()!;
    if (passing === "f32" || passing === "f64") return [k.convert(value, passing)];
    if (passing === "word" || passing === "state") return [k.convertUnsigned(value, "i64")];
    const isThere = rest.shift()!;
    const parts = passing === "span" ? [addressOf(k, value), lengthOf(k, value)] : [addressOf(k, value)];
    return parts.map((part) => k.select(isThere, part, 0));
  });
}

function callForBytes(k: Builder, context: Value, { symbol, result, release }: CallSetting, args: Value[]): Value {
  let pointer: Value, length: Value;
  if (result === "cString") {
    pointer = callC(k, symbol, args);
    length = k.call(library("pluginLength"), pointer);
  } else {
    // The arena's free room holds the length until it is read.
    const room = buildString(k, context, 16, (start) => start);
    const slot = k.and(k.add(addressOf(k, room), 7), -8);
    k.store(slot, 0, k.i64(0));
    pointer = callC(k, symbol, [...args, slot]);
    length = k.load("i64", slot);
  }
  const isText = result === "bytes" ? 0 : 1;
  const copy = k.call(library("pluginResult"), context, pointer, length, isText, release ? releaser(k, release) : 0);
  return makeString(k, copy, k.load("i64", copy, -1));
}

function lowerCall(k: Builder, context: Value, setting: CallSetting, args: Value[]): Value {
  const { symbol, result } = setting;
  if (result === "string" || result === "cString" || result === "bytes") return callForBytes(k, context, setting, args);
  if (result === "f32" || result === "f64") return k.convert(callC(k, symbol, args, result), "f64");
  const word = callC(k, symbol, args);
  if (result === "bool") return k.compare("ne", k.and(word, 0xff), 0);
  return k.convert(k.convert(word, `i${result.slice(1)}` as Scalar), "i64", result.startsWith("i"));
}

/** It is not called if a state is null. A string starts with a status: see runtime/contract/library/plugins.ts. */
function pluginCall(type: ValueType, skipped: (k: Builder) => Value): Operation {
  return {
    type: () => type,
    costly: true,
    allocates: type === "string",
    halves: false,
    lower(k, [, , ...given], node, context) {
      const setting = settingOf<CallSetting>(node);
      const args = argumentsOf(k, setting.parameters, given);
      const states = args.filter((_, index) => setting.parameters[index] === "state").flat();
      const isReady = states.reduce((ready, state) => k.and(ready, k.compare("ne", state, 0)), k.constant("i1", 1));
      return k.branch(
        isReady,
        () => lowerCall(k, context, setting, args.flat()),
        () => skipped(k),
      );
    },
  };
}

export const PLUGIN_OPS = {
  pluginBool: pluginCall("bool", (k) => k.constant("i1", 0)),
  pluginInt: pluginCall("int", (k) => k.i64(0)),
  pluginFloat: pluginCall("float", (k) => k.constant("f64", 0)),
  pluginString: pluginCall("string", (k) => stringConstant(k, "\0")),
  pluginState: define({
    type: () => "int",
    costly: true,
    lower(k, _, node, context) {
      const { name, create, destroy, args } = settingOf<StateSetting>(node);
      const maker = k.module.define({ name, parameters: [], result: "i64" }, false, (inner) =>
        callC(
          inner,
          create,
          args.map((arg) => (typeof arg === "number" ? inner.i64(arg) : inner.bytes(Buffer.from(`${arg}\0`)))),
        ),
      );
      return k.call(library("pluginState"), context, k.addressOf(maker), releaser(k, destroy));
    },
  }),
};
