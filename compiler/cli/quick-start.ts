import { readFileSync, statSync, writeFileSync } from "node:fs";
import { createRequire, Module } from "node:module";
import { dirname } from "node:path";
import { cachedDataVersionTag, setFlagsFromString } from "node:v8";
import { Script } from "node:vm";
import { Cache } from "../driver/cache.js";
import { digest } from "../driver/files.js";

const require = createRequire(import.meta.url);

/** The files that hold the TypeScript compiler, each before those that require it. */
function largeModules(): string[] {
  const main = require.resolve("ts-morph");
  const common = createRequire(main).resolve("@ts-morph/common");
  return [createRequire(common).resolve("./typescript"), common, main];
}

/** Loads a CommonJS module from the code that V8 made of it before. Gives a function that keeps that code. */
function preload(path: string, cache: Cache): () => Promise<unknown> {
  const { size, ctimeMs } = statSync(path);
  const name = `${digest([path, `${size} ${ctimeMs} ${process.version} ${cachedDataVersionTag()}`])}.v8`;
  const source = `(function (exports, require, module, __filename, __dirname) {${readFileSync(path, "utf8")}\n})`;
  const script = new Script(source, { filename: path, cachedData: cache.read(name) });
  const module = Object.assign(new Module(path), { filename: path, loaded: true });
  script.runInThisContext()(module.exports, createRequire(path), module, path, dirname(path));
  require.cache[path] = module;
  return () => cache.obtain(name, async (output) => writeFileSync(output, script.createCachedData()));
}

let keepers: (() => Promise<unknown>)[] | undefined;

/** Loads the TypeScript compiler from the code that an earlier process kept. */
export function startQuickly(): void {
  if (keepers) return;
  // Node 20 optimizes so eagerly that it spends a quarter of a command on code that is about to end.
  if (process.versions.node.startsWith("20.")) setFlagsFromString("--interrupt-budget=2000000");
  // Nearly all that the parser makes stays alive, so a young generation that starts small only copies it about.
  setFlagsFromString("--semi-space-growth-factor=16");
  keepers = [];
  try {
    const cache = new Cache(process.cwd());
    keepers = largeModules().map((path) => preload(path, cache));
  } catch {
    // Without a folder to write to, it is loaded as any module is.
  }
}

/** Spares later processes the parsing of what this one has run. */
export async function keepCode(): Promise<void> {
  await Promise.allSettled(keepers?.splice(0).map((keep) => keep()) ?? []);
}
