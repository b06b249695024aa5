import { constants } from "node:os";
import type { OperatorSpec, QuerySpec, StageSpec } from "../contract/manifest.js";
import { FuseqError } from "../errors.js";
import { size } from "../values/sizes.js";
import type { NativeFailure } from "./addon.js";
import { knownMemory, type Limits } from "./limits.js";

const { EDQUOT, EFBIG, ENOENT, ENOSPC } = constants.errno;
const MORE_DISK = "Make room there, name another spillDirectory, or raise memoryLimit.";
const DISK_CAUSES = new Map([
  [ENOSPC, `the disk is full. ${MORE_DISK}`],
  [EDQUOT, `the disk quota is used up. ${MORE_DISK}`],
  [EFBIG, `a file there may not be that large. ${MORE_DISK}`],
  [ENOENT, "the folder does not exist. Make it, or name another spillDirectory."],
]);

const exactSize = (bytes: number): string => (bytes < 1024 ? `${bytes} bytes` : `${bytes} bytes (${size(bytes)})`);

/** Those of a pipeline that hold rows. If none does, any of its operators may have taken the memory. */
function holdersOf({ operators = [], source, sink }: StageSpec): readonly OperatorSpec[] {
  const joins = "join" in source ? operators.filter(({ kind }) => kind === "join").slice(0, 1) : [];
  const sinks = sink.kind === "collect" ? [] : operators.filter(({ kind }) => kind !== "limit").slice(-1);
  return joins.length + sinks.length > 0 ? [...new Set([...joins, ...sinks])] : operators;
}

function placeOf(query: QuerySpec, stage: number): string {
  const spec = query.stages[stage];
  if (!spec) return "writing its result";
  const named = holdersOf(spec).map(({ label, position }) => {
    const { file, line, column } = position ?? query.position;
    return `${label} (${file}:${line}:${column})`;
  });
  return named.join(" > ") || `pipeline ${stage}`;
}

function limitText([bytes, isDefault]: Limits): string {
  if (!isDefault) return `its memoryLimit of ${exactSize(bytes)}`;
  const { bytes: all, isContainer } = knownMemory();
  const origin = `${isContainer ? "the container's limit" : "the machine's memory"} of ${size(all)}`;
  return `the default memory limit of ${exactSize(bytes)}, which follows from ${origin} and is shared by the queries of this process`;
}

function adviceOn({ cause }: NativeFailure, [, isDefault, , spillLimit]: Limits): string {
  const raise = isDefault ? "set a higher memoryLimit" : "raise memoryLimit";
  if (cause === "result")
    return `Its result does not fit, and run() holds all of it. Use stream() or write(), or ${raise}.`;
  if (spillLimit === 0) return `Spilling is off, as spillLimit is 0. Turn it on, or ${raise}.`;
  return `What it holds there cannot be spilled to disk. Use fewer threads or smaller values, or ${raise}.`;
}

/** For a run that lacked memory or disk. */
export function resourceError(query: QuerySpec, failure: NativeFailure, limits: Limits): FuseqError {
  const subject = `Query ${JSON.stringify(query.name)}`;
  const place = placeOf(query, failure.stage);
  if (failure.cause === "blob")
    return new FuseqError("FUSEQ_MEMORY", `${subject} makes a partition of more than 4000 MiB, which cannot be moved.`);
  if (failure.kind === "memoryLimit") {
    const message = `${subject} needs more than ${limitText(limits)}, in ${place}. ${adviceOn(failure, limits)}`;
    return new FuseqError("FUSEQ_MEMORY", message);
  }
  if (failure.kind === "outOfMemory") {
    const message = `${subject} needs more memory than the system gives, in ${place}. A lower memoryLimit makes it spill sooner.`;
    return new FuseqError("FUSEQ_MEMORY", message);
  }
  const [, , directory, spillLimit] = limits;
  const cause =
    failure.site === 0
      ? `it needs more than its spillLimit of ${exactSize(spillLimit)}. Raise spillLimit or memoryLimit.`
      : (DISK_CAUSES.get(failure.site) ?? `${failure.cause.toLowerCase()}. Name another spillDirectory.`);
  return new FuseqError(
    "FUSEQ_SPILL",
    `${subject} cannot spill to ${JSON.stringify(directory)}, in ${place}: ${cause}`,
  );
}
