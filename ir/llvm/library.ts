// LLVM's optimizer and code generator, through its C API. Starting `opt` and `llc` takes longer than most modules do.
import { createRequire } from "node:module";
import { promisify } from "node:util";
import type Koffi from "koffi";
import { inSlot, ToolchainError } from "./toolchain.js";

const LIBRARY = "libLLVM-14.so.1";
/** What a process starts with, as LLVM recurses. */
const STACK_BYTES = 8 << 20;
const [CODEGEN_LEVEL_DEFAULT, RELOCATION_PIC, CODE_MODEL_DEFAULT, OBJECT_FILE] = [2, 2, 0, 1];

const PASSES = "default<O2>";

/** Kernels are vectorized already, and a GPU's driver unrolls for itself, so these passes of `opt` only cost time. */
export const SKIPPED_PASSES = ["-vectorize-loops=false", "-vectorize-slp=false", "-disable-loop-unrolling"];

/** What the library does, for `opt`. */
export const OPT_FLAGS = [`-passes=${PASSES}`, ...SKIPPED_PASSES];

const SIGNATURES = [
  "void* LLVMContextCreate()",
  "void LLVMContextDispose(void*)",
  "int LLVMCreateMemoryBufferWithContentsOfFile(const char*, _Out_ void**, _Out_ char**)",
  "int LLVMParseIRInContext(void*, void*, _Out_ void**, _Out_ char**)",
  "const char* LLVMGetTarget(void*)",
  "int LLVMGetTargetFromTriple(const char*, _Out_ void**, _Out_ char**)",
  "void* LLVMCreateTargetMachine(void*, const char*, const char*, const char*, int, int, int)",
  "void LLVMDisposeTargetMachine(void*)",
  "void* LLVMCreatePassBuilderOptions()",
  "void LLVMPassBuilderOptionsSetLoopVectorization(void*, int)",
  "void LLVMPassBuilderOptionsSetSLPVectorization(void*, int)",
  "void LLVMPassBuilderOptionsSetLoopUnrolling(void*, int)",
  "void* LLVMRunPasses(void*, const char*, void*, void*)",
  "char* LLVMGetErrorMessage(void*)",
  "int LLVMTargetMachineEmitToFile(void*, void*, const char*, int, _Out_ char**)",
] as const;

type NameOf<Signature> = Signature extends `${string} LLVM${infer Name}(${string}` ? Name : never;
type Api = Record<NameOf<(typeof SIGNATURES)[number]>, ReturnType<ReturnType<typeof Koffi.load>["func"]>>;

class Library {
  private readonly api: Api;
  private readonly passOptions: unknown;

  constructor() {
    const koffi = createRequire(import.meta.url)("koffi") as typeof Koffi;
    if (koffi.config().async_stack_size! < STACK_BYTES) koffi.config({ async_stack_size: STACK_BYTES });
    const library = koffi.load(LIBRARY);
    for (const family of ["X86", "AArch64"]) {
      for (const part of ["TargetInfo", "Target", "TargetMC", "AsmPrinter"])
        library.func(`void LLVMInitialize${family}${part}()`)();
    }
    this.api = Object.fromEntries(SIGNATURES.map((each) => [/LLVM(\w+)/.exec(each)![1], library.func(each)]));
    this.passOptions = this.api.CreatePassBuilderOptions();
    this.api.PassBuilderOptionsSetLoopVectorization(this.passOptions, 0);
    this.api.PassBuilderOptionsSetSLPVectorization(this.passOptions, 0);
    this.api.PassBuilderOptionsSetLoopUnrolling(this.passOptions, 0);
  }

  async compile(bitcode: string, object: string): Promise<void> {
    const { api } = this;
    const message = [null];
    const fail = (cause: string | null): never => {
      throw new ToolchainError(`LLVM failed on ${bitcode}: ${cause}`);
    };
    const resultOf = (call: Api[keyof Api], ...args: unknown[]): unknown => {
      const result = [null];
      return call(...args, result, message) ? fail(message[0]!) : result[0];
    };
    const context = api.ContextCreate();
    let machine: unknown;
    try {
      const module = resultOf(
        api.ParseIRInContext,
        context,
        resultOf(api.CreateMemoryBufferWithContentsOfFile, bitcode),
      );
      const triple = api.GetTarget(module);
      const target = resultOf(api.GetTargetFromTriple, triple);
      // The CPU is an attribute of each function. By default, only operations that are marked for it are fused.
      machine = api.CreateTargetMachine(
        target,
        triple,
        "",
        "",
        CODEGEN_LEVEL_DEFAULT,
        RELOCATION_PIC,
        CODE_MODEL_DEFAULT,
      );
      const error = await promisify(api.RunPasses.async)(module, PASSES, machine, this.passOptions);
      if (error) fail(api.GetErrorMessage(error));
      if (await promisify(api.TargetMachineEmitToFile.async)(machine, module, object, OBJECT_FILE, message))
        fail(message[0]!);
    } finally {
      if (machine) api.DisposeTargetMachine(machine);
      api.ContextDispose(context);
    }
  }
}

let loaded: Library | false | undefined;

function loadLibrary(): Library | false {
  try {
    return (loaded ??= new Library());
  } catch {
    return (loaded = false);
  }
}

/** Optimizes bitcode and compiles it to an object, on another thread. Gives false if the library cannot be loaded. */
export async function compileWithLibrary(bitcode: string, object: string): Promise<boolean> {
  const library = loadLibrary();
  if (library) await inSlot(() => library.compile(bitcode, object));
  return library !== false;
}
