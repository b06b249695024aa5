// The engine alone, with tasks that are made by hand.
import { readdirSync } from "node:fs";
import { tableFromIPC } from "apache-arrow";
import { expect, it, onTestFinished } from "vitest";
import { until } from "../../../bench/cluster/local.js";
import { openEngine } from "../../../runtime/cluster/dask.js";
import { isThorough } from "../../support/settings.js";
import { ENDLESS, failureOf, ipcOf, machineOf, metricsOf, nodesOf, untilIdle, world } from "./setup.js";

export async function open({ changes, ...settings } = {}) {
  const engine = await openEngine(machineOf(changes), { cluster: { address: world.cluster, ...settings } });
  onTestFinished(() => engine.close());
  return engine;
}

export function submit(engine, inputs, { query = "copy", kind = "table", parts = 1, ...more } = {}) {
  const feeds = [{ pipeline: 0, kind, blobs: inputs.map((_, blob) => ({ blob })) }];
  const outputs = [parts > 1 ? { kind: "hash", parts, columns: [1] } : { kind: "whole" }];
  return engine.submit({ version: 1, query, root: 0, gives: "rows", feeds, outputs, ...more }, inputs, parts);
}

export const idsOf = async (engine, blob) => [...tableFromIPC(await engine.fetch(blob)).getChildAt(0)];
export const range = (count) => Array.from({ length: count }, (_, index) => index);

/** Until each worker has a Node process that waits for a task. */
export async function warmUp(engine) {
  await until("warm workers", async () => {
    const tasks = range(4).map(() => submit(engine, []));
    await Promise.all(tasks.map(({ report }) => report));
    engine.release(tasks.flatMap(({ outputs }) => outputs));
    return nodesOf("a").length > 0 && nodesOf("b").length > 0;
  });
  await untilIdle();
}

const isRunning = async (name) => (await metricsOf(name)).task_counts.executing;
const untilOneRuns = () => until("the task", async () => (await isRunning("a")) || isRunning("b"));

export function engineTests() {
  it("shuffles blobs from task to task, and lets go of those that are released", async () => {
    const engine = await open();
    expect(engine.threads).toBe(2);
    const inputs = range(3).map((index) => engine.put(ipcOf(index * 5000, 5000)));
    const senders = inputs.map((input) => submit(engine, [input], { parts: 4 }));
    const partsOf = (part) => senders.map(({ outputs }) => outputs[part]);
    const receivers = range(4).map((part) => submit(engine, partsOf(part), { kind: "rows" }));
    engine.release([...inputs, ...senders.flatMap(({ outputs }) => outputs)]);
    const parts = await Promise.all(receivers.map(({ outputs }) => idsOf(engine, outputs[0])));
    expect(parts.flat().sort((a, b) => a - b)).toEqual(range(15_000));
    expect(await Promise.all(receivers.map(async ({ report }) => (await report).rows))).toEqual(
      parts.map(({ length }) => length),
    );
    engine.release(receivers.flatMap(({ outputs }) => outputs));
    await untilIdle();
  });

  it("splits a result where it was made, so that only parts travel", async () => {
    const engine = await open();
    const sum = async (figure) => figure(await metricsOf("a")) + figure(await metricsOf("b"));
    const received = () => sum(({ transfer }) => transfer.incoming_count_total);
    const before = await received();
    const { outputs } = submit(engine, [], { parts: 24 });
    await until("the parts", async () => (await sum(({ task_counts }) => task_counts.memory ?? 0)) === outputs.length);
    expect(await received()).toBe(before);
  });

  it("has shipped the artifact once to each worker, and keeps one Node process on each", async () => {
    await warmUp(await open());
    const nodes = nodesOf("a", "b");
    // Other settings start another client, which takes seconds.
    const engine = await open(isThorough ? { timeout: 60_000 } : {});
    await Promise.all(range(6).map(() => submit(engine, []).report));
    for (const name of ["a", "b"])
      expect(world.dask.logOf(name).match(/Starting Worker plugin fuseq/g)).toHaveLength(1);
    expect(nodes).toHaveLength(2);
    expect(nodesOf("a", "b")).toEqual(nodes);
    const files = readdirSync(world.dask.folder, { recursive: true });
    expect(files.filter((name) => name.endsWith("native.node"))).toHaveLength(2);
  });

  it("gives a task's own error to all that depend on it, and has Dask retry nothing", async () => {
    const engine = await open();
    const failing = submit(engine, [engine.put(ipcOf(0, 9))], { query: "odd", params: { bad: 7, turns: 0 } });
    const dependent = submit(engine, failing.outputs, { query: "odd", params: ENDLESS, kind: "rows" });
    const expected = { name: "QueryError", thrown: "RangeError", message: expect.stringContaining("bad id 7") };
    const errors = await Promise.all(
      [failing.report, dependent.report, engine.fetch(dependent.outputs[0])].map(failureOf),
    );
    for (const error of errors) expect(error).toMatchObject(expected);
    expect((await world.dask.counts()).erred).toBe(0);
  });

  it("cancels a task whose outputs are all released", async () => {
    const engine = await open();
    const input = engine.put(ipcOf(0, 1));
    const { outputs, report } = submit(engine, [input], { query: "odd", params: ENDLESS });
    await untilOneRuns();
    engine.release([input, ...outputs]);
    expect(await failureOf(report)).toMatchObject({ code: "FUSEQ_CANCELLED" });
    await untilIdle();
  });

  it("says which worker has no Node, or another platform", async () => {
    const failure = async (settings) => failureOf(submit(await open(settings), []).report);
    const expected = (pattern) => ({ code: "FUSEQ_CLUSTER", message: expect.stringMatching(pattern) });
    expect(await failure({ node: "/nowhere/node" })).toMatchObject(
      expected(/^The worker at tcp:\/\/127.0.0.1:\d+ cannot start "\/nowhere\/node".* cluster.node/),
    );
    expect(await failure({ node: "false" })).toMatchObject(expected(/needs Node 20.19 or later, but "false" ended/));
    expect(await failure({ changes: { platform: "linux-s390x" } })).toMatchObject(
      expected(/^The worker at \S+ cannot run the query. This artifact was built for linux-s390x/),
    );
  });

  it("has Dask run a task again whose Node process was killed", async () => {
    const engine = await open();
    await warmUp(engine);
    const nodes = nodesOf("a", "b");
    for (const pid of nodes) process.kill(pid, "SIGSTOP");
    const { outputs } = submit(engine, [engine.put(ipcOf(0, 100))]);
    await untilOneRuns();
    for (const pid of nodes) process.kill(pid, "SIGKILL");
    expect(await idsOf(engine, outputs[0])).toEqual(range(100));
    expect(world.dask.logOf("a") + world.dask.logOf("b")).toContain("Its Node process ended with signal 9");
  });
}
