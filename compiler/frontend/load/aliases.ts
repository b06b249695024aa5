// Resolves imports by the `paths` and `baseUrl` of the tsconfig that each importing file belongs to.
import { dirname } from "node:path";
import { ts } from "ts-morph";

export class Aliases {
  private readonly configs = new Map<string, ts.ParsedCommandLine | undefined>();

  constructor(private readonly system: ts.System) {}

  /** As `ts.resolveModuleName`. `options` are those of the whole program, and serve if the file's own find nothing. */
  resolve(
    specifier: string,
    from: string,
    options: ts.CompilerOptions,
    cache?: ts.ModuleResolutionCache,
  ): ts.ResolvedModuleWithFailedLookupLocations {
    const mayBeAlias = !/^(\.|\/|node:)/.test(specifier) && !from.includes("/node_modules/");
    const own = mayBeAlias ? this.ownerOf(from)?.options : undefined;
    if (own?.paths || own?.baseUrl) {
      const { paths, baseUrl, pathsBasePath } = own;
      const ownOptions = { ...options, paths, baseUrl, pathsBasePath } as ts.CompilerOptions;
      const found = ts.resolveModuleName(specifier, from, ownOptions, this.system);
      if (found.resolvedModule) return found;
    }
    return ts.resolveModuleName(specifier, from, options, this.system, cache);
  }

  /** The errors are kept with it. */
  parse(path: string, onUnreadable: (error: ts.Diagnostic) => void = () => {}): ts.ParsedCommandLine | undefined {
    const host = { ...this.system, onUnRecoverableConfigFileDiagnostic: onUnreadable };
    if (!this.configs.get(path)) this.configs.set(path, ts.getParsedCommandLineOfConfigFile(path, undefined, host));
    return this.configs.get(path);
  }

  /** The nearest tsconfig, unless it leaves the file to one of its references, as Vite's templates do. */
  private ownerOf(file: string): ts.ParsedCommandLine | undefined {
    const path = ts.findConfigFile(dirname(file), this.system.fileExists);
    const nearest = path === undefined ? undefined : this.parse(path);
    if (!nearest?.projectReferences || nearest.fileNames.includes(file)) return nearest;
    const referenced = nearest.projectReferences.map((each) => this.parse(ts.resolveProjectReferencePath(each)));
    return referenced.find((config) => config?.fileNames.includes(file)) ?? nearest;
  }
}
