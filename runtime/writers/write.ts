import { join } from "node:path";
import { fileURLToPath } from "node:url";
import type { QuerySpec } from "../contract/manifest.js";
import { FuseqError } from "../errors.js";
import type { Machine } from "../execution/machine.js";
import { checkOptions, type GivenOptions, OPTION_NAMES, reject } from "../execution/options.js";
import type { Observer } from "../profiling/observer.js";
import { drain } from "./drain.js";
import { encodingOf } from "./encoding.js";
import { explainOutputError } from "./errors.js";
import { openFile } from "./file-target.js";
import { openFolder } from "./folder-target.js";
import type { WriteOptions, Written } from "./options.js";

function localPath(given: unknown): string {
  const isUrl = given instanceof URL || (typeof given === "string" && /^[a-z][a-z\d+.-]*:\/\//i.test(given));
  if (!isUrl) return typeof given === "string" && /^[^\0]+$/.test(given) ? given : reject("The path", "a path", given);
  try {
    return fileURLToPath(given as string | URL);
  } catch {
    // The URL is not repeated, as it may hold a password.
    throw new FuseqError("FUSEQ_OPTION", "Only a path or a file: URL of this machine can be written.");
  }
}

export async function write(
  machine: Machine,
  query: QuerySpec,
  given: unknown,
  inputs: unknown,
  options: WriteOptions & GivenOptions = {},
  observer?: Observer,
): Promise<Written> {
  const path = localPath(given);
  const encoding = encodingOf(path, query.result, options);
  const runOptions: GivenOptions = Object.fromEntries(OPTION_NAMES.map((name) => [name, options[name]]));
  checkOptions(runOptions);
  const { signal } = runOptions;
  if (signal?.aborted) throw signal.reason;

  const explain = (error: unknown): Promise<never> => Promise.reject(explainOutputError(error, path));
  const isFolder = encoding.partitionBy.length > 0;
  const opening = isFolder ? openFolder(path, machine.addon) : openFile(path, machine.addon, signal);
  const target = await opening.catch(explain);
  try {
    const { descriptor, isDirect } = target;
    const outlet = { kind: "writer", ...encoding, path, descriptor, isDirect } as const;
    const { rows, bytes, texts } = await drain(machine, query, inputs, runOptions, outlet, observer);
    if (signal?.aborted) throw signal.reason;
    await target.commit().catch(explain);
    return { rows, bytes, files: isFolder ? texts.map((file) => join(path, file!)) : [path] };
  } finally {
    await target.close();
  }
}
