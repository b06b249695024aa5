import { symbolPrefix } from "../contract/abi.js";
import { INSTRUCTION_SETS, type InstructionSet, type Manifest, type QuerySpec } from "../contract/manifest.js";
import { FuseqError } from "../errors.js";
import { IMPORTED_ARROW, type ArrowLoader } from "../results/index.js";
import type { Addon, NativePlan } from "./addon.js";
import { checkInstructionSet } from "./options.js";
import { checkPlatform } from "./platform.js";

const OVERRIDE = "FUSEQ_INSTRUCTION_SET";

/** Where an artifact's files are, so that a cluster can be sent them. */
export interface Home {
  /** The path or URL of a file. The others are relative to its folder. */
  readonly module: string;
  readonly runtime: string;
  readonly addon: string;
  /** Imports cluster/job.js. A bundle has no home, and so none of that code. */
  loadCluster(): Promise<unknown>;
}

/** An artifact's native code, as this machine runs it. */
export class Machine {
  readonly addon: Addon;
  private readonly usable: readonly InstructionSet[];
  readonly preferred: InstructionSet;
  private readonly plans = new WeakMap<QuerySpec, Partial<Record<InstructionSet, NativePlan>>>();

  constructor(
    readonly manifest: Manifest,
    loadAddon: () => unknown,
    readonly arrow: ArrowLoader = IMPORTED_ARROW,
    readonly home?: Home,
  ) {
    checkPlatform(manifest.platform);
    this.addon = loadAddon() as Addon;
    const supported = INSTRUCTION_SETS.slice(0, this.addon.supportedLevels());
    this.usable = supported.filter((each) => manifest.instructionSets.includes(each));
    const forced = process.env[OVERRIDE];
    this.preferred = forced
      ? checkInstructionSet(OVERRIDE, forced)
      : (this.usable.at(-1) ?? manifest.instructionSets[0]!);
  }

  planOf(query: QuerySpec, instructionSet: InstructionSet = this.preferred): NativePlan {
    if (!this.usable.includes(instructionSet)) {
      const lacking = this.manifest.instructionSets.includes(instructionSet)
        ? "This CPU cannot run"
        : "This artifact has no";
      throw new FuseqError("FUSEQ_PLATFORM", `${lacking} ${instructionSet} code.`);
    }
    if (!this.plans.has(query)) this.plans.set(query, {});
    return (this.plans.get(query)![instructionSet] ??= this.addon.prepare(
      query,
      symbolPrefix(query.code, instructionSet),
    ));
  }
}
