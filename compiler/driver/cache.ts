import {
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  statSync,
  utimesSync,
  writeFileSync,
} from "node:fs";
import { homedir } from "node:os";
import { join, resolve } from "node:path";
import { deserialize, serialize } from "node:v8";

const UNUSED_MILLISECONDS = 14 * 24 * 60 * 60 * 1000;
const OWN_NAME = /^(fuseq-[0-9a-f]{20}\b|fuseq-partial-)/;

const sweptFolders = new Set<string>();

function defaultFolder(cwd: string): string {
  const { FUSEQ_CACHE_DIR, XDG_CACHE_HOME } = process.env;
  if (FUSEQ_CACHE_DIR) return resolve(FUSEQ_CACHE_DIR);
  if (existsSync(join(cwd, "node_modules"))) return join(cwd, "node_modules", ".cache", "fuseq");
  return join(XDG_CACHE_HOME || join(homedir(), ".cache"), "fuseq");
}

export interface Entry {
  readonly path: string;
  /** Whether it was there already. */
  readonly cached: boolean;
}

/** Files that are named by a hash of all that went into them. Several builds may share it at once. */
export class Cache {
  private readonly folder: string;
  private readonly making = new Map<string, Promise<void>>();

  constructor(cwd: string, folder: string = defaultFolder(cwd)) {
    this.folder = folder;
    mkdirSync(folder, { recursive: true });
  }

  /** An entry, if it is there. That counts as a use. */
  find(name: string): Entry | undefined {
    const path = this.pathOf(name);
    if (!existsSync(path)) return undefined;
    utimesSync(path, new Date(), new Date());
    return { path, cached: true };
  }

  /** If the entry is missing, `make` must write it to a path in an empty folder. */
  async obtain(name: string, make: (path: string) => Promise<void>): Promise<Entry> {
    const entry = this.find(name) ?? { path: this.pathOf(name), cached: false };
    if (!entry.cached && !this.making.has(name)) this.making.set(name, this.create(entry.path, make));
    await this.making.get(name);
    return entry;
  }

  read(name: string): Buffer | undefined {
    const path = this.pathOf(name);
    return existsSync(path) ? readFileSync(path) : undefined;
  }

  /** Plain data that `keep` was given. */
  recall<Value>(name: string): Value | undefined {
    const entry = this.find(name);
    try {
      return entry && (deserialize(readFileSync(entry.path)) as Value);
    } catch {
      // A crash of the machine may have cut it short.
      rmSync(entry!.path, { force: true });
      return undefined;
    }
  }

  async keep<Value>(name: string, value: Value): Promise<Value> {
    await this.obtain(name, async (path) => writeFileSync(path, serialize(value)));
    return value;
  }

  /** It looks at every entry, so a process does it once. */
  evictUnused(): void {
    if (sweptFolders.has(this.folder)) return;
    sweptFolders.add(this.folder);
    for (const name of readdirSync(this.folder).filter((each) => OWN_NAME.test(each))) {
      const path = join(this.folder, name);
      const lastUse = statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? Infinity;
      if (Date.now() - lastUse > UNUSED_MILLISECONDS) rmSync(path, { recursive: true, force: true });
    }
  }

  private pathOf(name: string): string {
    return join(this.folder, `fuseq-${name}`);
  }

  private async create(path: string, make: (path: string) => Promise<void>): Promise<void> {
    const partial = mkdtempSync(join(this.folder, "fuseq-partial-"));
    try {
      await make(join(partial, "output"));
      renameSync(join(partial, "output"), path);
    } finally {
      rmSync(partial, { recursive: true, force: true });
    }
  }
}
