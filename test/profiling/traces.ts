import { execFile } from "node:child_process";
import { subscribe, unsubscribe } from "node:diagnostics_channel";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { promisify } from "node:util";
import { afterEach, beforeEach, describe, expect, it, vi } from "vitest";
import { scratchFolder } from "../support/compile.js";
import { notesOf, out, queries, ROWS, sales, shops, slicesOf } from "./queries.js";

const params = { first: 5 };
const linesOf = (text) =>
  text
    .trimEnd()
    .split("\n")
    .map((line) => JSON.parse(line));
const read = (path) => readFileSync(path, "utf8");

function runScript(script, env) {
  const start = `import { late } from ${JSON.stringify(join(out, "index.js"))};
    const inputs = { sales: [{ id: 7, shop: 1, x: 2 }] }, params = { first: 5 };`;
  const args = ["--expose-gc", "--input-type=module", "--eval", start + script];
  return promisify(execFile)(process.execPath, args, { env: { ...process.env, ...env } });
}

describe("tracing", () => {
  let records;
  const receive = (record) => records.push(record);
  beforeEach(() => void ((records = []), subscribe("fuseq:trace", receive)));
  afterEach(() => void (unsubscribe("fuseq:trace", receive), vi.restoreAllMocks()));

  it("gives records for every kind of call, with the context", async () => {
    const [file, context] = [join(scratchFolder(), "trace.jsonl"), { request: "a\nb" }];
    const options = { params, trace: { file, context, size: true } };
    await queries.late.run({ sales }, options);
    await queries.late.rows({ sales }, options);
    for await (const batch of queries.late.stream({ sales }, options)) await sleep(20, batch);
    await queries.late.write(`${file}.csv`, { sales }, options);
    expect(records).toMatchObject(
      ["run", "rows", "stream", "write"].flatMap((call) => [
        { type: "node", query: "late", context, label: "scan sales > filter on id", rowsIn: ROWS, rowsOut: ROWS - 5 },
        { type: "run", query: "late", context, call, outcome: "succeeded", rows: ROWS - 5, pid: process.pid },
      ]),
    );
    expect(linesOf(read(file))).toEqual(records);
    expect(new Set(records.map(({ run }) => run)).size).toBe(4);
    expect(records[5].outputWait).toBeGreaterThan(15);
    expect(records[7].writeBusy).toBeGreaterThan(0);
  });

  it("switches figures on separately, and is off unless it is asked for", async () => {
    const figures = { time: ["start", "end", "busy"], memory: ["peakBytes"], size: ["rowsIn", "bytesOut"] };
    for (const [name, fields] of Object.entries(figures)) {
      await queries.groups.run({ sales }, { trace: { time: false, [name]: true } });
      const [node] = records.splice(0);
      expect(
        Object.values(figures)
          .flat()
          .filter((field) => field in node),
      ).toEqual(fields);
      for (const field of fields) expect(node[field]).toBeGreaterThan(0);
    }
    await queries.groups.run({ sales });
    await queries.groups.run({ sales }, { trace: false });
    expect(records).toEqual([]);
  });

  it("tells how a run ended, and none of its values", async () => {
    const trace = { size: true, memory: true };
    const ending = () => records.splice(0).map(({ outcome = "node", error }) => [outcome, error?.name]);
    await expect(queries.checked.rows({ notes: notesOf(["secret"], -1) }, { trace })).rejects.toThrow("secret");
    await expect(queries.late.rows({ sales }, { params: { first: "secret" }, trace })).rejects.toThrow("secret");
    await queries.top.rows({ sales, shops }, { params: { least: 0.123456789 }, trace });
    expect(JSON.stringify(records)).not.toMatch(/secret|0\.123456789|,987654\b/);
    expect(ending().slice(0, 3)).toEqual([
      ["node", undefined],
      ["failed", "QueryError"],
      ["failed", "ParameterError"],
    ]);

    const controller = new AbortController();
    const options = { params, trace, threads: 1, tuning: { morselRows: 100 } };
    await queries.late.stream({ sales }, { ...options, signal: controller.signal }).next();
    controller.abort();
    await sleep(0);
    expect(ending()).toEqual([
      ["node", undefined],
      ["aborted", "AbortError"],
    ]);

    for await (const batch of queries.late.stream({ sales }, options)) if (batch) break;
    expect(records[0].rowsIn).toBeLessThan(ROWS);
    expect(ending()).toEqual([
      ["node", undefined],
      ["abandoned", undefined],
    ]);
  });

  it("warns of its own faults, and refuses a wrong option", async () => {
    const warn = vi.spyOn(process, "emitWarning").mockImplementation(() => {});
    const [file, context] = [join(scratchFolder(), "trace.jsonl"), {}];
    context.self = context;
    const missing = join(file, "nowhere");
    for (const trace of [{ file, context }, { file: missing }, { file: missing }, { chrome: `${missing}.json` }])
      expect((await queries.late.run({ sales }, { params, trace })).numRows).toBe(ROWS - 5);
    expect(warn.mock.calls.map(([message]) => /context|ENOTDIR/.exec(message)[0])).toEqual([
      "context",
      "ENOTDIR",
      "ENOTDIR",
    ]);
    expect(linesOf(read(file)).map((record) => record.context)).toEqual([undefined, undefined]);
    expect(records[0].context).toBe(context);
    for (const trace of ["yes", { files: "a" }, { file: 1 }, { time: 1 }])
      await expect(queries.late.run({ sales }, { params, trace })).rejects.toMatchObject({ code: "FUSEQ_OPTION" });
  });

  it("follows the environment, with processes and runs that share files", async () => {
    const [file, chrome] = ["trace.jsonl", "trace.json"].map((name) => join(scratchFolder(), name));
    const env = { FUSEQ_TRACE: file, FUSEQ_TRACE_CHROME: chrome, FUSEQ_TRACE_FIGURES: "size" };
    const script = `await Promise.all(Array.from({ length: 20 }, () => late.rows(inputs, { params })));`;
    await Promise.all([runScript(script, env), runScript(script, env)]);
    const lines = linesOf(read(file));
    expect(lines).toHaveLength(80);
    for (let at = 0; at < 80; at += 2) expect(lines[at]).toMatchObject({ run: lines[at + 1].run, rowsOut: 1 });
    const runs = slicesOf(JSON.parse(`${read(chrome)}]`)).filter(({ cat }) => cat === "run");
    expect(runs.map(({ args }) => args.run).sort()).toEqual([...new Set(lines.map(({ run }) => run))].sort());
  });

  it("records streams that are dropped, and leaves a subscriber's error to Node", async () => {
    const script = `const { subscribe } = await import("node:diagnostics_channel");
      process.on("uncaughtException", (error) => console.log(error.message));
      subscribe("fuseq:trace", ({ type, context }) => { if (type === "run" && context === "whole") throw new Error("thrown"); });
      const open = (context) => late.stream(inputs, { params, trace: { context } });
      const kept = (globalThis.kept = open("kept"));
      await kept.next();
      await (async () => void (await open("dropped").next()))();
      for (let i = 0; i < 3; i++) await new Promise((resolve) => setTimeout(() => (gc(), setTimeout(resolve))));
      console.log((await late.rows(inputs, { params, trace: { context: "whole" } })).length);`;
    const { stdout, stderr } = await runScript(script, { FUSEQ_TRACE: "stderr" });
    expect(stdout.trim().split("\n").sort()).toEqual(["1", "thrown"]);
    const ends = linesOf(stderr).flatMap(({ type, context, outcome }) =>
      type === "run" ? `${context} ${outcome}` : [],
    );
    expect(ends).toEqual(["dropped abandoned", "whole succeeded", "kept abandoned"]);
  });

  it("loads none of its code while it is off", async () => {
    const script = `await late.rows(inputs, { params });
      const session = new (await import("node:inspector")).Session();
      session.connect();
      session.on("Debugger.scriptParsed", ({ params: { url } }) => url.includes("/profiling/") && console.log(url.split("/").pop()));
      session.post("Debugger.enable");`;
    expect((await runScript(script, { FUSEQ_TRACE: "0" })).stdout).toBe("switch.js\n");
  });
});
