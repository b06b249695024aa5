import { chmodSync, mkdirSync, readdirSync, statSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { scratchFolder } from "../support/compile.js";
import { runChild, startChild } from "./child.js";
import { expectNothingLeft, openFilesIn } from "./limited.js";

const PARENT = `fuseq-spill-${process.geteuid()}`;
const HALF_READ = `let stream = queries.twice.stream({}, { params: { n: 300000 }, memoryLimit: 2 << 20 });
  for (let rows = 0; rows < 200000; ) rows += (await stream.next()).value.numRows;`;
const SMALL_RUN = `print(await queries.grouped.rows({}, { params: { n: 1 } }));`;

const treeOf = (folder) => readdirSync(folder, { recursive: true }).sort();

/** Kills a process while it has rows on disk, and gives what was in the directory then. */
async function killWhileSpilling(directory) {
  const options = { env: { FUSEQ_SPILL_DIRECTORY: directory } };
  const { child, ended } = await startChild(
    `${HALF_READ} print(0); process.stdin.on("end", () => stream).resume();`,
    options,
  );
  try {
    const live = treeOf(directory);
    expect(openFilesIn(directory, child.pid).filter((path) => path.endsWith("(deleted)"))).not.toEqual([]);
    await runChild(SMALL_RUN, options);
    expect(treeOf(directory)).toEqual(live);
    return live;
  } finally {
    child.kill("SIGKILL");
    await ended;
  }
}

export function folderCases() {
  it("is private, stays while its process lives, and goes at the next start after that is killed", async () => {
    const directory = scratchFolder();
    const left = await killWhileSpilling(directory);
    expect(left).toEqual([PARENT, expect.stringMatching(`^${PARENT}/${PARENT}-\\w{6}$`)]);
    for (const name of left) expect(statSync(join(directory, name)).mode & 0o777).toBe(0o700);
    // As on a file system where a file has a name for a moment.
    writeFileSync(join(directory, left[1], "rows-abcdef"), "rows");
    await runChild(SMALL_RUN, { env: { FUSEQ_SPILL_DIRECTORY: directory } });
    await expectNothingLeft(directory);
  });

  it.each(["link", "public folder"])("does without a name that a %s has taken", async (taker) => {
    const [directory, elsewhere] = [scratchFolder(), scratchFolder()];
    const taken = join(directory, PARENT);
    if (taker === "link") symlinkSync(elsewhere, taken);
    else chmodSync((mkdirSync(taken), taken), 0o777);
    mkdirSync(join(taken, `${PARENT}-theirs`), 0o700);
    symlinkSync(join(taken, `${PARENT}-theirs`), join(directory, `${PARENT}-linked`));
    const before = treeOf(directory);
    const added = (await killWhileSpilling(directory)).filter((name) => !before.includes(name));
    expect(added).toEqual([expect.stringMatching(`^${PARENT}-\\w{6}$`)]);
    await runChild(SMALL_RUN, { env: { FUSEQ_SPILL_DIRECTORY: directory } });
    expect(treeOf(directory)).toEqual(before);
    expect(readdirSync(taken)).toEqual([`${PARENT}-theirs`]);
  });

  it("goes with a stream that is dropped", async () => {
    const body = `const { readdirSync } = await import("node:fs");
      const left = () => readdirSync(process.env.FUSEQ_SPILL_DIRECTORY);
      await (async () => { ${HALF_READ} })();
      const during = left();
      for (let i = 0; i < 100 && left().length > 0; i++) await new Promise((resolve) => setTimeout(resolve, 10, gc()));
      print([during, left()]);`;
    expect(await runChild(body, { env: { FUSEQ_SPILL_DIRECTORY: scratchFolder() } })).toEqual([[PARENT], []]);
  });
}
