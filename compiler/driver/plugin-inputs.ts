// Finds and checks the files of a plugin, and compiles those that are C.
import { readFileSync, statSync } from "node:fs";
import { isAbsolute } from "node:path";
import { GNU_TARGETS } from "../../ir/llvm/gnu-targets.js";
import { runTool, ToolchainError } from "../../ir/llvm/toolchain.js";
import type { Platform } from "../../runtime/contract/manifest.js";
import { FuseqError } from "../../runtime/errors.js";
import { diagnostic, type Span } from "../diagnostics/diagnostic.js";
import { formatDiagnostics } from "../diagnostics/format.js";
import type { Cache } from "./cache.js";
import { digest } from "./files.js";

/** Every process that runs Node has these. */
const SYSTEM_LIBRARIES = ["c", "m", "dl", "pthread", "stdc++"];
const C_FLAGS = ["-x", "c", "-O2", "-fPIC", "-ffp-contract=off"];
// C would guess that such a function gives an int, and cut a pointer in half.
const C_CHECKS = ["-Werror=implicit-function-declaration"];
const ONLY_STATIC = "An artifact needs nothing installed, so it links no shared library.";

export function pluginError(span: Span | undefined, message: string, suggestion: string): FuseqError {
  const text = formatDiagnostics([diagnostic("unlinkablePlugin", span, message, suggestion)], { color: false });
  return new FuseqError("FUSEQ_PLUGIN", text);
}

/** For `catch`: turns what a tool printed as it failed into an error. */
export function explained(explain: (output: string) => FuseqError): (error: unknown) => never {
  return (error) => {
    throw error instanceof ToolchainError && error.output ? explain(error.output) : error;
  };
}

export async function findFile(name: string, platform: Platform): Promise<string | undefined> {
  const path = (await runTool("linker", [`-print-file-name=${name}`], platform)).replace(/\n$/, "");
  return isAbsolute(path) ? path : undefined;
}

async function findLibrary(name: string, span: Span | undefined, platform: Platform): Promise<string> {
  const archive = await findFile(`lib${name}.a`, platform);
  if (archive) return archive;
  const file = JSON.stringify(`lib${name}.a`);
  if (await findFile(`lib${name}.so`, platform)) {
    const message = `The library ${JSON.stringify(name)} is installed only as a shared library. ${ONLY_STATIC}`;
    throw pluginError(span, message, `Install or build ${file}, or name the library's C sources.`);
  }
  const suggestion =
    'Install its -dev package, add its folder to LIBRARY_PATH, or give its path. Name libfoo.a as "foo".';
  throw pluginError(span, `The linker finds no ${file}.`, suggestion);
}

async function compileSource(path: string, span: Span | undefined, cache: Cache, platform: Platform): Promise<string> {
  const flags = [...C_FLAGS, ...GNU_TARGETS[platform].flags];
  const compile = (...args: string[]): Promise<string> =>
    runTool("linker", [...flags, ...C_CHECKS, path, ...args], platform).catch(
      explained((output) => pluginError(span, `A C file does not compile:\n${output}`, "Correct the C code.")),
    );
  // What the preprocessor gives covers the headers too.
  const hash = digest([...flags, readFileSync(path), await compile("-E")]);
  return (await cache.obtain(`${hash}-c.o`, async (output) => void (await compile("-c", "-o", output)))).path;
}

/** The linker would take any other file for a script, and a thin archive does not change with its members. */
function isLinkable(bytes: Buffer): boolean {
  const start = bytes.toString("latin1", 0, 18);
  return start.startsWith("!<arch>\n") || (start.startsWith("\x7fELF") && start.endsWith("\x01\0"));
}

/** The archive or object file for one input of a plugin, if it needs one. */
export async function objectOf(
  input: string,
  span: Span | undefined,
  cache: Cache,
  platform: Platform,
): Promise<string | undefined> {
  if (SYSTEM_LIBRARIES.includes(input)) return undefined;
  const path = isAbsolute(input) ? input : await findLibrary(input, span, platform);
  const name = JSON.stringify(path);
  if (/\.so(\.\d+)*$/.test(path))
    throw pluginError(span, `${name} is a shared library. ${ONLY_STATIC}`, "Name its .a archive or its C sources.");
  if (!statSync(path, { throwIfNoEntry: false })?.isFile())
    throw pluginError(span, `There is no file ${name}.`, "A path starts from the folder of the file that has it.");
  if (path.endsWith(".c")) return compileSource(path, span, cache, platform);
  if (isLinkable(readFileSync(path))) return path;
  const suggestion = "Compile it with -c -fPIC, and give the .o file or an archive made with `ar rcs`.";
  throw pluginError(span, `${name} is not C source, an object file or a whole static archive.`, suggestion);
}
