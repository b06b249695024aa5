// The plugin in esbuild. It uses esbuild's own hooks, as unplugin's cannot give an error its excerpt.
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, resolve } from "node:path";
import type { BuildResult, OutputFile, PartialMessage, PluginBuild } from "esbuild";
import { writeWhole } from "../driver/files.js";
import type { Failure } from "../watch/builder.js";
import { AS_WRITTEN } from "./module-text.js";
import { renamed, type Chunk } from "./native-files.js";
import { notForBrowsers, type Session } from "./session.js";

function messagesOf({ message, diagnostics }: Failure): PartialMessage[] {
  if (diagnostics.length === 0) return [{ text: message }];
  return diagnostics.map(({ code, message, suggestion, span, calledFrom: call }) => {
    const bytesTo = (length: number): number => Buffer.byteLength(span!.lineText.slice(0, span!.column - 1 + length));
    return {
      text: `${code}: ${message}`,
      location: span ? { ...span, column: bytesTo(0), length: bytesTo(span.length) - bytesTo(0) } : null,
      notes: [
        ...(call ? [{ text: `Called from ${call.file}:${call.line}:${call.column}` }] : []),
        { text: suggestion },
      ],
    };
  });
}

function outputFile(path: string, contents: Buffer, hash: string = ""): OutputFile {
  return {
    path,
    contents,
    hash,
    get text() {
      return contents.toString();
    },
  };
}

const isScript = (path: string): boolean => !/\.(map|css|node|txt)$/.test(path);

async function finishInMemory(session: Session, outputs: OutputFile[]): Promise<void> {
  const chunks = outputs.flatMap(({ path, text: code, hash }, at): Chunk | [] =>
    isScript(path)
      ? { path, code, rename: (all) => (outputs[at] = outputFile(path, Buffer.from(renamed(code, all)), hash)) }
      : [],
  );
  for (const [path, contents] of await session.finish(chunks)) outputs.push(outputFile(path, contents));
}

async function finishOnDisk(session: Session, { metafile }: BuildResult): Promise<void> {
  const paths = Object.keys(metafile!.outputs).map((name) => resolve(session.cwd, name));
  const chunks = paths.filter(isScript).map((path): Chunk => {
    const code = readFileSync(path, "utf8");
    return { path, code, rename: (all) => writeFileSync(path, renamed(code, all)) };
  });
  // They are named by their contents, and a running program may have one loaded.
  for (const [path, contents] of await session.finish(chunks)) if (!existsSync(path)) writeWhole(path, contents);
}

export function setUpEsbuild(session: Session, build: PluginBuild): void {
  const options = build.initialOptions;
  const { platform = "browser", format = platform === "node" && options.bundle ? "cjs" : "esm" } = options;
  session.cwd = options.absWorkingDir ?? session.cwd;
  options.metafile = true;
  let hasQueries = false;

  build.onResolve({ filter: /\?fuseq-source$/ }, ({ path }) => ({
    path: path.replace(AS_WRITTEN, ""),
    suffix: AS_WRITTEN,
    sideEffects: false,
  }));

  build.onLoad({ filter: /(\.query\.[cm]?[jt]s|\/index\.c?js)$/, namespace: "file" }, async ({ path, suffix }) => {
    if (!session.handles(path + suffix)) return undefined;
    if (platform === "browser") return { errors: [{ text: notForBrowsers(path, 'Build with platform: "node".') }] };
    if (!options.bundle || !(options.outfile ?? options.outdir))
      return { errors: [{ text: `${path} needs a runtime and a native file. Set bundle, and outfile or outdir.` }] };
    const { code, map, failure, read, missing } = await session.load(
      path + suffix,
      format === "esm" ? "import.meta.url" : "__filename",
    );
    hasQueries = true;
    const mapComment = map
      ? `//# sourceMappingURL=data:application/json;base64,${Buffer.from(map).toString("base64")}`
      : "";
    const result = failure ? { errors: messagesOf(failure) } : { contents: code + mapComment };
    return { ...result, loader: "js", resolveDir: dirname(path), watchFiles: [...read, ...missing] };
  });

  build.onEnd(async (result) => {
    if (!hasQueries || result.errors.length > 0) return;
    await (options.write === false ? finishInMemory(session, result.outputFiles!) : finishOnDisk(session, result));
  });
}
