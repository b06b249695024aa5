// The plugin in Rollup, and in Vite and Rolldown, which have its interface.
import { rmSync } from "node:fs";
import { dirname, resolve } from "node:path";
import type { RollupPlugin, UnpluginOptions } from "unplugin";
import { formatDiagnostics } from "../diagnostics/format.js";
import { packagePath } from "../package-root.js";
import type { Failure } from "../watch/builder.js";
import { AS_WRITTEN } from "./module-text.js";
import { renamed, type Chunk } from "./native-files.js";
import { resolveQueryFile } from "./resolve.js";
import { ARTIFACT_MODULE, notForBrowsers, type Session } from "./session.js";

const IN_RUNTIME = /\/runtime-[0-9a-f]{20}\//;

/** Rollup shows one error, so the others follow the first one's excerpt. */
function errorOf({ message, diagnostics }: Failure, cwd: string): { message: string } & Record<string, unknown> {
  const [first] = diagnostics;
  if (!first?.span) return { message };
  const { line, column } = first.span;
  const file = resolve(cwd, first.span.file);
  const frame = formatDiagnostics(diagnostics, { color: false }).split("\n").slice(first.message.split("\n").length);
  const loc = { file, line, column: column - 1 };
  return { message: `${first.code}: ${first.message}`, pluginCode: first.code, id: file, loc, frame: frame.join("\n") };
}

export function rollupHooks(session: Session): Pick<UnpluginOptions, "rollup" | "rolldown" | "vite"> {
  let isServing = false;
  /** Vitest runs the modules of its jsdom environment in Node, though Vite prepares them as for a browser. */
  let runsAllInNode = false;
  let hasQueries = false;

  const hooks: Partial<RollupPlugin> = {
    resolveId: {
      order: "pre",
      async handler(specifier, importer) {
        if (isServing) return undefined;
        if (specifier.endsWith(AS_WRITTEN)) return { id: specifier, moduleSideEffects: false };
        // A server that has the bundle has no fuseq, so the inert DSL of a file's other exports is never external.
        if (specifier === "fuseq") return packagePath("dist/compiler/dsl/index.js");
        const isOurs = importer && (importer.startsWith(packagePath("dist/")) || IN_RUNTIME.test(importer));
        if (!isOurs || !/^(node:|apache-arrow$)/.test(specifier)) return resolveQueryFile(specifier, importer);
        return (await this.resolve(specifier, importer)) ?? { id: specifier, external: true };
      },
    },

    load: {
      order: "pre",
      async handler(id) {
        if (id.startsWith("\0") || !session.handles(id) || (isServing && ARTIFACT_MODULE.test(id))) return undefined;
        const { environment } = this as { environment?: { config: { consumer: string } } };
        if (environment?.config.consumer === "client" && !runsAllInNode)
          this.error(notForBrowsers(id, "Import it only from server code, and build that with `vite build --ssr`."));
        const { code, map, failure, read, missing } = await session.load(id, isServing ? "served" : "import.meta.url");
        // A development server takes what is watched for an import, which must be there.
        for (const path of isServing ? read : [...read, ...missing]) this.addWatchFile(path);
        if (failure) this.error(errorOf(failure, session.cwd));
        hasQueries = true;
        return { code, map: map ?? { mappings: "" }, moduleSideEffects: id.endsWith(AS_WRITTEN) ? false : null };
      },
    },

    // The runtime loads the readers of formats lazily, which Rollup would refuse for one output file.
    outputOptions: (options) =>
      hasQueries && options.file
        ? { ...options, inlineDynamicImports: options.inlineDynamicImports ?? true }
        : undefined,

    // Vite removes the assets of a server's build, so these come after that.
    generateBundle: {
      order: "post",
      async handler({ format, dir, file }, bundle, isWrite) {
        const chunks = Object.values(bundle).flatMap((output): Chunk | [] =>
          output.type === "chunk"
            ? { path: output.fileName, code: output.code, rename: (all) => (output.code = renamed(output.code, all)) }
            : [],
        );
        for (const [fileName, source] of await session.finish(chunks)) {
          if (format !== "es" && format !== "cjs")
            this.error(notForBrowsers("A query", `Make the output's format "es" or "cjs" instead of "${format}".`));
          // Writing into a file that a running program has loaded would crash that program.
          if (isWrite) rmSync(resolve(dir ?? dirname(file!), fileName), { force: true });
          this.emitFile({ type: "asset", fileName, source });
        }
      },
    },
  };

  // Their types differ from Rollup's only where these hooks do not look.
  const shared = hooks as object;
  return {
    rollup: hooks,
    rolldown: shared,
    vite: {
      ...shared,
      enforce: "pre",
      configResolved(config) {
        const { test } = config as { test?: { browser?: { enabled?: boolean } } };
        session.cwd = config.root;
        isServing = config.command === "serve";
        runsAllInNode = isServing && process.env.VITEST !== undefined && test !== undefined && !test.browser?.enabled;
      },
    },
  };
}
