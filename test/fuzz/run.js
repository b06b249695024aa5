// Runs in a process that has the sanitizers loaded. Anything but an answer or an error of input ends it.
import { readFileSync, rmSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import { mutate, seeded } from "./mutate.js";

const HANG_MILLISECONDS = 30_000;
const { artifact, samples, seed, mutants, kept } = JSON.parse(process.argv[2]);
const queries = await import(join(artifact, "index.js"));
const random = seeded(seed);
const counts = { read: 0, refused: 0 };

for (const { path, queries: names } of samples) await queries[names[0]].rows({ data: path });

for (let index = 0; index < mutants; index++) {
  const sample = samples[index % samples.length];
  const name = sample.queries[random(sample.queries.length)];
  const path = join(kept, `${name}-${basename(sample.path)}`);
  const bytes = mutate(readFileSync(sample.path), random);
  writeFileSync(path, bytes);
  const watchdog = setTimeout(() => {
    console.error(`${path} hangs`);
    process.kill(process.pid, "SIGKILL");
  }, HANG_MILLISECONDS);
  const tuning = { morselRows: [undefined, undefined, 3, 17][random(4)] };
  try {
    await queries[name].rows({ data: random(4) === 0 ? bytes : path }, { threads: 2, tuning });
    counts.read++;
  } catch (error) {
    if (error.code !== "FUSEQ_INPUT" && error.code !== "FUSEQ_RESULT") throw new Error(path, { cause: error });
    counts.refused++;
  }
  clearTimeout(watchdog);
  rmSync(path);
}
console.log(JSON.stringify(counts));
