// The process that is soaked. It needs --expose-gc, and prints its figures as JSON.
import { getEventListeners, setMaxListeners } from "node:events";
import { seeded } from "../fuzz/mutate.js";
import { collect, holdings, stallsOf } from "./gauges.js";
import { measureLarge } from "./large.js";
import { mixOf } from "./mix.js";
import { openWorld } from "./world.js";

const CLIENTS = 16;
const { artifact, folder, seed, runs, rounds, withLarge } = JSON.parse(process.argv[2]);
const world = await openWorld(artifact, folder);
const mix = await mixOf(world, seeded(seed));
setMaxListeners(0, mix.lasting);

let done = 0;
async function serve(count) {
  async function client() {
    for (; count-- > 0; done++) await mix.runOne();
  }
  await Promise.all(Array.from({ length: CLIENTS }, client));
}

async function sample(stall) {
  mix.rotateTrace();
  await collect();
  return { done, stall, listeners: getEventListeners(mix.lasting, "abort").length, ...holdings(world) };
}

const samples = [await sample()];
for (let round = 0; round < rounds; round++) samples.push(await sample(await stallsOf(() => serve(runs / rounds))));
console.log(JSON.stringify({ samples, ...(withLarge && (await measureLarge(world))) }));
