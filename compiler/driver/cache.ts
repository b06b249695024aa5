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
} from "node:fs";
import { homedir } from "node:os";
import { join, resolve } from "node:path";

const UNUSED_MILLISECONDS = 14 * 24 * 60 * 60 * 1000;
const OWN_NAME = /^(fuseq-[0-9a-f]{20}\b|fuseq-partial-)/;

const sweptFolders = new Set<string>();

function defaultFolder(cwd: string): string {
  const { FUSEQ_CACHE_DIR, XDG_CACHE_HOME } = process.env;
  if (FUSEQ_CACHE_DIR) return resolve(FUSEQ_CACHE_DIR);
  if (existsSync(join(cwd, "node_modules"))) return join(cwd, "node_modules", ".cache", "fuseq");
  return join(XDG_CACHE_HOME || join(homedir(), ".cache"), "fuseq");
}

/** Files that are named by a hash of all that went into them. Several builds may share it at once. */
export class Cache {
  private readonly folder: string;
  private readonly making = new Map<string, Promise<void>>();

  constructor(cwd: string, folder: string = defaultFolder(cwd)) {
    this.folder = folder;
    mkdirSync(folder, { recursive: true });
  }

  /** The path of an entry. If it is missing, `make` must write it to a path in an empty folder. */
  async obtain(name: string, make: (path: string) => Promise<void>): Promise<{ path: string; cached: boolean }> {
    const path = join(this.folder, `fuseq-${name}`);
    const cached = existsSync(path);
    if (cached) utimesSync(path, new Date(), new Date());
    else if (!this.making.has(name)) this.making.set(name, this.create(path, make));
    await this.making.get(name);
    return { path, cached };
  }

  read(name: string): Buffer | undefined {
    const path = join(this.folder, `fuseq-${name}`);
    return existsSync(path) ? readFileSync(path) : undefined;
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
