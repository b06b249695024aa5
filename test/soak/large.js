// Single runs in which much passes through JavaScript or is freed at once, and the wait of a short query.
import assert from "node:assert/strict";
import { rm } from "node:fs/promises";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { collect, stallsOf } from "./gauges.js";
import { rowAt } from "./world.js";

const ROWS = 8_000_000;
const OBJECTS = 1_000_000;
const params = { bad: -1 };

function* objects(count) {
  for (let id = 0; id < count; id++) yield rowAt(id);
}

async function latencyOf(query, data) {
  const times = [];
  for (let run = 0; run < 100; run++) {
    await sleep(3);
    const start = performance.now();
    await query.rows({ data }, { params });
    times.push(performance.now() - start);
  }
  times.sort((a, b) => a - b);
  return { median: times[50], longest: times.at(-1) };
}

export async function measureLarge({ queries, tableOf, fileOf, spillDirectory, outputs }) {
  const { total, shouted, sorted, grouped, joined } = queries;
  const [data, some, pieces] = [await tableOf(ROWS), await tableOf(OBJECTS), await tableOf(OBJECTS, 100)];
  const short = await tableOf(20_000);
  const files = [await fileOf(ROWS / 2, "large.parquet"), await fileOf(ROWS / 2, "large.csv")];
  const expectRows = async (running, rows) => assert.equal((await running).numRows, rows);
  async function leave(stream) {
    await stream.next();
    await stream.return();
  }
  const cases = {
    "a result of 8 million rows": () => expectRows(shouted.run({ data }), ROWS),
    "10,000 batches in and out": () =>
      expectRows(shouted.run({ data: pieces }, { tuning: { morselRows: 100 } }), OBJECTS),
    "a stream of 10,000 batches": async () => {
      for await (const batch of shouted.stream({ data: pieces.batches })) assert.ok(batch.numRows > 0);
    },
    "a million row objects in": () => expectRows(total.run({ data: objects(OBJECTS) }, { params }), 1),
    "row objects into 16 runs": () =>
      Promise.all(
        Array.from({ length: 16 }, () => expectRows(total.run({ data: objects(OBJECTS / 10) }, { params }), 1)),
      ),
    "a million row objects out": async () => assert.equal((await shouted.rows({ data: some })).length, OBJECTS),
    "large files in": async () => {
      for (const file of files) await expectRows(shouted.run({ data: file }), ROWS / 2);
    },
    "a large file out": async () => rm((await shouted.write(join(outputs, "large.parquet"), { data })).files[0]),
    "leaving a large sort": () => leave(sorted.stream({ data })),
    "leaving a large group-by": () => leave(grouped.stream({ data })),
    "leaving a large join": () => leave(joined.stream({ data, other: data })),
    "leaving a join that spills": () =>
      leave(joined.stream({ data, other: data }, { memoryLimit: 64 << 20, spillDirectory })),
  };
  const stalls = {};
  for (const [name, work] of Object.entries(cases)) {
    await collect();
    stalls[name] = await stallsOf(work);
  }

  const latencies = { alone: await latencyOf(total, short) };
  for (const name of ["sorted", "grouped", "joined"]) {
    const controller = new AbortController();
    const { signal } = controller;
    const long = (async () => {
      for (;;) await queries[name].run({ data, other: data }, { signal });
    })().catch((error) => assert.equal(error, signal.reason));
    latencies[`beside ${name}`] = await latencyOf(total, short);
    controller.abort();
    await long;
  }
  return { stalls, latencies };
}
