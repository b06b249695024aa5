// The part of the prelude that only LLVM's NVPTX target understands.
import type { Aligned, GpuAction, Space } from "../kernel/gpu.js";
import { isFloat, SCALAR_BITS, type Signature, type Type, type Value } from "../kernel/nodes.js";
import { intrinsic, mangle, typeText, type Helper } from "./helper.js";

const REGISTERS = { thread: "tid", threads: "ntid", block: "ctaid", blocks: "nctaid" } as const;
const FENCES = { block: "cta", device: "gl", system: "sys" } as const;
const SHUFFLES = { index: "idx", up: "up", down: "down", xor: "bfly" } as const;
const ADDRESS_SPACES = { any: "", global: " addrspace(1)", shared: " addrspace(3)" } as const;

/** Code that sets `%p` to element `index` of the array at `%0`, and `%p` with its type. */
function pointer(element: string, space: Space, index: string = "0"): [code: string, operand: string] {
  const type = `${element}${ADDRESS_SPACES[space]}*`;
  const code = `%a = inttoptr i64 %0 to ${element}*
%s = ${space === "any" ? "bitcast" : "addrspacecast"} ${element}* %a to ${type}
%p = getelementptr ${element}, ${type} %s, i64 ${index}`;
  return [code, `${type} %p`];
}

export function alignedAccess(op: "load" | "store", type: Type, { space, volatile }: Aligned): Helper {
  const text = typeText(type);
  const [code, operand] = pointer(text, space, "%1");
  const [flag, align] = [volatile ? "volatile" : "", `align ${Math.min(SCALAR_BITS[type.scalar] / 8, 8)}`];
  const access =
    op === "load"
      ? `%r = load ${flag} ${text}, ${operand}, ${align}\nret ${text} %r`
      : `store ${flag} ${text} %2, ${operand}, ${align}\nret void`;
  return { name: `${op}${flag}.${space}.${mangle(type)}`, body: `${code}\n${access}` };
}

/** LLVM knows which of these intrinsics are convergent, and the target marks every function that may call one. */
export function gpuHelper(action: GpuAction, args: readonly Value[]): Helper {
  const given = args.map(({ type }, index) => [typeText(type), `%${index}`] as const);
  switch (action.op) {
    case "register":
      return intrinsic(`nvvm.read.ptx.sreg.${REGISTERS[action.which]}.x`, "i32", []);
    case "shared": {
      const [name, type] = [`shared_${action.name}_${action.size}`, `[${action.size} x i8]`];
      return {
        name,
        body: `%p = addrspacecast ${type} addrspace(3)* @${name} to ${type}*\n%r = ptrtoint ${type}* %p to i64\nret i64 %r`,
        declares: `@${name} = internal addrspace(3) global ${type} undef, align 16`,
      };
    }
    case "barrier":
      return intrinsic("nvvm.barrier0", "void", []);
    case "exit":
      return { name: "exit", body: `call void asm sideeffect "exit;", "~{memory}"()\nret void` };
    case "pause":
      return { name: "pause", body: `call void asm sideeffect "nanosleep.u32 32;", "~{memory}"()\nret void` };
    case "barrierCount":
      return intrinsic("nvvm.barrier0.popc", "i32", given);
    case "warpBarrier":
      return intrinsic("nvvm.bar.warp.sync", "void", given);
    case "shuffle": {
      const lastLane = ["i32", action.which === "up" ? "0" : "31"] as const;
      return intrinsic(`nvvm.shfl.sync.${SHUFFLES[action.which]}.i32`, "i32", [...given, lastLane]);
    }
    case "ballot":
      return intrinsic("nvvm.vote.ballot.sync", "i32", given);
    case "match":
      // LLVM 14's intrinsic has a result of 64 bits, which PTX does not allow.
      return {
        name: "match",
        body: `%r = call i32 asm sideeffect "match.any.sync.b64 $0, $2, $1;", "=r,r,l"(i32 %0, i64 %1) convergent\nret i32 %r`,
      };
    case "fence":
      return intrinsic(`nvvm.membar.${FENCES[action.which]}`, "void", []);
    case "atomic":
    case "compareAndSwap": {
      const { type } = args[1]!;
      const text = typeText(type);
      const [code, operand] = pointer(text, action.space);
      const which = action.op === "atomic" ? action.which : action.op;
      const access =
        action.op === "atomic"
          ? `%r = atomicrmw ${isFloat(type.scalar) ? "f" : ""}${which} ${operand}, ${text} %1 monotonic`
          : `%x = cmpxchg ${operand}, ${text} %1, ${text} %2 monotonic monotonic\n%r = extractvalue { ${text}, i1 } %x, 0`;
      return { name: `atomic.${which}.${action.space}.${mangle(type)}`, body: `${code}\n${access}\nret ${text} %r` };
    }
  }
}

/** Marks functions as kernels, with their launch bounds. */
export function kernelAnnotations(entries: readonly Signature[], symbolOf: (name: string) => string): string[] {
  if (entries.length === 0) return [];
  const nodes = entries.map(({ name, parameters, threads, blocks }, index) => {
    const type = `void (${parameters.map((scalar) => typeText({ scalar, lanes: 1 })).join(", ")})*`;
    const bounds = `!"maxntidx", i32 ${threads}${blocks ? `, !"minctasm", i32 ${blocks}` : ""}`;
    return `!${index} = !{${type} @${symbolOf(name)}, !"kernel", i32 1, ${bounds}}`;
  });
  return [`!nvvm.annotations = !{${entries.map((_, index) => `!${index}`).join(", ")}}`, ...nodes];
}
