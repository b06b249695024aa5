// One artifact and one cluster for all of the tests, as starting Dask takes seconds.
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { tableFromArrays, tableToIPC } from "apache-arrow";
import { LocalCluster, until } from "../../../bench/cluster/local.js";
import { queryFilesOf } from "../../../bench/engines/fuseq.js";
import { Machine } from "../../../runtime/execution/machine.js";
import { SMALL_WORKLOADS } from "../../bench/tpch-data.js";
import { buildPlans, loadAddon, loadArtifact, planFiles, writeSource } from "../../support/compile.js";
import { instructionSets } from "../../support/settings.js";

export const SOURCE = `import { query, t, table } from "fuseq";
const data = table("data", { id: t.i32, key: t.i32 });
export const copy = query(() => data);
export const sums = query(() => data.groupBy("key").agg((g) => ({ n: g.count(), ids: g.sum((r) => r.id) })));
export const odd = query({ bad: t.i32, turns: t.f64 }, (p) => data.select((r) => {
  if (r.id === p.bad) throw new RangeError("bad id " + r.id);
  let x = r.id;
  for (let turn = 0; turn < p.turns; turn++) x = Math.sqrt(x + turn);
  return { x };
}));
`;
export const ENDLESS = { bad: -1, turns: 1e15 };

export const world = {};

export async function build() {
  const plans = await planFiles([writeSource(SOURCE), ...queryFilesOf(SMALL_WORKLOADS)]);
  world.out = await buildPlans(plans, { instructionSets: instructionSets.slice(-1), cuda: false });
  world.artifact = await loadArtifact(world.out);
  world.manifest = JSON.parse(readFileSync(join(world.out, "manifest.json"), "utf8"));
}

export async function startCluster() {
  world.dask = new LocalCluster();
  await world.dask.start(["a", "b"]);
  world.cluster = world.dask.address;
}

/** The artifact as the engine takes it, with other fields in its manifest. */
export function machineOf(changes = {}) {
  const named = (prefix) => readdirSync(world.out).find((name) => name.startsWith(prefix));
  const home = { module: join(world.out, "index.js"), runtime: named("runtime-"), addon: named("native-") };
  const machine = new Machine(world.manifest, () => loadAddon(world.out), undefined, home);
  return Object.assign(machine, { manifest: { ...world.manifest, ...changes } });
}

export function dataOf(first, count, keys = 1000) {
  const id = Int32Array.from({ length: count }, (_, row) => first + row);
  return tableFromArrays({ id, key: id.map((each) => (each * 7) % keys) });
}

export const ipcOf = (first, count) => tableToIPC(dataOf(first, count), "stream");

function statOf(pid) {
  try {
    const [state, parent] = readFileSync(`/proc/${pid}/stat`, "utf8").split(") ").at(-1).split(" ");
    return state === "Z" ? undefined : { parent: Number(parent) };
  } catch {
    return undefined;
  }
}

export const isAlive = (pid) => statOf(pid) !== undefined;

export const childrenOf = (parent) =>
  readdirSync("/proc")
    .map(Number)
    .filter((pid) => pid > 0 && statOf(pid)?.parent === parent);

/** The Node processes of workers. */
export const nodesOf = (...names) => names.flatMap((name) => childrenOf(world.dask.processes.get(name).pid));

/** As of its last heartbeat. */
export async function metricsOf(name) {
  return Object.values(await world.dask.workers()).find((worker) => worker.name === name).metrics;
}

export const untilRunning = (...names) =>
  Promise.all(
    names.map((name) => until(`a task on ${name}`, async () => (await metricsOf(name)).task_counts.executing)),
  );

/** Until the scheduler knows no task, and the workers have said that they have none. */
export const untilIdle = () =>
  until("an idle cluster", async () => {
    const counts = Object.values(await world.dask.workers()).map(({ metrics }) => metrics.task_counts);
    return (await world.dask.counts()).tasks === 0 && counts.every((each) => !each.executing && !each.memory);
  });

export const failureOf = (promise) =>
  promise.then(
    () => Promise.reject(new Error("It did not fail.")),
    (error) => error,
  );
