import { readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { expect, it, onTestFinished, vi } from "vitest";
import { buildQueries } from "../../compiler/driver/build.js";
import { resolveSettings } from "../../compiler/driver/settings.js";
import { fingerprintOf } from "../../ir/plan/fingerprint.js";
import { project } from "../shipping/project.js";
import { planFiles, writeSource } from "../support/compile.js";

const SOURCE = `import { query, t, table } from "fuseq";
import { factor } from "./factor.js";
const data = table("data", { key: t.string, x: t.f64 });
export const total = query(() => data.select((r) => {
  if (r.x < 0) throw new RangeError("negative");
  return { y: r.x * factor };
}));`;

const fingerprint = async (source, factor = "0") =>
  fingerprintOf((await planFiles([writeSource(source, { "factor.ts": `export const factor = ${factor};` })]))[0]);

it("a plan's fingerprint changes with its code, captured values, positions and hints, and with nothing else", async () => {
  const first = await fingerprint(SOURCE);
  expect(await fingerprint(`${SOURCE}\n// the end`)).toBe(first);
  const others = [
    await fingerprint(SOURCE, "-0"),
    await fingerprint(`\n${SOURCE}`),
    await fingerprint(SOURCE.replace("  if", "   if")),
    await fingerprint(SOURCE.replace("negative", "below")),
    await fingerprint(SOURCE.replace("t.f64 }", "t.f64 }, { rows: 5 }")),
  ];
  expect(new Set([first, ...others]).size).toBe(others.length + 1);
  expect(fingerprintOf({ name: "hiding", plan: { state: () => 1 } })).toBeUndefined();
});

it("a build from the cache equals a fresh one, also when entries are damaged or gone", async () => {
  const { root, at, write } = project({ "a.query.ts": SOURCE, "factor.ts": "export const factor = 2;" });
  vi.stubEnv("FUSEQ_CACHE_DIR", at("cache"));
  onTestFinished(vi.unstubAllEnvs);
  const build = async () => buildQueries(await resolveSettings({ cwd: root, files: ["a.query.ts"] }));
  const entries = (ending) => readdirSync(at("cache")).flatMap((name) => (ending.test(name) ? at("cache", name) : []));

  const fresh = await build();
  expect(await build()).toStrictEqual({ ...fresh, unchanged: ["total"] });
  expect(entries(/\.plan$/)).toHaveLength(1);
  for (const path of entries(/\.(plan|module)$/)) writeFileSync(path, readFileSync(path).subarray(0, 20));
  expect(await build()).toStrictEqual({ ...fresh, unchanged: ["total"] });
  rmSync(entries(/\.o$/)[0]);
  expect(await build()).toStrictEqual(fresh);

  write("a.query.ts", `\n${SOURCE}`);
  const [before, moved] = [fresh, await build()].map(({ manifest }) => manifest.queries[0]);
  expect([moved.code, moved.sites[0].position.line]).toEqual([before.code, before.sites[0].position.line + 1]);
  const tables = { data: { rows: { value: 77, exact: true }, columns: {} } };
  write("fuseq.stats.json", { format: "fuseq statistics", version: 1, tables });
  expect((await build()).manifest.queries[0].stages).not.toEqual(moved.stages);
});
