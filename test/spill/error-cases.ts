import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { scratchFolder } from "../support/compile.js";
import { limitsArtifact, SOURCE } from "./artifact.js";
import { runChild } from "./child.js";
import { expectNothingLeft, MiB } from "./limited.js";

const params = { n: 600_000 };
const lineOf = (text) => SOURCE.split("\n").findIndex((line) => line.includes(text)) + 1;

async function failureOf(name, options) {
  const { queries } = await limitsArtifact();
  const error = await queries[name].run({}, { params, memoryLimit: 4 * MiB, ...options }).catch((thrown) => thrown);
  return `${error.code}: ${error.message}`;
}

export function errorCases() {
  it("name the operator and the limit", async () => {
    const failure = await failureOf("grouped", { spillLimit: 0 });
    expect(failure).toContain(
      `FUSEQ_MEMORY: Query "grouped" needs more than its memoryLimit of 4194304 bytes (4.0 MiB)`,
    );
    expect(failure).toMatch(
      new RegExp(`in group by value \\(test.query.ts:${lineOf("groupBy")}:\\d+\\)\\. Spilling is off`),
    );
  });

  it("say to stream a result that does not fit", async () => {
    const spillDirectory = scratchFolder();
    expect(await failureOf("twice", { spillDirectory })).toMatch(/^FUSEQ_MEMORY: .* Use stream\(\) or write\(\)/);
    await expectNothingLeft(spillDirectory);
  });

  it("name spillLimit, and a folder that cannot be used", async () => {
    const spillDirectory = scratchFolder();
    const head = (folder) => `^FUSEQ_SPILL: Query "summed" cannot spill to "${folder}", in .*test.query.ts.*: `;
    expect(await failureOf("summed", { spillDirectory, spillLimit: MiB })).toMatch(
      new RegExp(`${head(spillDirectory)}it needs more than its spillLimit of 1048576 bytes`),
    );
    await expectNothingLeft(spillDirectory);
    writeFileSync(join(spillDirectory, "file"), "");
    for (const [name, cause] of Object.entries({ missing: "the folder does not exist", file: "not a directory" })) {
      const path = join(spillDirectory, name);
      expect(await failureOf("summed", { spillDirectory: path })).toMatch(new RegExp(head(path) + cause));
    }
  });

  it("tell of a disk that takes no more, and the process goes on", async () => {
    const spillDirectory = scratchFolder();
    const seen = await runChild(
      `const error = await queries.summed.rows({}, { params: { n: 600000 }, memoryLimit: 4 << 20 }).catch((e) => e);
      const [{ x }] = await queries.summed.rows({}, { params: { n: 10 } });
      print({ code: error.code, message: error.message, x });`,
      { env: { FUSEQ_SPILL_DIRECTORY: spillDirectory }, shell: "ulimit -f 1000" },
    );
    expect(seen).toEqual({ code: "FUSEQ_SPILL", message: expect.stringContaining(spillDirectory), x: 90 });
    expect(seen.message).toContain("a file there may not be that large. Make room there");
    await expectNothingLeft(spillDirectory);
  });

  it.each([
    { spillLimit: -1 },
    { spillLimit: NaN },
    { spillLimit: "1GB" },
    { spillDirectory: "" },
    { spillDirectory: "a\0" },
  ])("refuse %j", async (options) =>
    expect(await failureOf("summed", options)).toContain(`${Object.keys(options)[0]} must be`),
  );
}
