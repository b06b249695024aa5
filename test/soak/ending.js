// Ends in the way that it is told, while runs loop, read, spill and write. It prints what is left after a worker.
import { once } from "node:events";
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { isMainThread, parentPort, Worker } from "node:worker_threads";
import { collect, holdings } from "./gauges.js";
import { openWorld } from "./world.js";

const { artifact, folder, way } = JSON.parse(process.argv[2]);
const world = await openWorld(artifact, folder);
const { queries, spillDirectory, outputs } = world;

async function getBusy() {
  const [data, file] = [await world.tableOf(50_000), await world.fileOf(50_000, "data.parquet")];
  function* forever() {
    for (;;) yield data;
  }
  const tight = { memoryLimit: 4 << 20, spillDirectory, threads: 2 };
  globalThis.paused = queries.shouted.stream({ data: file }, { tuning: { morselRows: 100 } });
  await globalThis.paused.next();
  void queries.sorted.run({ data: forever() }, tight);
  void queries.shouted.write(join(outputs, "result.parquet"), { data: forever() }, { threads: 2 });
  while ([spillDirectory, outputs].some((each) => readdirSync(each).length === 0)) await sleep(5);
  void queries.endless.run({ data }, { threads: 1 });
  await sleep(10);
}

if (!isMainThread) {
  await getBusy();
  parentPort.postMessage("busy");
} else if (way === "worker") {
  // Node opens descriptors of its own with the first pipe and the first file.
  process.stdout.write("");
  await world.fileOf(1, "first.csv");
  await collect();
  const before = holdings(world);
  const worker = new Worker(new URL(import.meta.url), { argv: [process.argv[2]] });
  await once(worker, "message");
  await worker.terminate();
  const after = holdings(world);
  console.log(JSON.stringify({ native: after.native - before.native, handles: after.handles - before.handles }));
} else {
  await getBusy();
  if (way === "exit") process.exit(7);
  if (way === "throw") throw new Error("nobody catches this");
  process.kill(process.pid, way);
}
