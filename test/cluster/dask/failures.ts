// These come last, as they end workers and the scheduler.
import { join } from "node:path";
import { expect, it } from "vitest";
import { until } from "../../../bench/cluster/local.js";
import { scratchFolder } from "../../support/compile.js";
import { isThorough } from "../../support/settings.js";
import { idsOf, open, range, warmUp } from "./engine.js";
import {
  dataOf,
  ENDLESS,
  failureOf,
  ipcOf,
  isAlive,
  metricsOf,
  nodesOf,
  untilIdle,
  untilRunning,
  world,
} from "./setup.js";

const SHUFFLING = { partitionBytes: 100_000, mostPartitions: 4, treeBytes: 0 };

function runForever(options) {
  const all = { params: ENDLESS, cluster: world.cluster, tuning: { partitionBytes: 600_000 }, ...options };
  return failureOf(world.artifact.odd.run({ data: dataOf(0, 60_000) }, all));
}

const untilEnded = (pids) => until("the Node processes to end", () => !pids.some(isAlive));

export function failureTests() {
  it("cancels queued tasks and stops running ones on abort", async () => {
    // It keeps the client connected, whose end would cancel the tasks too.
    await open();
    await untilIdle();
    const controller = new AbortController();
    const failure = runForever({ signal: controller.signal });
    await untilRunning("a", "b");
    expect((await world.dask.counts()).processing).toBeGreaterThan(2);
    const before = nodesOf("a", "b");
    controller.abort("enough");
    expect(await failure).toBe("enough");
    await untilIdle();
    await untilEnded(before);
    expect(before).toHaveLength(2);
    expect(nodesOf("a", "b")).toEqual([]);
  });

  it("loses and doubles no row when a worker is killed, and ships the artifact to one that joins", async () => {
    const { copy, sums } = world.artifact;
    const [rows, keys] = [120_000, 30_011];
    const data = join(scratchFolder(), "data.parquet");
    await copy.write(data, { data: dataOf(0, rows, keys) }, { rowGroupRows: 10_000 });
    const heldOn = async (name) => (await metricsOf(name)).task_counts.memory ?? 0;

    const engine = await open();
    await warmUp(engine);
    const uploads = range(6).map((index) => engine.put(ipcOf(index * 10, 10)));
    await until("the uploads", async () => (await heldOn("a")) + (await heldOn("b")) === uploads.length);
    const [victim, other] = (await heldOn("a")) > 0 ? ["a", "b"] : ["b", "a"];
    const uploadsHeld = await heldOn(victim);

    // The other worker cannot finish a task, so the query is under way until it is let go.
    const [stopped, orphans] = [nodesOf(other), nodesOf(victim)];
    for (const pid of stopped) process.kill(pid, "SIGSTOP");
    let isDone = false;
    const result = sums.rows({ data }, { cluster: world.cluster, tuning: SHUFFLING }).finally(() => (isDone = true));
    try {
      await untilRunning(other);
      await until("results on the victim", async () => (await heldOn(victim)) > uploadsHeld);
      world.dask.processes.get(victim).kill("SIGKILL");
      await untilEnded(orphans);
      await world.dask.addWorker("c");
      await until("a task on the new worker", () => nodesOf("c").length);
      expect(isDone).toBe(false);
    } finally {
      for (const pid of stopped) process.kill(pid, "SIGCONT");
    }

    const wanted = range(keys).map((key) => ({ key, n: 0, ids: 0 }));
    for (const id of range(rows)) {
      wanted[(id * 7) % keys].n++;
      wanted[(id * 7) % keys].ids += id;
    }
    const found = (await result).map(({ key, n, ids }) => ({ key, n: Number(n), ids: Number(ids) }));
    expect(found.sort((a, b) => a.key - b.key)).toEqual(wanted);
    expect((await Promise.all(uploads.map((blob) => idsOf(engine, blob)))).flat()).toEqual(range(60));
    world.survivor = other;
  });

  const expected = (message) => ({ name: "FuseqError", code: "FUSEQ_CLUSTER", message });

  it.runIf(isThorough)("fails when the scheduler hangs", async () => {
    const scheduler = world.dask.processes.get("scheduler");
    await untilIdle();
    const hanging = runForever({ cluster: { address: world.cluster, timeout: 2000 } });
    await until("its tasks", () => Promise.race([hanging, world.dask.counts().then(({ tasks }) => tasks)]));
    scheduler.kill("SIGSTOP");
    const error = await hanging;
    scheduler.kill("SIGCONT");
    expect(error).toMatchObject(
      expected(`The scheduler at ${world.cluster} did not answer for 2000 ms (cluster.timeout).`),
    );
    await untilIdle();
  });

  it("fails when the scheduler dies or is absent, and a killed worker's running task ends", async () => {
    const dying = runForever();
    await untilRunning(world.survivor, "c");
    const running = nodesOf("c");
    world.dask.processes.get("c").kill("SIGKILL");
    await untilEnded(running);
    expect(running).toHaveLength(1);

    // Neither message is that of a timeout.
    world.dask.processes.get("scheduler").kill("SIGKILL");
    expect(await dying).toMatchObject(expected(`The connection to the scheduler at ${world.cluster} was lost.`));
    expect(await runForever()).toMatchObject(expected(`No scheduler listens at ${world.cluster}.`));
  });
}
