import { mkdirSync, mkdtempSync, readdirSync, renameSync, symlinkSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { basename, dirname, join } from "node:path";
import { pathToFileURL } from "node:url";
import { writeArtifact } from "../../compiler/driver/artifact.js";
import { Cache } from "../../compiler/driver/cache.js";
import { compileQueries } from "../../compiler/driver/compile.js";
import { formatDiagnostics, loadQueries } from "../../compiler/frontend/index.js";
import { packagePath } from "../../compiler/package-root.js";
import { INSTRUCTION_SETS } from "../../runtime/contract/manifest.js";
import { isOnArm, isOnCluster, isOnGpu } from "./device.js";
import { sanitizedRuntime } from "./sanitizers.js";

/** An empty folder inside the project, from where apache-arrow resolves. */
export function scratchFolder() {
  const parent = packagePath(".build", "test", process.env.FUSEQ_TEST_RUN ?? "manual");
  mkdirSync(parent, { recursive: true });
  return mkdtempSync(join(parent, "t"));
}

/** Writes a query file. `files` are others beside it, by relative path. */
export function writeSource(source, files = {}) {
  const folder = scratchFolder();
  for (const [name, text] of Object.entries({ ...files, "test.query.ts": source })) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), text as string);
  }
  return join(folder, "test.query.ts");
}

/** The plans of the queries that files export. */
export async function planFiles(files) {
  const { queries, diagnostics } = await loadQueries(files, { cwd: dirname(files[0]) });
  if (diagnostics.length > 0) throw new Error(formatDiagnostics(diagnostics, { color: false }));
  return queries;
}

let sharedRuntime;

/** The artifacts of a process link to one copy of the runtime's modules, so that it is written and warmed up once. */
function writeWithSharedRuntime(compiled, out) {
  if (sharedRuntime) mkdirSync(out);
  else {
    writeArtifact(compiled, out);
    const name = readdirSync(out).find((each) => each.startsWith("runtime-"));
    sharedRuntime = join(scratchFolder(), name);
    renameSync(join(out, name), sharedRuntime);
  }
  symlinkSync(sharedRuntime, join(out, basename(sharedRuntime)));
  writeArtifact(compiled, out);
}

/** Builds an artifact from plans, and gives its folder. */
export async function buildPlans(
  queries,
  { optimize = true, instructionSets = INSTRUCTION_SETS, runtimeObject = sanitizedRuntime, cuda = isOnGpu() } = {},
) {
  const out = join(scratchFolder(), "gen");
  const cache = new Cache(out, packagePath(".build", "cache"));
  const target = isOnArm ? { platform: "linux-arm64" } : { instructionSets };
  writeWithSharedRuntime(await compileQueries(queries, { optimize, ...target, cache, runtimeObject, cuda }), out);
  return out;
}

export async function loadArtifact(out) {
  if (isOnArm) return (await import("../platforms/redirect.js")).redirectToArm(out);
  const artifact = await import(pathToFileURL(join(out, "index.js")).href);
  if (isOnCluster()) return (await import("../cluster/coordinator/redirect.js")).redirectToCluster(artifact, out);
  return isOnGpu() ? (await import("../gpu/redirect.js")).redirectToGpu(artifact, out) : artifact;
}

export function loadAddon(out) {
  return createRequire(import.meta.url)(
    join(
      out,
      readdirSync(out).find((name) => name.endsWith(".node")),
    ),
  );
}

/** The loaded artifact of query files. Options are `optimize`, `instructionSets` and `cuda`. */
export async function compileFiles(files, options = {}) {
  return loadArtifact(await buildPlans(await planFiles(files), options));
}

/** The same for one file's text. The option `files` puts others beside it. */
export function compileSource(source, { files, ...options } = {}) {
  return compileFiles([writeSource(source, files)], options);
}
