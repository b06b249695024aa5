import { readFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { describe, expect, it } from "vitest";
import { withStatistics } from "../../ir/statistics/attach.js";
import { buildPlans, loadArtifact, scratchFolder } from "../support/compile.js";
import { notesOf, out, plans, queries, ROWS, sales, salesOf, shops, shopsOf, sum, widest } from "./queries.js";

const params = { least: 4 };
const SCHEDULES = [
  { threads: 1 },
  { threads: 2, tuning: { morselRows: 1000 } },
  { threads: 5, tuning: { morselRows: 37 } },
];
const specOf = (folder, name) =>
  JSON.parse(readFileSync(join(folder, "manifest.json"), "utf8")).queries.find((query) => query.name === name);
const strategy = (node, kind) => node.strategies.find((each) => each.kind === kind);
const nodeOf = ({ nodes }, text) => nodes.find(({ label }) => label.includes(text));

const small = new Set(shops.toArray().flatMap(({ shop, size }) => (size < 3 ? shop : [])));
const matching = sales.toArray().filter(({ shop }) => small.has(shop));
const joined = matching.filter(({ x }) => x > params.least);

const isAscending = ([least, value, most]) => least <= value && value <= most;

function expectRowsOfTop(profile) {
  const counts = (text) => [nodeOf(profile, text).rowsIn, nodeOf(profile, text).rowsOut];
  expect(counts("scan shops")).toEqual([100, small.size]);
  expect(counts("scan sales")).toEqual([ROWS, joined.length]);
  expect(counts("join")).toEqual([joined.length + small.size, small.size]);
  expect(counts("top k")).toEqual([small.size, 3]);
  expect(nodeOf(profile, "scan sales")).toMatchObject({ bytesIn: ROWS * 12, bytesOut: joined.length * 4 });
  const { tested, dropped, ...filter } = strategy(nodeOf(profile, "scan sales"), "filter");
  expect(filter).toEqual({ kind: "filter", from: nodeOf(profile, "join").id, form: "bitmap" });
  // In each morsel, the scan's own condition goes either before it or after it.
  const late = sales.toArray().filter(({ x }) => x > params.least).length;
  expect([late, tested, ROWS]).toSatisfy(isAscending);
  expect([joined.length, tested - dropped, matching.length]).toSatisfy(isAscending);
  expect([late - joined.length, dropped, ROWS - matching.length]).toSatisfy(isAscending);
  expect(nodeOf(profile, "top k").strategies).toEqual([{ kind: "topK" }]);
}

function expectOrderedSpans({ spans, duration }, isOwnClock = (_) => true) {
  const ends = {};
  for (const span of spans) {
    expect(span.start).toBeGreaterThanOrEqual((ends[span.track] ?? 0) - 1e-6);
    ends[span.track] = span.start + span.duration;
    if (isOwnClock(span)) expect(ends[span.track]).toBeLessThanOrEqual(duration);
  }
}

describe("the manifest", () => {
  it("names each stage's operators with their lines, and no constant", () => {
    const { stages } = specOf(out, "top");
    expect(stages.map(({ operators }) => operators.map(({ label, position }) => `${label} @${position.line}`))).toEqual(
      [
        ["scan sales @2", "filter on x @7"],
        ["scan shops @3", "filter on size @8"],
        ["inner join on shop @8", "group by shop @10"],
        ["top k by count, shop @11"],
      ],
    );
    expect(JSON.stringify(stages)).not.toContain("987654");
    expect(stages[0].estimate).toBeUndefined();
    expect(stages[1].operators[0].estimate).toEqual({ rows: 50, basis: "guess" });
  });

  it("tells estimates from statistics, which leave the code as it is", async () => {
    const statistics = new Map([["sales", { rows: { value: 900, exact: true }, columns: new Map() }]]);
    const measured = plans.map((plan) => (plan.name === "late" ? withStatistics(plan, statistics) : plan));
    const spec = specOf(await buildPlans(measured, { instructionSets: widest, cuda: false }), "late");
    expect(spec.code).toBe(specOf(out, "late").code);
    expect(spec.stages[0].estimate).toEqual({ rows: 300, basis: "statistics" });
    expect(spec.stages[0].operators[1].position.line).toBe(15);
  });
});

describe("profile", () => {
  it.each(SCHEDULES)("counts rows and bytes exactly with %j", async (options) => {
    const { result, profile } = await queries.top.profile({ sales, shops }, { params, ...options });
    expect(String(result)).toBe(String(await queries.top.run({ sales, shops }, { params })));
    expectRowsOfTop(profile);
    expect(strategy(nodeOf(profile, "join"), "join")).toEqual({
      kind: "join",
      built: "right",
      table: "array",
      builtRows: small.size,
    });
    expect(JSON.parse(JSON.stringify(profile))).toEqual(profile);
    expectOrderedSpans(profile);
    for (const node of profile.nodes) {
      const own = profile.spans.filter((span) => span.node === node.id && span.track.startsWith("thread"));
      expect(node.busy).toBeGreaterThanOrEqual(sum(own.map(({ busy }) => busy)));
      expect(Math.min(...own.map(({ start }) => start))).toBeGreaterThanOrEqual(node.start);
      expect(Math.max(...own.map(({ start, duration }) => start + duration))).toBeLessThanOrEqual(node.end + 1e-6);
      expect(node.peakBytes).toBeGreaterThan(0);
      expect(node.peakBytes).toBeLessThanOrEqual(profile.peakBytes);
    }
  });

  it("says how a join was built and filtered", async () => {
    const spread = (row) => row * 1_000_003;
    const inputs = { sales: salesOf(undefined, (row) => spread(row % 100)), shops: shopsOf(spread) };
    const { profile } = await queries.top.profile(inputs, { params });
    expect(strategy(nodeOf(profile, "join"), "join")).toMatchObject({ built: "right", table: "hash" });
    expect(strategy(nodeOf(profile, "scan sales"), "filter").form).toBe("bloom");
    const few = await queries.top.profile({ sales: sales.slice(0, 11), shops: shopsOf(() => 63, 5000) }, { params });
    expect(strategy(nodeOf(few.profile, "join"), "join")).toMatchObject({ built: "left", builtRows: 6 });
  });

  it.each([
    ["few", (row) => row % 3, 3],
    ["array", (row) => row % 5000, 5000],
    ["hash", (row) => (row % 500) * 1_000_003, 500],
    ["partitioned", (row) => row * 100_003, ROWS],
  ])("sees groups in the form %s", async (form, id, rowsOut) => {
    const { profile } = await queries.groups.profile(
      { sales: salesOf(id) },
      { threads: 1, tuning: { morselRows: 1000 } },
    );
    expect(profile.nodes).toMatchObject([{ rowsIn: ROWS, rowsOut, strategies: [{ kind: "group", form }] }]);
  });

  it("has the peak that a memory limit needs", async () => {
    const { profile } = await queries.groups.profile({ sales }, { threads: 1 });
    await queries.groups.run({ sales }, { threads: 1, memoryLimit: profile.peakBytes, spillLimit: 0 });
    const tight = { threads: 1, memoryLimit: profile.peakBytes / 4, spillLimit: 0 };
    await expect(queries.groups.run({ sales }, tight)).rejects.toMatchObject({ code: "FUSEQ_MEMORY" });
    await expect(queries.groups.profile({ sales }, tight)).rejects.toMatchObject({ code: "FUSEQ_MEMORY" });
  });

  it("sees stages that forward, and sizes strings that are not copied", async () => {
    const { profile } = await queries.twice.profile({ sales });
    const forwarded = {
      rowsIn: ROWS,
      bytesOut: 4 * ROWS,
      peakBytes: 0,
      strategies: [{ kind: "forwarded", rows: ROWS }],
    };
    expect(profile.nodes).toMatchObject([
      forwarded,
      forwarded,
      { inputs: [0, 1], rowsIn: 2 * ROWS, rowsOut: 2 * ROWS },
    ]);
    const [node] = (await queries.checked.profile({ notes: notesOf(["ab", "", "ü"]) })).profile.nodes;
    expect(node.bytesIn).toBe(3 * 4 + 4 + 3 * 8);
    expect(node.bytesOut).toBe(node.bytesIn + 3 * 8);
  });

  it("counts the row groups and files that are skipped", async () => {
    const [path, parts] = [join(scratchFolder(), "sales.parquet"), join(scratchFolder(), "parts")];
    await queries.late.write(path, { sales }, { params: { first: 0 }, rowGroupRows: 2000 });
    const { profile } = await queries.late.profile({ sales: path }, { params: { first: 15_000 } });
    const strategies = [{ kind: "skipped", unit: "rowGroups", tested: 10, skipped: 7 }];
    expect(profile.nodes).toMatchObject([{ rowsIn: 6000, rowsOut: 5000, bytesOut: 5000 * 16, strategies }]);
    // The doubles are decoded to the codes of a dictionary.
    expect(profile.nodes[0].bytesIn).toBe(6000 * 12);

    await queries.late.write(
      parts,
      { sales: sales.slice(0, 4) },
      { params: { first: 0 }, format: "csv", partitionBy: ["id"] },
    );
    const [node] = (await queries.late.profile({ sales: parts }, { params: { first: 3 } })).profile.nodes;
    expect(node).toMatchObject({ rowsIn: 1, strategies: [{ kind: "skipped", unit: "files", tested: 4, skipped: 3 }] });
  });

  it("shows the wait for input", async () => {
    async function* slow() {
      await sleep(30);
      yield sales;
    }
    const { profile } = await queries.groups.profile({ sales: slow() });
    const waits = profile.spans.filter(({ activity }) => activity === "input");
    expect(profile.nodes[0].inputWait).toBeGreaterThan(25);
    expect(sum(waits.map(({ duration }) => duration))).toBeCloseTo(profile.inputWait, 5);
  });

  it("merges the spans of a long run, and loses no task", async () => {
    const { profile } = await queries.late.profile(
      { sales },
      { params: { first: ROWS }, threads: 1, tuning: { morselRows: 4 } },
    );
    const spans = profile.spans.filter(({ track }) => track === "thread 0");
    expect(spans.length).toBeLessThanOrEqual(1024);
    expect(sum(spans.map(({ count }) => count))).toBe(ROWS / 4);
    expectOrderedSpans(profile);
  });

  it("has the same rows on the GPU, with its traffic and streams", async () => {
    await import("../gpu/support.js");
    const { top } = await loadArtifact(await buildPlans(plans.slice(0, 1), { instructionSets: widest, cuda: true }));
    let report;
    const gpu = { timed: true, onReport: (given) => (report = given) };
    const { profile } = await top.profile({ sales, shops }, { params, device: "gpu", gpu });
    expectRowsOfTop(profile);
    expect(profile.gpu).toEqual({ name: report.device, peakBytes: report.peakBytes });
    expect(profile.nodes.map(({ device, gpu }) => ({ on: device, ...gpu }))).toEqual(report.pipelines);
    expect(nodeOf(profile, "join").strategies).toMatchObject([{ built: "right", table: "hash" }, { form: "hash" }]);
    const isOnStream = ({ track }) => track.startsWith("stream");
    const kernels = (spans) => spans.flatMap(({ kernel }) => kernel || []).sort();
    expect(kernels(profile.spans.filter(isOnStream))).toEqual(kernels(report.spans));
    expectOrderedSpans(profile, (span) => !isOnStream(span));

    const small = await top.profile({ sales, shops }, { params, device: "auto" });
    expect(small.profile.nodes[0]).toMatchObject({ device: "cpu", deviceReason: "the input is small" });
  });
});
