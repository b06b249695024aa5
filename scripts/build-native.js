// Compiles runtime/native into one object file. Only what changed is compiled again.
import { execFile } from "node:child_process";
import { createHash } from "node:crypto";
import {
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  writeFileSync,
} from "node:fs";
import { createRequire } from "node:module";
import { availableParallelism } from "node:os";
import { dirname, join } from "node:path";
import { promisify } from "node:util";
import { LIBRARIES, noticesOf } from "../dist/compiler/driver/native-libraries.js";
import { GNU_TARGETS } from "../dist/ir/llvm/gnu-targets.js";
import { HOST_PLATFORM } from "../dist/runtime/contract/manifest.js";
import { abiHeader, libraryHeaders } from "./abi-header.js";
import { batchesOf } from "./native-batches.js";

const SOURCES = "runtime/native";
const CACHE = ".build/native";
const NODE_HEADERS = createRequire(import.meta.url)("node-api-headers").include_dir;

const flagsFor = (platform) => [
  ...["-std=c++20", "-O3", ...GNU_TARGETS[platform].flags, "-fPIC", "-pthread", "-fvisibility=hidden"],
  ...["-ffp-contract=off", "-Wall", "-Wextra", "-Wno-missing-field-initializers"],
];
const FLAGS = flagsFor(HOST_PLATFORM);

// Parsing these is most of the time that a small file takes, so they are precompiled.
const COMMON_HEADERS = `algorithm array atomic bit cmath cstring deque functional map memory mutex optional span string
  string_view variant vector`.split(/\s+/);
const COMMON_TEXT = COMMON_HEADERS.map((name) => `#include <${name}>\n`).join("");

// Files with a sanitizer are not optimized, so nearly all their time is shared. The others stay apart, for cheap changes.
const SANITIZED_BATCH_FILES = 20;
const CROSS_BATCH_FILES = 10;

const digest = (...parts) => createHash("sha256").update(parts.join("\0")).digest("hex").slice(0, 16);

async function compile(args, output) {
  const partial = `${output}.${process.pid}`;
  const { stderr } = await promisify(execFile)("g++", [...args, "-o", partial], { maxBuffer: Infinity });
  process.stderr.write(stderr);
  renameSync(partial, output);
}

async function precompileHeaders(flags) {
  const path = join(CACHE, `common-${digest(...COMMON_HEADERS, ...flags)}.h`);
  if (existsSync(`${path}.gch`)) return path;
  writeFileSync(path, COMMON_TEXT);
  await compile([...flags, "-x", "c++-header", path], `${path}.gch`);
  return path;
}

/** Compiles files as one, or else one by one: they may clash, and a true error is then told of its own file. */
async function compileBatch(files, flags, object) {
  const alone = (file, output) => compile([...flags, "-c", join(SOURCES, file)], output);
  if (files.length === 1) return alone(files[0], object);
  const scratch = mkdtempSync(`${object}.`);
  try {
    const source = join(scratch, "batch.cc");
    writeFileSync(source, files.map((file) => `#include "${file}"\n`).join(""));
    await compile([...flags, "-Wno-subobject-linkage", "-c", source], object).catch(async (error) => {
      const parts = files.map((_, index) => join(scratch, `${index}.o`));
      for (const [index, file] of files.entries()) await alone(file, parts[index]);
      console.error(`These files compile only one by one, which is slower: ${/.*error.*/.exec(error.stderr)}`);
      await compile(["-r", "-nostdlib", ...parts], object);
    });
  } finally {
    rmSync(scratch, { recursive: true });
  }
}

/** The C++ files, the generated headers, and a way to get a file's text followed by those of its headers. */
async function readSources() {
  const files = readdirSync(SOURCES, { recursive: true }).sort();
  const generated = await libraryHeaders();
  const texts = new Map(generated);
  const read = (file) => texts.get(file) ?? texts.set(file, readFileSync(join(SOURCES, file), "utf8")).get(file);
  function withHeaders(file, found = new Set()) {
    if (found.has(file) || !(files.includes(file) || generated.has(file))) return found;
    found.add(file);
    for (const [, header] of read(file).matchAll(/^#include "(.*)"/gm)) withHeaders(header, found);
    return found;
  }
  const sources = files.filter((file) => file.endsWith(".cc"));
  return { sources, generated, header: abiHeader(), texts, textsOf: (file) => [...withHeaders(file)].map(read) };
}

function publish(name, text) {
  writeFileSync(`dist/native/${name}.${process.pid}`, text);
  renameSync(`dist/native/${name}.${process.pid}`, `dist/native/${name}`);
}

/** The licences that go with the runtime, and the `Recipe` from which a build compiles it for another platform. */
export async function describeNative() {
  const { sources, header, texts, textsOf } = await readSources();
  const nodeHeaders = readdirSync(NODE_HEADERS).map((name) => [name, readFileSync(join(NODE_HEADERS, name), "utf8")]);
  const common = [["abi.h", header], ["common.h", COMMON_TEXT], ...nodeHeaders];
  const shared = digest(...common.flat());
  // A batch stays within a folder, so that a new file changes few of them.
  const folders = [...new Set(sources.map(dirname))].map((folder) =>
    sources.filter((each) => dirname(each) === folder),
  );
  const units = folders
    .flatMap((group) => batchesOf(group, (file) => [...textsOf(file), header], CROSS_BATCH_FILES))
    .map((files) => ({ files, hash: digest(shared, ...files, ...files.flatMap(textsOf)) }));
  const flags = Object.fromEntries(Object.keys(GNU_TARGETS).map((platform) => [platform, flagsFor(platform)]));
  publish("recipe.json", JSON.stringify({ flags, units, texts: Object.fromEntries([...texts, ...common]) }));
  publish("notices.txt", noticesOf(["/"]));
}

/** `extraFlags` are for builds with a sanitizer. They apply to the files that `among` matches. */
export async function buildNative(output = "dist/native/runtime.o", extraFlags = [], among = /./) {
  const { sources, generated, header, textsOf } = await readSources();
  const shared = digest(header, ...FLAGS);
  const folder = join(CACHE, shared);
  const headers = join(folder, digest(...[...generated].flat()));
  for (const each of [headers, dirname(output)]) mkdirSync(each, { recursive: true });
  for (const [name, text] of [["abi.h", header], ...generated]) {
    if (!existsSync(join(headers, name))) writeFileSync(join(headers, name), text);
  }

  const includes = [SOURCES, headers, NODE_HEADERS];
  function unitsOf(group, flags, most) {
    return batchesOf(group, (file) => [...textsOf(file), header], most).map((batch) => {
      const object = join(folder, `${digest(...batch, ...flags, ...batch.flatMap(textsOf))}.o`);
      return { batch, flags, object };
    });
  }
  const checked = extraFlags.length > 0 ? sources.filter((file) => among.test(file)) : [];
  const plain = sources.filter((file) => !checked.includes(file));
  // The linker keeps the first copy of an inline function, which should be a checked one.
  const units = [...unitsOf(checked, extraFlags, SANITIZED_BATCH_FILES), ...unitsOf(plain, [], 1)];
  // The largest go first, so that no core is left with one at the end.
  const stale = units.filter(({ object }) => !existsSync(object)).sort((a, b) => a.batch.length - b.batch.length);
  const staleFiles = stale.flatMap(({ batch }) => batch).length;
  if (staleFiles > 0) console.error(`Compiling ${staleFiles} of the native runtime's ${sources.length} files`);
  const precompiled = new Map();
  const lanes = Array.from({ length: availableParallelism() }, async () => {
    for (let unit = stale.pop(); unit; unit = stale.pop()) {
      const flags = [...FLAGS, ...unit.flags];
      if (!precompiled.has(flags.join())) precompiled.set(flags.join(), precompileHeaders(flags));
      const paths = ["-include", await precompiled.get(flags.join()), ...includes.map((path) => `-I${path}`)];
      // Another build may share the cache.
      if (!existsSync(unit.object)) await compileBatch(unit.batch, [...flags, ...paths], unit.object);
    }
  });
  await Promise.all(lanes);
  const archives = LIBRARIES.flatMap((library) => library.archives).map((name) => `-l:${name}`);
  await compile(["-r", "-nostdlib", ...units.map(({ object }) => object), ...archives], output);
}
