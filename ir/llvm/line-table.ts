import type llvm from "llvm-bindings";
import { instructionsOf, type KernelFunction } from "../kernel/nodes.js";
import { originOf, type Origin } from "../origins.js";
import { loadBindings } from "./bindings.js";

const DWARF_LANGUAGE_C = 2;
const WARN_ON_MISMATCH = 2;

/** Debug locations that carry origins through LLVM. Line N of one made-up file stands for `origins[N - 1]`. */
export class LineTable {
  private readonly bindings = loadBindings();
  private readonly builder: llvm.DIBuilder;
  private readonly file: llvm.DIFile;
  private readonly lines = new Map<string, number>();
  private scope: { readonly subprogram: llvm.DISubprogram; readonly first: Origin } | undefined;

  constructor(
    private readonly context: llvm.LLVMContext,
    module: llvm.Module,
    private readonly origins: Origin[],
  ) {
    module.addModuleFlag(WARN_ON_MISMATCH, "Debug Info Version", this.bindings.LLVMConstants.DEBUG_METADATA_VERSION);
    this.builder = new this.bindings.DIBuilder(module);
    this.file = this.builder.createFile("origins", ".");
    this.builder.createCompileUnit(DWARF_LANGUAGE_C, this.file, "fuseq", true, "", 0);
  }

  /** A function of the library has no line, so where LLVM inlines it, it takes that of the call. */
  enter({ signature, body }: KernelFunction, target: llvm.Function): void {
    const { builder, file } = this;
    const first = instructionsOf(body)
      .map(originOf)
      .find((each) => each);
    this.scope = undefined;
    if (!first) return;
    const { SPFlagDefinition, SPFlagOptimized } = this.bindings.DISubprogram.DISPFlags;
    const type = builder.createSubroutineType(builder.getOrCreateTypeArray([]));
    const [line, flags] = [this.lineOf(first), SPFlagDefinition | SPFlagOptimized];
    const subprogram = builder.createFunction(file, signature.name, "", file, line, type, line, 0, flags);
    target.setSubprogram(subprogram);
    this.scope = { subprogram, first };
  }

  locate(builder: llvm.IRBuilder, origin: Origin | undefined): void {
    const { context, scope, bindings } = this;
    if (!scope) return builder.SetCurrentDebugLocation(new bindings.DebugLoc());
    builder.SetCurrentDebugLocation(
      bindings.DILocation.get(context, this.lineOf(origin ?? scope.first), 0, scope.subprogram),
    );
  }

  finish(): void {
    this.builder.finalize();
  }

  private lineOf(origin: Origin): number {
    const key = `${origin.line} ${origin.file}`;
    if (!this.lines.has(key)) this.lines.set(key, this.origins.push(origin));
    return this.lines.get(key)!;
  }
}
