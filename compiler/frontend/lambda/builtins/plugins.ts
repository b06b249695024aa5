// Calls of the C functions that plugins declare.
import {
  and,
  assumeRange,
  call,
  FALSE,
  float,
  inRange,
  int,
  loop,
  loopVariable,
  not,
  string,
  TRUE,
  zeroOf,
} from "../../../../ir/expr/build.js";
import { wellFormed } from "../../../../ir/expr/halves.js";
import { valueTypeOf, type Expr } from "../../../../ir/expr/node.js";
import type { CallSetting, Passing, StateSetting } from "../../../../ir/expr/ops/plugin.js";
import { byteAt } from "../../../../ir/expr/packed.js";
import { BINARY } from "../../../../ir/expr/types.js";
import { INTEGER_RANGES, type ColumnType } from "../../../../runtime/contract/column-type.js";
import { RESULT_NOT_UTF8, RESULT_NULL, RESULT_TOO_LONG } from "../../../../runtime/contract/library/plugins.js";
import { digest } from "../../../driver/files.js";
import { DeclaredState, PLUGIN_FUNCTIONS, type DeclaredCType, type DeclaredFunction } from "../../../dsl/plugin.js";
import { isStorableAs, storeAs } from "../../plan/store-as.js";
import { importSymbol } from "../../plugins.js";
import { fail } from "../host.js";
import type { Machine } from "../machine.js";
import {
  describeAtom,
  floatOf,
  isNullish,
  isPoisoned,
  NEVER,
  NULL,
  numberValue,
  only,
  POISON,
  UNDEFINED,
  valueOfSlot,
  type Atom,
  type NumberAtom,
  type Value,
} from "../value.js";
import type { Builtin } from "./builtin.js";

type CType = DeclaredCType<unknown>;

const CALLS = { bool: "pluginBool", int: "pluginInt", float: "pluginFloat", string: "pluginString" } as const;

function columnTypeOf({ kind, isNullable: nullable }: CType): ColumnType {
  return kind === "bytes" ? { ...BINARY, nullable } : { kind: kind === "cString" ? "string" : kind, nullable };
}

function passingOf(parameter: CType | DeclaredState): Passing {
  if (parameter instanceof DeclaredState) return "state";
  const { kind } = parameter;
  if (kind === "f32" || kind === "f64") return kind;
  if (kind === "cString") return "pointer";
  return kind === "string" || kind === "bytes" ? "span" : "word";
}

function checkedInteger(m: Machine, label: string, atom: NumberAtom, { kind }: ColumnType): Value {
  const range = INTEGER_RANGES[kind]!;
  const [number, whole] = [floatOf(atom), atom.whole ?? call("toInt", atom.expr)];
  const fits = atom.whole
    ? inRange(whole, range)
    : and(
        call("le", float(Number(range.min)), number),
        call("le", number, float(Number(range.max))),
        call("eq", call("trunc", number), number),
      );
  m.failIf(not(fits), "RangeError", [atom.expr, string(` does not fit ${label}, a c.${kind}`)]);
  return numberValue(assumeRange(whole, range));
}

function checkedAtom(m: Machine, label: string, atom: Atom, declared: CType): Value {
  const { kind } = declared;
  const type = columnTypeOf(declared);
  if (isNullish(atom)) return type.nullable ? NULL : fail(m, "TypeError", `${label} is ${atom.kind}`);
  if (kind === "i64" || kind === "u64") {
    if (atom.kind === "bigint") return only(atom);
  } else if (atom.kind === "number") {
    if (kind === "f32" || kind === "f64") return only(atom);
    if (INTEGER_RANGES[type.kind]) return checkedInteger(m, label, atom, type);
  } else if (isStorableAs(m, only(atom), type)) {
    return only(atom);
  }
  const message = `The function takes a c.${kind} as ${label}, but can get ${describeAtom(atom)} here.`;
  return m.refuse("invalidArgument", message, "Convert the value, or declare the parameter with another type.");
}

/** The operation's arguments for one of the function's. It gives nothing after a reported mistake. */
function operandsOf(m: Machine, label: string, given: Value, declared: CType): Expr[] | undefined {
  const checked = m.split(given, (atom) => checkedAtom(m, label, atom, declared));
  if (isPoisoned(checked)) return undefined;
  const { type, value: stored, valid } = storeAs(m, label, checked, columnTypeOf(declared));
  const value = wellFormed(stored, type);
  const passing = passingOf(declared);
  if (passing !== "pointer") return passing === "span" ? [value, valid] : [value];
  const message = `${label} holds a NUL, which would end a c.cString early`;
  m.failIf(and(valid, call("includes", value, string("\0"))), "RangeError", [string(message)]);
  return [call("pack", string("0 1"), value, int(0)), valid];
}

function stateOf(m: Machine, { plugin, create, destroy, args }: DeclaredState, turn: Expr): Expr {
  const symbols = {
    create: importSymbol(m.build, plugin, create, `create ${args.length}`),
    destroy: importSymbol(m.build, plugin, destroy, "release"),
  };
  const setting: StateSetting = { name: `state_${digest([JSON.stringify([symbols, args])])}`, ...symbols, args };
  return call("pluginState", string(JSON.stringify(setting)), turn);
}

function resultOf(m: Machine, { symbol, result }: DeclaredFunction, value: Expr): Value {
  const type = columnTypeOf(result);
  if (value.type !== "string") {
    const range = type.kind === "u64" ? undefined : INTEGER_RANGES[type.kind];
    return valueOfSlot({ type, value: range ? assumeRange(value, range) : value, valid: TRUE });
  }
  const has = (status: number): Expr => call("eq", byteAt(value, int(0)), int(status));
  const failOn = (status: number, name: string, what: string): void =>
    m.failIf(has(status), name, [string(`${symbol.name} gave ${what}`)]);
  if (!type.nullable) failOn(RESULT_NULL, "TypeError", "NULL, but its result is not declared nullable");
  if (result.kind !== "bytes") failOn(RESULT_NOT_UTF8, "TypeError", "text that is not UTF-8");
  failOn(RESULT_TOO_LONG, "RangeError", "a length of 2 GiB or more");
  const bytes = call("byteSlice", value, int(1), call("byteLength", value));
  return valueOfSlot({ type, value: bytes, valid: type.nullable ? not(has(RESULT_NULL)) : TRUE });
}

function compileCall(m: Machine, declared: DeclaredFunction, args: readonly Value[]): Value {
  const { plugin, symbol, parameters, result } = declared;
  const type = valueTypeOf(columnTypeOf(result)) as keyof typeof CALLS;
  const variable = loopVariable(type);
  const operands: Expr[] = [];
  const states: [name: string, address: Expr][] = [];
  for (const [index, parameter] of parameters.entries()) {
    if (parameter instanceof DeclaredState) {
      states.push([parameter.create.name, stateOf(m, parameter, variable)]);
      operands.push(states.at(-1)![1]);
      continue;
    }
    const place = index - states.length;
    const given = operandsOf(m, `argument ${place + 1} of ${symbol.name}`, args[place] ?? UNDEFINED, parameter);
    if (!given) return POISON;
    operands.push(...given);
  }
  if (m.path === FALSE) return NEVER;

  const shape = { parameters: parameters.map(passingOf), result: result.kind };
  const setting: CallSetting = {
    ...shape,
    symbol: importSymbol(m.build, plugin, symbol, JSON.stringify(shape)),
    release: result.release && importSymbol(m.build, plugin, result.release, "release"),
  };
  // A loop is the one kind of expression that runs only for the rows that reach it. This one has a single turn.
  const [value, ...lacks] = loop({
    variables: [variable, ...states.map(() => loopVariable("bool"))],
    enter: m.reached,
    again: FALSE,
    initials: [zeroOf(type), ...states.map(() => FALSE)],
    nexts: [
      call(CALLS[type], string(JSON.stringify(setting)), variable, ...operands),
      ...states.map(([, address]) => call("eq", address, int(0))),
    ],
  });
  states.forEach(([name], index) => m.failIf(lacks[index]!, "Error", [string(`${name} gave NULL for a state`)]));
  return resultOf(m, declared, value!);
}

export function pluginBuiltin(fn: object): Builtin | undefined {
  const declared = PLUGIN_FUNCTIONS.get(fn);
  return declared && ((m, args) => compileCall(m, declared, args));
}
