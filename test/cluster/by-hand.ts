// Drives an artifact's stages as another engine would, with an exchange between any two pipelines.
import { join } from "node:path";
import { pathToFileURL } from "node:url";

export function loadStages(out) {
  return import(pathToFileURL(join(out, "stages.js")).href);
}

/** Cuts a list into `count` runs, of which some may be empty. */
function runsOf(list, count) {
  const at = (index) => Math.floor((index * list.length) / count);
  return Array.from({ length: count }, (_, index) => list.slice(at(index), at(index + 1)));
}

const transposed = (lists) => lists[0].map((_, index) => lists.map((list) => list[index]));
const WHOLE = [{ kind: "whole" }];

/**
 * Gives the blob of a query's result. `run` takes the place of `runTask`. Here a feed has `{ bytes, checksum }` for each
 * of its blobs, and a partition is the list of feeds of one task.
 */
export async function runByHand(stages, query, inputs, options = {}) {
  const { parts = 3, bytes = 20_000, morselRows, memoryLimit, run = stages.runTask, functions } = options;
  const { pipelines, code } = stages.describe(query);
  const common = { version: stages.version, query, code, params: stages.paramsToJson(query, options.params), seed: 7 };

  async function task(root, gives, feeds, outputs, bases) {
    const given = [];
    const name = ({ bytes, checksum }) => ({ blob: given.push(bytes) - 1, checksum });
    const json = JSON.stringify({
      ...common,
      ...{ root, gives, bases, morselRows, memoryLimit },
      feeds: feeds.map((feed) => ({ ...feed, blobs: feed.blobs?.map(name) })),
      outputs: outputs.map((output) => ({ ...output, splitters: output.splitters && name(output.splitters) })),
    });
    const { report, blobs } = await run(JSON.parse(json), given);
    const rowsIn = report.pipelines.at(-1).rowsIn;
    return Object.assign(
      blobs.map((each, index) => ({ bytes: each, checksum: report.blobs[index].checksum })),
      { rowsIn },
    );
  }

  /** Runs a pipeline on each of its partitions. It also gives the base of each. */
  async function onEach(pipeline, partitions, gives, outputs) {
    const [made, bases] = [[], []];
    let base = 0;
    for (const feeds of partitions) {
      bases.push(base);
      made.push(await task(pipeline, gives, feeds, outputs, { [pipeline]: base }));
      base += made.at(-1).rowsIn;
    }
    return Object.assign(made, { bases });
  }

  const fed = (pipeline, kind, blobs) => [{ pipeline, kind, blobs }];
  async function encoded(table, input) {
    const blobs = [];
    for await (const { blob, report } of stages.encodeInput(query, table, input, { bytes }))
      blobs.push({ bytes: blob, checksum: report.checksum });
    return blobs;
  }

  async function sourceOf(pipeline) {
    const { table, reads, join, mapper } = pipelines[pipeline];
    if (table === "") return [[]];
    if (mapper !== undefined) {
      const [taken] = await task(reads[0], "result", fed(reads[0], "rows", await rowsOf(reads[0])), WHOLE);
      const blobs = await encoded(pipeline, functions[mapper](taken.bytes));
      return runsOf(blobs, parts).map((some) => fed(pipeline, "table", some));
    }
    if (table !== undefined) {
      const splits = await stages.listSplits(query, table, inputs[table], { bytes });
      if (splits) return runsOf(splits, parts).map((some) => [{ pipeline, kind: "splits", splits: some }]);
      return runsOf(await encoded(table, inputs[table]), parts).map((some) => fed(pipeline, "table", some));
    }
    const sides = [];
    for (const read of reads) sides.push(await rowsOf(read));
    const allFed = (blobsOf) => [...new Set(reads)].flatMap((read) => fed(read, "rows", blobsOf(reads.indexOf(read))));
    if (new Set(reads).size < reads.length) return [allFed((side) => sides[side])];
    if (!join) return sides.flatMap((blobs, at) => blobs.map((blob) => allFed((side) => (side === at ? [blob] : []))));
    if (join.keepsOrder || join.keys[0].length === 0) {
      const lefts = join.how === "full" ? [sides[0]] : sides[0].map((blob) => [blob]);
      return lefts.map((left) => allFed((side) => (side === 0 ? left : sides[1])));
    }
    const dealt = [];
    for (const [side, read] of reads.entries()) {
      const partitions = sides[side].map((blob) => fed(read, "rows", [blob]));
      const outputs = [{ kind: "hash", parts, columns: join.keys[side], salt: pipeline }];
      dealt.push(transposed(await onEach(read, partitions, "rows", outputs)));
    }
    return dealt[0].map((_, part) => allFed((side) => dealt[side][part]));
  }

  /** A blob for each partition of a pipeline's rows, in order. */
  async function unlimitedRowsOf(pipeline) {
    const source = await sourceOf(pipeline);
    const feeding = (kind, lists) => lists.map((blobs) => fed(pipeline, kind, blobs));
    const finish = async (partitions) => (await onEach(pipeline, partitions, "rows", WHOLE)).flat();
    const byHash = () => onEach(pipeline, source, "states", [{ kind: "hash", parts }]);
    switch (pipelines[pipeline].sink) {
      case "collect":
        return finish(source);
      case "group":
        return finish(feeding("states", transposed(await byHash())));
      case "reduce": {
        const states = (await onEach(pipeline, source, "states", WHOLE)).flat();
        const merged = await onEach(pipeline, feeding("states", runsOf(states, 2)), "states", WHOLE);
        return finish(feeding("states", [merged.flat()]));
      }
      case "sort": {
        const sampling = [...WHOLE, { kind: "sample", rows: 20 }];
        const [states, samples] = transposed(await onEach(pipeline, source, "states", sampling));
        const choosing = [{ kind: "splitters", parts }];
        const [splitters] = await task(pipeline, "states", fed(pipeline, "passedStates", samples), choosing);
        const passing = states.map((blob) => fed(pipeline, "passedStates", [blob]));
        const ranges = await onEach(pipeline, passing, "states", [{ kind: "ranges", parts, splitters }]);
        return finish(feeding("states", transposed(ranges)));
      }
      case "window": {
        const states = await byHash();
        const returning = [{ kind: "positions", starts: states.bases }];
        const rows = await onEach(pipeline, feeding("states", transposed(states)), "positioned", returning);
        return finish(feeding("positioned", transposed(rows)));
      }
    }
  }

  const known = [];
  async function rowsOf(pipeline) {
    if (known[pipeline]) return known[pipeline];
    const blobs = await unlimitedRowsOf(pipeline);
    const { hasLimit } = pipelines[pipeline];
    return (known[pipeline] = hasLimit ? await task(pipeline, "rows", fed(pipeline, "rows", blobs), WHOLE) : blobs);
  }

  const last = pipelines.length - 1;
  return (await task(last, "result", fed(last, "rows", await rowsOf(last)), WHOLE))[0].bytes;
}
