import { createHash } from "node:crypto";
import { lstat, readdir, rename, stat, writeFile } from "node:fs/promises";
import { constants } from "node:os";
import { OutputError } from "../errors.js";
import type { Addon } from "../execution/addon.js";
import { Draft, unlessAbsent } from "./draft.js";
import { systemError } from "./errors.js";
import { followLinks, type Target } from "./file-target.js";

/** An empty file, as some readers of folders skip nothing else. Its name holds a digest of all the other files. */
const SEAL = /^\.fuseq-[0-9a-f]{32}$/;

/** The name of the seal that a folder should have. */
async function sealOf(root: string): Promise<string> {
  const digest = createHash("sha256");
  const entries = await readdir(root, { recursive: true, withFileTypes: true });
  const paths = entries.map(({ parentPath, name }) => `${parentPath}/${name}`.slice(root.length + 1));
  const listed = paths.filter((path) => !SEAL.test(path)).sort();
  const statuses = await Promise.all(listed.map((path) => lstat(`${root}/${path}`)));
  statuses.forEach((status, index) => {
    digest.update(JSON.stringify([listed[index], ...(status.isDirectory() ? [] : [status.size, status.mtimeMs])]));
  });
  return `.fuseq-${digest.digest("hex").slice(0, 32)}`;
}

/** Whether there is an earlier output to replace. Anything else that is in the way is refused. */
async function holdsEarlierOutput(path: string, given: string): Promise<boolean> {
  const names = (await unlessAbsent(readdir(path))) ?? [];
  if (names.length === 0) return false;
  const seals = names.filter((name) => SEAL.test(name));
  if (seals.length === 1 && seals[0] === (await sealOf(path))) return true;
  const cause = seals.length > 0 ? "has changed since fuseq wrote it" : "holds files that fuseq did not write";
  throw new OutputError(`the folder ${cause}. Remove it, or name another.`, given);
}

/** Leaves the earlier folder under the draft's name. */
async function swap(draft: string, path: string, addon: Addon): Promise<void> {
  const number = addon.exchange(draft, path);
  if (number === 0) return;
  if (number !== constants.errno.EINVAL && number !== constants.errno.ENOSYS) throw systemError(number);
  // This file system cannot do it in one step. The name in between is one that no sweep removes.
  const aside = draft.replace(/tmp$/, "old");
  await rename(path, aside);
  await rename(draft, path).catch((error) => rename(aside, path).then(() => Promise.reject(error)));
  await rename(aside, draft);
}

export async function openFolder(given: string, addon: Addon): Promise<Target> {
  const path = await followLinks(given);
  const earlier = await unlessAbsent(stat(path));
  if (earlier && !earlier.isDirectory()) throw new OutputError("it is a file, but partitions need a folder.", given);
  if (/\/\.\.?$/.test(path)) throw new OutputError("the folder must be given by its own name.", given);
  await holdsEarlierOutput(path, given);
  const draft = await Draft.beside(path, true, earlier, addon);
  return {
    descriptor: draft.handle.fd,
    isDirect: false,
    async commit() {
      await writeFile(`${draft.path}/${await sealOf(draft.path)}`, "");
      await draft.inheritMode();
      await draft.handle.sync();
      await ((await holdsEarlierOutput(path, given)) ? swap(draft.path, path, addon) : rename(draft.path, path));
      await draft.syncParent();
    },
    close: () => draft.close(),
  };
}
