// Waits for a change to what a build read. Events only say when to look, and the files' stamps decide.
import { realpathSync, watch, type FSWatcher } from "node:fs";
import { basename, dirname } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { ABSENT, FOLDER, stampOf, type Dependencies } from "../driver/dependencies.js";
import { matchSources } from "../driver/settings.js";

/** An editor saves in several steps, and a checkout writes many files. */
const SETTLING_MILLISECONDS = 40;
/** Some file systems give no events. */
const POLLING_MILLISECONDS = 1000;
const POLLS_PER_LISTING = 10;

/** It watches folders, as a watcher of a file is lost when an editor renames another over it. */
class Folders {
  private readonly watched = new Map<string, { names: Set<string | undefined>; watcher: FSWatcher | undefined }>();

  constructor(private readonly onEvent: () => void) {}

  /** Without a name, every entry counts. A missing folder is awaited in the nearest one that is there. */
  add(folder: string, name?: string): void {
    if (!this.watched.has(folder)) {
      if (stampOf(folder) !== FOLDER && folder !== dirname(folder)) return this.add(dirname(folder), basename(folder));
      const names = new Set<string | undefined>([basename(folder)]);
      this.watched.set(folder, { names, watcher: this.open(folder, names) });
    }
    this.watched.get(folder)!.names.add(name);
  }

  close(): void {
    for (const { watcher } of this.watched.values()) watcher?.close();
  }

  private open(folder: string, names: ReadonlySet<string | undefined>): FSWatcher | undefined {
    try {
      const listener = (_: string, name: string | null): void => {
        if (name === null || names.has(name) || names.has(undefined)) this.onEvent();
      };
      return watch(folder, listener).on("error", this.onEvent);
    } catch {
      // The system has no watchers left, or the folder is not ours. Polling covers it.
      return undefined;
    }
  }
}

function placesOf(path: string, stamp: string): string[] {
  try {
    return stamp === ABSENT ? [path] : [path, realpathSync.native(path)];
  } catch {
    return [path];
  }
}

/** Each folder is watched before it is looked at, so that no change falls between the two. */
async function watchAndCompare(dependencies: Dependencies, folders: Folders): Promise<boolean> {
  for (const [path, stamp] of dependencies.stamps)
    for (const place of placesOf(path, stamp)) folders.add(dirname(place), basename(place));
  for (const { pattern, folder, files } of dependencies.globs) {
    const now = await matchSources(pattern, folder, (each) => folders.add(each.replace(/(?<=.)\/$/, ""))).catch(
      () => files,
    );
    if (now.join("\0") !== files.join("\0")) return true;
  }
  return dependencies.hasChangedFile();
}

/** Resolves once a file or the matches of a glob differ from what they were, or `signal` is aborted. */
export async function untilChanged(dependencies: Dependencies, signal: AbortSignal): Promise<void> {
  for (let hasChanged = false; !hasChanged && !signal.aborted;) {
    let wake!: () => void;
    const woken = new Promise<void>((resolve) => (wake = resolve));
    const folders = new Folders(wake);
    let polls = 0;
    const poll = (): void => void ((++polls === POLLS_PER_LISTING || dependencies.hasChangedFile()) && wake());
    const timer = setInterval(poll, POLLING_MILLISECONDS);
    signal.addEventListener("abort", wake);
    hasChanged = await watchAndCompare(dependencies, folders);
    if (!hasChanged) await woken;
    signal.removeEventListener("abort", wake);
    clearInterval(timer);
    folders.close();
    if (!hasChanged) await sleep(SETTLING_MILLISECONDS);
  }
}
