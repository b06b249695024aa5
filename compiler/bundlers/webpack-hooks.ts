// The plugin in webpack.
import type { UnpluginOptions, WebpackCompiler } from "unplugin";
import { AS_WRITTEN } from "./module-text.js";
import type { Chunk } from "./native-files.js";
import { resolveQueryFile } from "./resolve.js";
import { notForBrowsers, type Session } from "./session.js";

function setUp(session: Session, compiler: WebpackCompiler): void {
  const { Compilation, sources } = compiler.webpack;
  session.cwd = compiler.options.context ?? session.cwd;
  compiler.options.module.rules.push({ resourceQuery: (query) => query === AS_WRITTEN, sideEffects: false });
  compiler.hooks.thisCompilation.tap("fuseq", (compilation) => {
    const stage = Compilation.PROCESS_ASSETS_STAGE_ADDITIONS;
    compilation.hooks.processAssets.tapPromise({ name: "fuseq", stage }, async () => {
      const paths = new Set([...compilation.chunks].flatMap(({ files }) => [...files]));
      const chunks = [...paths].map((path): Chunk => {
        const { source } = compilation.getAsset(path)!;
        const rename: Chunk["rename"] = (renames) => {
          const changed = new sources.ReplaceSource(source);
          for (const [at, name] of renames) changed.replace(at, at + name.length - 1, name);
          compilation.updateAsset(path, changed);
        };
        return { path, code: source.source().toString(), rename };
      });
      for (const [path, bytes] of await session.finish(chunks))
        compilation.emitAsset(path, new sources.RawSource(bytes), { immutable: true });
    });
  });
}

export function webpackHooks(session: Session): Omit<UnpluginOptions, "name"> {
  return {
    webpack: (compiler) => setUp(session, compiler),
    resolveId: resolveQueryFile,
    loadInclude: (id) => session.handles(id),
    async load(id) {
      const native = this.getNativeBuildContext?.();
      if (native?.framework !== "webpack" || !session.handles(id)) return undefined;
      const loader = native.loaderContext!;
      // A module from webpack's cache would name an addon that this session has not heard of.
      loader.cacheable(false);
      if (!native.compiler.options.externalsPresets.node) {
        this.error(notForBrowsers(id, 'Build with target: "node".'));
        return "";
      }
      // webpack makes import.meta.url that of the source, and __filename that of the output in either format.
      const { code, map, failure, read, missing } = await session.load(id, "__filename");
      for (const path of read) this.addWatchFile(path);
      for (const path of missing) loader.addMissingDependency(path);
      if (failure) this.error(failure.message);
      return { code, map: map && JSON.parse(map) };
    },
  };
}
