import { generateProgram, type GeneratedProgram } from "../../codegen-cpu/program.js";
import { TARGETS } from "../../codegen-cpu/targets.js";
import { withDeviceLibrary } from "../../codegen-gpu/library/link.js";
import { generateGpuProgram, type GpuProgram } from "../../codegen-gpu/program.js";
import { lowerQuery } from "../../ir/passes/index.js";
import { optimizePlan } from "../../ir/passes/optimize.js";
import { printCut } from "../../ir/pipeline/cut/print.js";
import { Describer } from "../../ir/pipeline/describe.js";
import type { Program } from "../../ir/pipeline/nodes.js";
import { printProgram } from "../../ir/pipeline/print.js";
import type { Query } from "../../ir/plan/nodes.js";
import { tracingQuery } from "../../ir/plan/origins.js";
import { untangle } from "../../ir/plan/untangle.js";
import type { InstructionSet } from "../../runtime/contract/manifest.js";
import { libdeviceFor } from "../driver/ptx.js";
import { dotLines } from "./dot.js";
import { kernelListing } from "./kernel-listing.js";
import type { Level } from "./levels.js";
import type { Listing } from "./listing.js";
import { cpuListings, gpuListings, type MachineListings } from "./machine-listings.js";
import { planLines, planTrees, type PlanNode } from "./plan-graph.js";
import { ReadablePrinter } from "./readable-printer.js";

export interface ExplainOptions {
  readonly optimize: boolean;
  readonly cuda: boolean;
  readonly instructionSet: InstructionSet;
}

interface Generated {
  readonly program: Program;
  readonly cpu: GeneratedProgram;
  readonly gpu: GpuProgram | undefined;
}

const NO_GPU_CODE: Listing = {
  language: "assembly",
  comment: "//",
  lines: [{ text: "// No pipeline runs on the GPU." }],
};

/** A query at each level of its compilation. It has source lines if it was loaded within `recordingOrigins`. */
export class Explanation {
  private code: Generated | undefined;
  private readonly machine: { cpu?: Promise<MachineListings>; gpu?: Promise<MachineListings> } = {};

  constructor(
    readonly query: Query,
    readonly options: ExplainOptions,
  ) {}

  get generated(): Generated {
    const { query, options } = this;
    return (this.code ??= tracingQuery(query, () => {
      const program = lowerQuery(query, options.optimize);
      const cpu = generateProgram(program, TARGETS[options.instructionSet]);
      return { program, cpu, gpu: options.cuda ? generateGpuProgram(program, cpu.spec) : undefined };
    }));
  }

  placementOf(pipeline: number): string {
    const { cpu, gpu } = this.generated;
    const placement = gpu?.stages[pipeline];
    if (cpu.spec.stages[pipeline]!.forwards) return "runs nowhere, as it only passes columns on";
    if (!placement) return "runs on the CPU";
    if (placement.on === "gpu" && placement.drawback)
      return `runs on the GPU, but under "auto" on the CPU, as ${placement.drawback}`;
    return placement.on === "cpu" ? `runs on the CPU, as ${placement.reason}` : "runs on the GPU";
  }

  dot(level: "logical" | "plan"): Listing {
    const lines = dotLines(this.query.name, this.trees(level)).map((text) => ({ text }));
    return { language: "dot", comment: "//", lines };
  }

  async listing(level: Level): Promise<Listing> {
    if (level === "logical" || level === "plan")
      return { language: "plan", comment: "//", lines: planLines(this.trees(level)) };
    const { program, cpu, gpu } = this.generated;
    if (level === "pipelines") {
      const text = printProgram(program, (index) => [this.placementOf(index)], new ReadablePrinter());
      return { language: "plan", comment: "//", lines: text.split("\n").map((line) => ({ text: line })) };
    }
    if (level === "stages")
      return { language: "plan", comment: "//", lines: printCut(program).map((text) => ({ text })) };
    if (level === "kernels") return kernelListing(cpu.kernels);
    if (level === "llvm" || level === "asm") {
      this.machine.cpu ??= cpuListings(cpu.kernels, TARGETS[this.options.instructionSet]);
      return (await this.machine.cpu)[level === "llvm" ? "llvm" : "assembly"];
    }
    if (!gpu?.kernels.functions.length) return NO_GPU_CODE;
    const linked = withDeviceLibrary(gpu.kernels);
    if (level === "gpu-kernels") return kernelListing(linked);
    this.machine.gpu ??= gpuListings(linked, libdeviceFor(linked, this.query));
    return (await this.machine.gpu)[level === "gpu-llvm" ? "llvm" : "assembly"];
  }

  private trees(level: "logical" | "plan"): PlanNode[] {
    return tracingQuery(this.query, () => {
      if (level === "logical") return planTrees(untangle(this.query), () => undefined);
      const { optimize } = this.options;
      const untangled = untangle(this.query, { mergeAlike: optimize });
      const planned = optimize ? optimizePlan(untangled) : untangled;
      const describer = new Describer(planned);
      return planTrees(planned, (plan) => describer.describe(plan).estimate);
    });
  }
}
