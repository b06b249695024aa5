// Makes each plugin one object file, whose only global symbols are those that generated code calls.
import { readFileSync, writeFileSync } from "node:fs";
import { GNU_TARGETS } from "../../ir/llvm/gnu-targets.js";
import { runTool } from "../../ir/llvm/toolchain.js";
import { instructionsOf, type KernelModule } from "../../ir/kernel/nodes.js";
import type { Platform } from "../../runtime/contract/manifest.js";
import type { FuseqError } from "../../runtime/errors.js";
import { listNames } from "../../runtime/values/describe.js";
import type { PluginImport } from "../frontend/plugins.js";
import type { Cache } from "./cache.js";
import { digest } from "./files.js";
import { explained, objectOf, pluginError } from "./plugin-inputs.js";

/** The symbol that generated code calls, and what it stands for. */
export type Link = readonly [symbol: string, target: PluginImport];

const MOST_LINES_SHOWN = 8;

export function linksOf({ functions }: KernelModule, imports: ReadonlyMap<string, PluginImport> = new Map()): Link[] {
  const actions = imports.size > 0 ? functions.flatMap(({ body }) => instructionsOf(body)) : [];
  const called = new Set(actions.flatMap(({ action }) => (action.op === "call" ? action.callee.name : [])));
  return [...imports].filter(([symbol]) => called.has(symbol));
}

/** A jump works for any signature, and also for a function of the C library, which cannot be renamed. */
function jumpsOf(links: readonly Link[], platform: Platform): string {
  const { jump } = GNU_TARGETS[platform];
  const jumps = links.map(([symbol, { name }]) => `.globl ${symbol}\n.hidden ${symbol}\n${symbol}: ${jump(name)}\n`);
  return `.text\n${jumps.join("")}.section .note.GNU-stack,"",@progbits\n`;
}

function linkError(links: readonly Link[], output: string, platform: Platform): FuseqError {
  const { span } = links[0]![1].plugin;
  const missing = [...new Set([...output.matchAll(/undefined reference to `(.*)'/g)].map(([, name]) => name!))];
  const declared = links.find(([, { name }]) => missing.includes(name))?.[1];
  if (declared) {
    const suggestion =
      'Check its name, and add the library or file that has it. It must not be static, and in C++ it needs extern "C".';
    return pluginError(declared.span, `The plugin has no function ${declared.name}.`, suggestion);
  }
  if (missing.length > 0) {
    const message = `The plugin's code uses ${listNames(missing)}, which none of its inputs defines.`;
    return pluginError(span, message, "Add the libraries that it depends on to plugin(…).");
  }
  const shown = output.split("\n").slice(0, MOST_LINES_SHOWN).join("\n");
  const suggestion = `Compile it for ${GNU_TARGETS[platform].cpu} with -fPIC and without -flto, or name its C sources. Define each symbol once.`;
  return pluginError(span, `The plugin cannot be linked:\n${shown}`, suggestion);
}

async function refuseVariables(links: readonly Link[], object: string, platform: Platform): Promise<void> {
  const listed = await runTool("nm", ["--portability", "--extern-only", "--defined-only", object], platform);
  const variables = new Set([...listed.matchAll(/^(\S+) [BCDGRSV] /gm)].map(([, name]) => name));
  const wrong = links.find(([, { name }]) => variables.has(name))?.[1];
  if (wrong) throw pluginError(wrong.span, `${wrong.name} is a variable.`, "Write a C function that gives its value.");
}

async function isolate(
  links: readonly Link[],
  objects: readonly string[],
  path: string,
  platform: Platform,
): Promise<void> {
  const [jumps, merged] = [`${path}.s`, `${path}.merged.o`];
  const link = (...args: string[]): Promise<string> =>
    runTool("linker", args, platform).catch(explained((output) => linkError(links, output, platform)));
  writeFileSync(jumps, jumpsOf(links, platform));
  // Common symbols and section groups would be merged with those of others, whether they are local or not.
  const inputs = [jumps, "-Wl,--start-group", ...objects, "-Wl,--end-group"];
  await link("-r", "-nostdlib", "-Wl,-d,--force-group-allocation", ...inputs, "-o", merged);
  await refuseVariables(links, merged, platform);
  await runTool("objcopy", [...links.map(([symbol]) => `--keep-global-symbol=${symbol}`), merged, path], platform);
  // Linking it alone shows that it takes nothing from the runtime, its codecs or Node.
  await link("-shared", "-pthread", "-Wl,-z,defs,-z,text", path, "-o", `${path}.so`);
}

async function buildPlugin(
  links: readonly Link[],
  cache: Cache,
  platform: Platform,
): Promise<{ path: string; hash: string }> {
  const { inputs, span } = links[0]![1].plugin;
  const objects = new Set<string>();
  for (const input of inputs) {
    const object = await objectOf(input, span, cache, platform);
    if (object) objects.add(object);
  }
  const hash = digest([jumpsOf(links, platform), ...[...objects].map((path) => readFileSync(path))]);
  const { path } = await cache.obtain(`${hash}-plugin.o`, (output) => isolate(links, [...objects], output, platform));
  return { path, hash };
}

export function buildPlugins(
  links: readonly Link[],
  cache: Cache,
  platform: Platform,
): Promise<{ path: string; hash: string }>[] {
  const distinct = [...new Map(links)];
  return [...new Set(distinct.map(([, { plugin }]) => plugin.id))].map((id) =>
    buildPlugin(
      distinct.filter(([, { plugin }]) => plugin.id === id),
      cache,
      platform,
    ),
  );
}
