// What the plugin does in every bundler.
import { existsSync, readFileSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { HOST_PLATFORM, type Manifest } from "../../runtime/contract/manifest.js";
import { BANNER } from "../driver/artifact-text.js";
import { checkConfig } from "../driver/config-file.js";
import { ABSENT, FOLDER, type Dependencies } from "../driver/dependencies.js";
import { NOTICES_FILE } from "../driver/native-libraries.js";
import { QUERY_FILE, writeQueryTypes } from "../driver/query-types.js";
import type { Overrides } from "../driver/settings.js";
import { packagePath } from "../package-root.js";
import { Builder, type Failure, type Outcome } from "../watch/builder.js";
import { AS_WRITTEN, bundledText, otherExportsText, RUNTIME, servedText } from "./module-text.js";
import { nameOf, placeNativeFiles, type Chunk, type NativeFile } from "./native-files.js";
import { OPTION_NAMES, type Options } from "./options.js";

export interface Loaded {
  readonly code: string;
  readonly map?: string;
  readonly failure?: Failure;
  /** The files to watch, and those whose appearing would change the build. */
  readonly read: readonly string[];
  readonly missing: readonly string[];
}

/** How a module finds the file that it ends up in. A development server makes no files. */
export type Place = "import.meta.url" | "__filename" | "served";

export const ARTIFACT_MODULE = /\/index\.c?js$/;

// Bundlers make a plugin for each of their outputs and environments, which need not compile again.
const builder = new Builder();
const built = new Map<string, Promise<Outcome<"module">>>();

async function buildOnce(given: Overrides): Promise<Outcome<"module">> {
  const key = JSON.stringify(given);
  const pending = built.get(key);
  const earlier = await pending;
  const addon = earlier?.value?.compiled?.addon;
  const isCurrent =
    earlier?.value &&
    !earlier.dependencies.hasChangedFile() &&
    (addon ? [addon.path, ...addon.objects] : []).every(existsSync);
  if (!isCurrent && built.get(key) === pending) built.set(key, builder.run("module", given));
  return built.get(key)!;
}

export function notForBrowsers(what: string, remedy: string): string {
  return `${what} compiles to native code, which runs in Node and not in a browser. ${remedy}`;
}

export class Session {
  cwd = process.cwd();
  /** By the path of the module that names each. */
  private readonly nativeFiles = new Map<string, NativeFile>();

  constructor(private readonly options: Options = {}) {
    checkConfig("The fuseq plugin", options, OPTION_NAMES);
  }

  /** Whether `load` takes this module. */
  handles(id: string): boolean {
    if (ARTIFACT_MODULE.test(id))
      return existsSync(join(dirname(id), "manifest.json")) && readFileSync(id, "utf8").startsWith(BANNER);
    const path = id.replace(AS_WRITTEN, "");
    const isExcluded = path.includes("/node_modules/") || path.search(this.options.exclude ?? /$./) >= 0;
    return QUERY_FILE.test(path) && !isExcluded;
  }

  async load(id: string, place: Place): Promise<Loaded> {
    if (ARTIFACT_MODULE.test(id)) return this.loadArtifact(id, place);
    const file = id.replace(AS_WRITTEN, "");
    // What is served runs here, whichever platform the bundle will be for.
    const here = place === "served" && { platform: HOST_PLATFORM };
    const { value, failure, dependencies } = await buildOnce({ ...this.overrides(), ...here, files: [file] });
    const watched = this.watched(dependencies);
    if (failure) return { ...watched, failure, code: `throw new Error(${JSON.stringify(failure.message)});` };
    const { compiled, otherExports, source } = value;
    if (this.options.types !== false) writeQueryTypes(file, compiled?.manifest.queries ?? [], otherExports);
    if (!compiled || id !== file) return { ...watched, ...source };

    const { manifest, addon, notices } = compiled;
    const native = { path: addon.path, hash: addon.hash, notices, compiled: addon.hasPlugins ? undefined : compiled };
    this.nativeFiles.set(id, native);
    const code =
      place === "served" ? servedText(manifest, addon.path) : bundledText(manifest, RUNTIME, place, nameOf(native));
    return { ...watched, code: code + otherExportsText(file, otherExports) };
  }

  /** The files that these chunks need beside them. */
  async finish(chunks: readonly Chunk[]): Promise<Map<string, Buffer>> {
    return placeNativeFiles(chunks, this.nativeFiles.values(), async (parts) => {
      const { value, failure } = await builder.run("link", { ...this.overrides(), files: [], parts });
      if (failure) throw new Error(failure.message);
      return value;
    });
  }

  /** An artifact keeps its own runtime and addon, which another version of fuseq may have made. */
  private loadArtifact(id: string, place: Place): Loaded {
    const [folder, text] = [dirname(id), readFileSync(id, "utf8")];
    const [, runtime] = /"\.\/(runtime-\w+\/index\.js)"/.exec(text)!;
    const [, addon, hash] = /require\("\.\/(native-(\w+)\.node)"\)/.exec(text)!;
    // JSON may hold U+2028, at which a dot would stop.
    const manifest = JSON.parse(/^const manifest = ([^\n]*);$/m.exec(text)![1]!) as Manifest;
    const notices = existsSync(join(folder, NOTICES_FILE))
      ? readFileSync(join(folder, NOTICES_FILE), "utf8")
      : undefined;
    const native = { path: join(folder, addon!), hash: hash!, notices };
    this.nativeFiles.set(id, native);
    return { code: bundledText(manifest, join(folder, runtime!), place, nameOf(native)), read: [id], missing: [] };
  }

  private overrides(): Overrides {
    const { config, targets, platform, statistics, optimize } = this.options;
    return { cwd: resolve(this.cwd), config, targets, platform, statistics, optimize };
  }

  private watched({ stamps }: Dependencies): Pick<Loaded, "read" | "missing"> {
    const own = [...stamps].filter(
      ([path, stamp]) =>
        stamp !== FOLDER && !/\/node_modules(\/|$)/.test(path) && !path.startsWith(packagePath("dist/")),
    );
    const inRoot = (path: string): boolean => path.startsWith(join(resolve(this.cwd), "/"));
    return {
      read: own.flatMap(([path, stamp]) => (stamp === ABSENT ? [] : path)),
      missing: own.flatMap(([path, stamp]) => (stamp === ABSENT && inRoot(path) ? path : [])),
    };
  }
}
