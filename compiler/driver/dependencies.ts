import { statSync } from "node:fs";
import { resolve } from "node:path";

export const ABSENT = "absent";
export const FOLDER = "folder";

/** It changes when a file is written, replaced, made or removed. */
export function stampOf(path: string): string {
  try {
    const stats = statSync(path, { bigint: true, throwIfNoEntry: false });
    if (!stats) return ABSENT;
    return stats.isDirectory() ? FOLDER : `${stats.ino} ${stats.size} ${stats.mtimeNs} ${stats.ctimeNs}`;
  } catch {
    return ABSENT;
  }
}

/** What a build looked at, as it was just before. So a change during the build shows afterwards. */
export class Dependencies {
  /** Called before users' modules run, when the files that they import are known. */
  beforeRunning: (() => void) | undefined;

  constructor(
    /** By absolute path. Files that were looked for and not found are here too. */
    readonly stamps: Map<string, string> = new Map(),
    /** The files that each pattern matched. */
    readonly globs: { readonly pattern: string; readonly folder: string; readonly files: readonly string[] }[] = [],
  ) {}

  note(path: string): void {
    const absolute = resolve(path);
    if (!this.stamps.has(absolute)) this.stamps.set(absolute, stampOf(absolute));
  }

  hasChangedFile(): boolean {
    return [...this.stamps].some(([path, stamp]) => stampOf(path) !== stamp);
  }
}
