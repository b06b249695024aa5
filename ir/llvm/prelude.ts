import {
  instructionsOf,
  isFloat,
  type Instruction,
  type KernelModule,
  type Signature,
  type Type,
} from "../kernel/nodes.js";
import { printType } from "../kernel/print.js";
import { intrinsic, mangle, typeText, type Helper } from "./helper.js";
import { alignedAccess, gpuHelper, kernelAnnotations } from "./nvptx.js";

/** What LLVM must know of a machine. */
export interface LlvmTarget {
  readonly triple: string;
  readonly dataLayout: string;
  /** Function attributes, as LLVM writes them. */
  readonly attributes: string;
}

/** Sets `%p` to element `%1` of the array at `%0`. */
function elementPointer(type: Type): string {
  const element = typeText({ ...type, lanes: 1 });
  return `%a = inttoptr i64 %0 to ${element}*
%e = getelementptr ${element}, ${element}* %a, i64 %1
%p = bitcast ${element}* %e to ${typeText(type)}*`;
}

function reduction(which: string, type: Type): Helper {
  const [vector, element] = [typeText(type), typeText({ ...type, lanes: 1 })];
  if (isFloat(type.scalar)) {
    return intrinsic(
      `vector.reduce.fadd.${mangle(type)}`,
      element,
      [
        [element, "-0.0"],
        [vector, "%0"],
      ],
      "reassoc",
    );
  }
  return intrinsic(`vector.reduce.${which === "add" ? "" : "s"}${which}.${mangle(type)}`, element, [[vector, "%0"]]);
}

function helperOf({ action, args, result }: Instruction): Helper | undefined {
  if (action.op === "gpu") return gpuHelper(action.gpu, args);
  const type = (result ?? args.at(-1))?.type;
  if (!type) return undefined;
  const text = typeText(type);
  const operand = args[0]?.type ?? type;
  const named = (body: string): Helper => ({ name: `${action.op}.${printType(operand)}.${printType(type)}`, body });
  switch (action.op) {
    case "binary":
      return action.which === "copysign"
        ? intrinsic(`copysign.${mangle(type)}`, text, [
            [text, "%0"],
            [text, "%1"],
          ])
        : undefined;
    case "unary": {
      if (action.which === "fneg") return undefined;
      const definedForZero = action.which === "ctlz" || action.which === "cttz" ? [["i1", "false"] as const] : [];
      return intrinsic(`${action.which}.${mangle(type)}`, text, [[text, "%0"], ...definedForZero]);
    }
    case "convert":
      if (!isFloat(operand.scalar) || isFloat(type.scalar)) return undefined;
      // Without the freeze, a value that does not fit would poison whatever it is combined with.
      return named(`%c = fptosi ${typeText(operand)} %0 to ${text}\n%r = freeze ${text} %c\nret ${text} %r`);
    case "bitcast":
      if (operand.scalar !== "i1") return undefined;
      return named(
        `%b = bitcast ${typeText(operand)} %0 to i${operand.lanes}\n%r = zext i${operand.lanes} %b to i64\nret i64 %r`,
      );
    case "splat":
      return named(`%v = insertelement ${text} undef, ${typeText(operand)} %0, i32 0
%r = shufflevector ${text} %v, ${text} undef, <${type.lanes} x i32> zeroinitializer\nret ${text} %r`);
    case "iota":
      return named(
        `ret ${text} <${Array.from({ length: type.lanes }, (_, lane) => `${type.scalar} ${lane}`).join(", ")}>`,
      );
    case "reduce":
      return reduction(action.which, operand);
    case "load":
      if (action.aligned) return alignedAccess("load", type, action.aligned);
      return named(`${elementPointer(type)}\n%r = load ${text}, ${text}* %p, align 1\nret ${text} %r`);
    case "store":
      if (action.aligned) return alignedAccess("store", type, action.aligned);
      return named(`${elementPointer(type)}\nstore ${text} %2, ${text}* %p, align 1\nret void`);
    case "poll":
      return named("%p = inttoptr i64 %0 to i8*\n%r = load atomic i8, i8* %p monotonic, align 1\nret i8 %r");
    case "prefetch": {
      const call = intrinsic("prefetch.p0i8", "void", [
        ["i8*", "%p"],
        ["i32", "0"],
        ["i32", "3"],
        ["i32", "1"],
      ]);
      return { ...call, body: `%p = inttoptr i64 %0 to i8*\n${call.body}` };
    }
    default:
      return undefined;
  }
}

/** The prelude's function for an instruction, if it takes one. */
export function helperName(instruction: Instruction): string | undefined {
  const helper = helperOf(instruction);
  return helper && `helper.${helper.name}`;
}

/** A prelude function whose result has this type, as the bindings cannot make vector types. */
export function typeWitnessName(type: Type): string {
  return `type.${printType(type)}`;
}

export function bytesName(index: number): string {
  return `bytes.${index}`;
}

function declaration(name: string, { parameters, result }: Signature, attributes: string): string {
  return `declare ${result ? typeText({ scalar: result, lanes: 1 }) : "void"} @${name}(${parameters.map((scalar) => typeText({ scalar, lanes: 1 })).join(", ")}) ${attributes}`;
}

/** LLVM text with the helpers and constants that a module uses, and its functions as declarations with attributes. */
export function writePrelude(module: KernelModule, target: LlvmTarget, symbolOf: (name: string) => string): string {
  const lines = new Set([
    `target triple = "${target.triple}"`,
    `target datalayout = "${target.dataLayout}"`,
    `attributes #0 = { uwtable ${target.attributes} }`,
  ]);
  const own = new Set(module.functions.map(({ signature }) => signature.name));
  const entries = module.functions.map(({ signature }) => signature).filter(({ threads }) => threads);
  const alignment = entries.length > 0 ? ", align 16" : "";
  let bytesCount = 0;
  for (const { signature, body } of module.functions) {
    lines.add(declaration(symbolOf(signature.name), signature, "#0"));
    for (const instruction of instructionsOf(body)) {
      const { action, args, result } = instruction;
      if (result) lines.add(`declare ${typeText(result.type)} @${typeWitnessName(result.type)}()`);
      if (action.op === "call" && !own.has(action.callee.name)) {
        lines.add(declaration(action.callee.name, action.callee, action.callee.throws ? "cold noreturn" : ""));
      }
      if (action.op === "bytes") {
        const escaped = Buffer.from(action.bytes).toString("hex").replace(/../g, "\\$&");
        lines.add(
          `@${bytesName(bytesCount++)} = private unnamed_addr constant [${action.bytes.length} x i8] c"${escaped}"${alignment}`,
        );
      }
      const helper = helperOf(instruction);
      if (!helper) continue;
      const head = `${result ? typeText(result.type) : "void"} @helper.${helper.name}(${args.map(({ type }) => typeText(type)).join(", ")})`;
      lines.add(`define internal ${head} alwaysinline #0 {\nentry:\n${helper.body}\n}`);
      if (helper.declares) lines.add(helper.declares);
    }
  }
  return [...lines, ...kernelAnnotations(entries, symbolOf)].join("\n");
}
