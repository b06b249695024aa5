import { readFileSync } from "node:fs";
import { afterAll, beforeAll, expect, it, onTestFinished, vi } from "vitest";
import { profile } from "../../compiler/cli/profile.js";
import { run } from "../../compiler/cli/run.js";
import { CACHE, project } from "../shipping/project.js";
import "./support.js";

const { root } = project({
  "fuseq.config.json": { files: "*.query.ts", inputs: { data: "data.csv" }, device: "gpu" },
  "data.csv": "x\n1\n4\n9\n",
  "a.query.ts": `import { query, t, table } from "fuseq";
const data = table("data", { x: t.f64 });
export const all = query(() => data);
export const halves = query(() => data.filter((r) => r.x > 1).select((r) => ({ y: r.x / 2 })));`,
});
const start = process.cwd();
beforeAll(() => (vi.stubEnv("FUSEQ_CACHE_DIR", CACHE), process.chdir(root)));
afterAll(() => (vi.unstubAllEnvs(), process.chdir(start)));

it("runs a query by its name, with the config's files, inputs and device", async () => {
  await run(["halves", "--output", "out.csv"]);
  expect(readFileSync("out.csv", "utf8").trim().split(/\r?\n/)).toEqual(["y", "2", "4.5"]);
  await expect(run(["thirds"])).rejects.toThrow('Name one query of "all", "halves".');
});

it("writes the page of a run on the GPU, with its streams and its PTX", async () => {
  const write = vi.spyOn(process.stdout, "write").mockReturnValue(true);
  onTestFinished(() => write.mockRestore());
  await profile(["halves", "--html", "run.html", "--format", "json"]);
  const { nodes, spans } = JSON.parse(write.mock.calls.at(-1)[0]);
  expect(nodes).toMatchObject([{ device: "gpu", rowsIn: 3, rowsOut: 2 }]);
  const page = readFileSync("run.html", "utf8");
  expect(page).toContain("Pipeline 0, GPU");
  const { timeline, levels } = JSON.parse(/<script id="data"[^>]*>(.*?)<\/script>/.exec(page)[1]);
  const onStreams = spans.filter(({ track }) => track.startsWith("stream"));
  expect(onStreams.some(({ kernel }) => kernel)).toBe(true);
  const shown = timeline.tracks.filter(({ name }) => name.startsWith("stream")).flatMap((track) => track.spans);
  expect(shown).toEqual(
    onStreams.map(({ start, duration, node, activity }) => [
      expect.closeTo(start, 3),
      expect.closeTo(duration, 3),
      node ?? null,
      expect.stringContaining(activity),
    ]),
  );
  expect(levels.at(-1)).toMatchObject({ device: "gpu", title: expect.stringContaining("PTX") });
});
