// Completes a module for the device: it replaces the instructions that a GPU lacks, and defines the native functions
// that the module calls. What is then still missing is what only the CPU can do.
import type { Builder, FunctionBody, ModuleBuilder } from "../../ir/kernel/builder.js";
import {
  instructionsOf,
  SCALAR_BITS,
  type Block,
  type Instruction,
  type KernelFunction,
  type KernelModule,
  type Signature,
} from "../../ir/kernel/nodes.js";
import { runtimeSymbol } from "../../runtime/contract/abi.js";
import { gpuModule } from "../primitives/index.js";
import { DECIMAL_FUNCTIONS } from "./decimals.js";
import { KEY_WORD_FUNCTIONS } from "./key-words.js";
import { libdeviceSymbolOf } from "./libdevice.js";
import { divideWide, floatRemainder, wideToFloat } from "./numbers.js";
import { PLACE_FUNCTIONS } from "./places.js";
import { RECORD_FUNCTIONS } from "./records.js";
import { TEXT_FUNCTIONS } from "./text.js";
import { loadUnaligned } from "./unaligned.js";
import { ZONE_FUNCTIONS } from "./zones.js";

const NATIVE = {
  ...DECIMAL_FUNCTIONS,
  ...KEY_WORD_FUNCTIONS,
  ...PLACE_FUNCTIONS,
  ...RECORD_FUNCTIONS,
  ...TEXT_FUNCTIONS,
  ...ZONE_FUNCTIONS,
};

const BODIES = new Map<string, FunctionBody>([
  ...Object.entries(NATIVE).map(([name, body]) => [runtimeSymbol(name), body] as const),
  ["fmod", (k: Builder, [a, b]) => floatRemainder(k, a, b)],
]);

/** The name and body of a function that stands for an instruction, if that needs one. */
function standInFor({ action, args, result }: Instruction): [string, FunctionBody] | undefined {
  const isWide = args[0]?.type.scalar === "i128";
  if (action.op === "binary" && isWide && action.which === "div")
    return ["divideWide", (k, [a, b]) => divideWide(k, a, b)];
  if (action.op === "binary" && isWide && action.which === "rem")
    return ["wideRemainder", (k, [a, b]) => k.sub(a, k.mul(k.binary("div", a, b), b))];
  if (action.op === "convert" && isWide && result!.type.scalar === "f64")
    return [action.signed ? "wideToFloat" : "magnitudeToFloat", (k, [a]) => wideToFloat(k, a, action.signed)];
  if (action.op !== "load" || action.aligned || result!.type.scalar === "i8") return undefined;
  const { scalar } = result!.type;
  return [
    `load_${scalar}`,
    (k, [address, index]) => loadUnaligned(k, scalar, k.add(address, k.mul(index, SCALAR_BITS[scalar] / 8))),
  ];
}

function linkInstruction(instruction: Instruction, library: ModuleBuilder): Instruction {
  const { action, args, result } = instruction;
  const calling = (callee: Signature): Instruction => ({ ...instruction, action: { op: "call", callee } });
  if (action.op === "bytes") {
    // The aligned words around its last bytes may be read.
    const bytes = Buffer.concat([action.bytes, Buffer.alloc(-action.bytes.length & 15)]);
    return { ...instruction, action: { op: "bytes", bytes } };
  }
  if (action.op === "call") {
    const { callee } = action;
    if (BODIES.has(callee.name)) library.define(callee, false, BODIES.get(callee.name)!);
    return calling({ ...callee, name: libdeviceSymbolOf(callee.name) ?? callee.name });
  }
  const [name, body] = standInFor(instruction) ?? [];
  if (!name || !body) return instruction;
  return calling(
    library.define({ name, parameters: args.map(({ type }) => type.scalar), result: result!.type.scalar }, false, body),
  );
}

function linkBlock(block: Block, library: ModuleBuilder): Block {
  return block.map((statement) => {
    if (statement.kind === "instruction") return linkInstruction(statement, library);
    if (statement.kind === "loop") return { ...statement, body: linkBlock(statement.body, library) };
    if (statement.kind !== "if") return statement;
    return {
      ...statement,
      then: linkBlock(statement.then, library),
      otherwise: linkBlock(statement.otherwise, library),
    };
  });
}

export function withDeviceLibrary({ functions }: KernelModule): KernelModule {
  const library = gpuModule();
  const linked = new Map<string, KernelFunction>();
  for (let pending = functions; pending.length > 0;) {
    for (const each of pending) linked.set(each.signature.name, { ...each, body: linkBlock(each.body, library) });
    pending = library.finish().functions.filter(({ signature }) => !linked.has(signature.name));
  }
  return { functions: [...linked.values()] };
}

/** The names of the functions that a module calls and does not define. */
export function missingFrom({ functions }: KernelModule): string[] {
  const defined = new Set(functions.map(({ signature }) => signature.name));
  const called = functions
    .flatMap(({ body }) => instructionsOf(body))
    .flatMap(({ action }) => (action.op === "call" ? [action.callee.name] : []));
  return [...new Set(called)].filter((name) => !defined.has(name));
}
