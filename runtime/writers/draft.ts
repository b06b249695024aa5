import { randomBytes } from "node:crypto";
import { constants, type Stats } from "node:fs";
import { type FileHandle, mkdir, open, readdir, rm } from "node:fs/promises";
import { constants as system } from "node:os";
import { dirname } from "node:path";
import type { Addon } from "../execution/addon.js";

const DRAFT_NAME = /^\.fuseq-[0-9a-f]{16}\.tmp$/;
const PERMISSION_BITS = 0o7777;
const OWNER_BITS = 0o700;

export function ignore(): void {}

/** Undefined if there is no such file. */
export function unlessAbsent<T>(work: Promise<T>): Promise<T | undefined> {
  return work.catch((error: NodeJS.ErrnoException) => (error.code === "ENOENT" ? undefined : Promise.reject(error)));
}

/** Removes the drafts of killed runs. The system lets go of a lock when its process ends, in whatever way. */
async function sweep(folder: string, addon: Addon): Promise<void> {
  for (const name of (await readdir(folder)).filter((each) => DRAFT_NAME.test(each))) {
    const path = `${folder}/${name}`;
    const handle = await open(path, constants.O_RDONLY | constants.O_NOFOLLOW | constants.O_NONBLOCK).catch(ignore);
    if (handle && addon.tryLock(handle.fd) === 0) await rm(path, { recursive: true }).catch(ignore);
    await handle?.close();
  }
}

/** A hidden file or folder beside a target, which is locked until it has taken the target's place or been removed. */
export class Draft {
  private constructor(
    readonly path: string,
    readonly handle: FileHandle,
    private readonly earlier: Stats | undefined,
  ) {}

  static async beside(target: string, isFolder: boolean, earlier: Stats | undefined, addon: Addon): Promise<Draft> {
    await sweep(dirname(target), addon).catch(ignore);
    // No one may read it who could not read what it replaces.
    const mode = earlier ? OWNER_BITS : isFolder ? 0o777 : 0o666;
    for (;;) {
      const path = `${dirname(target)}/.fuseq-${randomBytes(8).toString("hex")}.tmp`;
      if (isFolder) await mkdir(path, mode);
      const handle = await (isFolder ? unlessAbsent(open(path, "r")) : open(path, "wx", mode));
      // Another run may have swept it away before it was locked.
      if (handle && addon.tryLock(handle.fd) !== system.errno.EAGAIN && (await handle.stat()).nlink > 0)
        return new Draft(path, handle, earlier);
      await handle?.close();
    }
  }

  /** Gives it the mode of what it replaces, and the owner as far as this process may. */
  async inheritMode(): Promise<void> {
    const { earlier, handle } = this;
    if (!earlier) return;
    await handle
      .chown(earlier.uid, earlier.gid)
      .catch(() => handle.chown(-1, earlier.gid))
      .catch(ignore);
    // Some file systems have no modes.
    await handle.chmod(earlier.mode & PERMISSION_BITS).catch(ignore);
  }

  /** Makes a rename last. It has happened by now, so a folder that cannot be synced is no failure. */
  async syncParent(): Promise<void> {
    const parent = await open(dirname(this.path), "r").catch(ignore);
    await parent?.sync().catch(ignore);
    await parent?.close();
  }

  /** Removes whatever still has its name. */
  async close(): Promise<void> {
    await rm(this.path, { recursive: true, force: true }).catch(ignore);
    await this.handle.close().catch(ignore);
  }
}
