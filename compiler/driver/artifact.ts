import { existsSync, mkdirSync, readdirSync, readFileSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { FuseqError } from "../../runtime/errors.js";
import { packagePath } from "../package-root.js";
import {
  BANNER,
  commonJsText,
  declarationText,
  moduleText,
  stagesDeclarationText,
  stagesText,
} from "./artifact-text.js";
import type { Compiled } from "./compile.js";
import { digest, readModules } from "./files.js";
import { NOTICES_FILE, NOTICES_HEADING } from "./native-libraries.js";

/** Files by relative path, in the order in which they may replace older ones. */
type Contents = ReadonlyMap<string, Buffer>;

const PACKAGE_JSON = `${JSON.stringify({ private: true, type: "module", description: "Written by fuseq build" }, null, 2)}\n`;
const HASHED_NAME = /^(runtime-[0-9a-f]{20}|native-[0-9a-f]{20}\.node)$/;

/** How to tell that a file with a fixed name is an earlier build's, and may be replaced. */
const OWN_MARKS: Readonly<Record<string, string>> = {
  "package.json": '"Written by fuseq build"',
  "manifest.json": '"compiler": "fuseq ',
  [NOTICES_FILE]: NOTICES_HEADING,
  "stages.d.ts": BANNER,
  "stages.js": BANNER,
  "index.d.cts": BANNER,
  "index.cjs": BANNER,
  "index.d.ts": BANNER,
  "index.js": BANNER,
};

/** `index.js` works without these. */
const EXTRAS = [NOTICES_FILE, "index.cjs", "index.d.cts", "stages.js", "stages.d.ts"];
/** Types are left out with their module. */
const TYPED_MODULES: Readonly<Record<string, string>> = { "index.d.cts": "index.cjs", "stages.d.ts": "stages.js" };

function contentsOf({ manifest, addon, notices }: Compiled): Contents {
  const runtime = readModules(packagePath("dist", "runtime"));
  // Node never loads a path twice, so what changes gets a new name.
  const runtimeFolder = `runtime-${digest([...runtime].flat())}`;
  const addonFile = `native-${addon.hash}.node`;
  const types = `./${runtimeFolder}/declarations.js`;
  return new Map([
    ...[...runtime].map(([name, bytes]) => [join(runtimeFolder, name), bytes] as const),
    [addonFile, readFileSync(addon.path)],
    [NOTICES_FILE, Buffer.from(notices)],
    ["package.json", Buffer.from(PACKAGE_JSON)],
    ["manifest.json", Buffer.from(`${JSON.stringify(manifest, null, 2)}\n`)],
    ["stages.d.ts", Buffer.from(stagesDeclarationText(runtimeFolder))],
    ["stages.js", Buffer.from(stagesText(manifest, runtimeFolder, addonFile))],
    ["index.d.cts", Buffer.from(declarationText(manifest.queries, types, { mayBeCommonJs: true }))],
    ["index.cjs", Buffer.from(commonJsText(manifest, runtimeFolder, addonFile))],
    ["index.d.ts", Buffer.from(declarationText(manifest.queries, types))],
    ["index.js", Buffer.from(moduleText(manifest, runtimeFolder, addonFile))],
  ]);
}

function isForeign(out: string, name: string): boolean {
  const path = join(out, name);
  return existsSync(path) && !readFileSync(path, "utf8").includes(OWN_MARKS[name]!);
}

/** The user's files that have the name of one of an artifact's. */
export function foreignFilesIn(out: string): string[] {
  return Object.keys(OWN_MARKS).flatMap((name) => (isForeign(out, name) ? join(out, name) : []));
}

/** The extras that give way to the user's files. Any other name that is taken is an error. */
function namesLeftOut(out: string): string[] {
  const needed = Object.keys(OWN_MARKS).find((name) => !EXTRAS.includes(name) && isForeign(out, name));
  if (needed === undefined)
    return EXTRAS.filter((name) => isForeign(out, name) || isForeign(out, TYPED_MODULES[name] ?? name));
  throw new FuseqError(
    "FUSEQ_OUTPUT",
    `${join(out, needed)} was not written by fuseq, so it is left alone. Give --out a folder of its own.`,
  );
}

function isRunning(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === "EPERM";
  }
}

/** An empty folder for files that are not complete yet. Those of killed builds are removed. */
function stagingFolder(parent: string, label: string): string {
  const prefix = `.${label}.fuseq-partial-`;
  mkdirSync(parent, { recursive: true });
  for (const name of readdirSync(parent).filter((each) => each.startsWith(prefix))) {
    const pid = Number(name.slice(prefix.length));
    if (pid === process.pid || (pid > 0 && !isRunning(pid)))
      rmSync(join(parent, name), { recursive: true, force: true });
  }
  return join(parent, `${prefix}${process.pid}`);
}

/**
 * Writes an artifact so that `out` holds a whole one at every moment, or nothing. Files with hashed
 * names go in beside the old ones, and `index.js` is replaced last. Gives whether anything changed.
 */
export function writeArtifact(compiled: Compiled, out: string): boolean {
  const leftOut = namesLeftOut(out);
  const contents = contentsOf(compiled);
  const isCurrent = (name: string, bytes: Buffer): boolean =>
    existsSync(join(out, name)) && readFileSync(join(out, name)).equals(bytes);
  const changed = [...contents].filter(([name, bytes]) => !leftOut.includes(name) && !isCurrent(name, bytes));
  const isNew = !existsSync(out);
  if (changed.length > 0) {
    const staging = isNew ? stagingFolder(dirname(out), basename(out)) : stagingFolder(out, "next");
    const place = (path: string): string => (mkdirSync(dirname(path), { recursive: true }), path);
    try {
      for (const [name, bytes] of changed) writeFileSync(place(join(staging, name)), bytes);
      if (isNew) renameSync(staging, out);
      else for (const [name] of changed) renameSync(join(staging, name), place(join(out, name)));
    } finally {
      rmSync(staging, { recursive: true, force: true });
    }
  }
  for (const name of leftOut) if (!isForeign(out, name)) rmSync(join(out, name), { force: true });
  for (const name of readdirSync(out)) {
    const isStale = HASHED_NAME.test(name) && !contents.has(name) && !contents.has(join(name, "index.js"));
    if (isStale) rmSync(join(out, name), { recursive: true, force: true });
  }
  return changed.length > 0;
}
