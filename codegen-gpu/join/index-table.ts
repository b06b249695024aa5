// The index of a join's built side. A slot has half of a hash and the first row that came with its key, the leader.
// Rows never change, so nothing is locked, and a repeat of a key costs one atomic however many there are.
// If keys repeat, the rows of each are then listed together, and a run of two 32-bit numbers says where.
import type { Builder, ModuleBuilder, Operand } from "../../ir/kernel/builder.js";
import type { Value } from "../../ir/kernel/nodes.js";
import type { JoinSource } from "../../ir/pipeline/nodes.js";
import type { GpuStage, Words } from "../frame.js";
import {
  defineKernel,
  globalMemory,
  gridStride,
  shuffle,
  uniformGridStride,
  laneIndex,
  warpScan,
  WARP_LANES,
} from "../primitives/index.js";
import { SIDE_WORDS, Sides, type Key } from "./sides.js";

/** `list` is 0 if a key's leader stands for all its rows. */
export const INDEX_WORDS = [...SIDE_WORDS, "slots", "slotCount", "seed", "leaders", "runs", "list"] as const;

export type Index = Words<(typeof INDEX_WORDS)[number]>;

const LOW_HALF = 0xffff_ffffn;

export const loadRow = (k: Builder, array: Value, index: Operand): Value =>
  k.convertUnsigned(globalMemory.load(k, "i32", array, index), "i64");

export const storeRow = (k: Builder, array: Value, index: Operand, row: Value): void =>
  globalMemory.store(k, array, index, k.convert(row, "i32"));

const runEndOf = (k: Builder, runs: Value, leader: Value): Value => k.add(runs, k.add(k.shl(leader, 3), 4));

/** Gives the leader of these keys, or -1. With `own`, that row becomes the leader if there is none. */
function findLeader(k: Builder, sides: Sides, index: Index, keys: readonly Key[], own?: Value): Value {
  const stir = (word: Value): Value => k.mul(k.xor(word, k.lshr(word, 32)), 0x9e37_79b9_7f4a_7c15n);
  const hash = stir(keys.reduce((sum, { word }) => stir(k.xor(sum, word)), index.seed));
  const tag = k.shl(hash, 32);
  const leader = k.variable(own ?? -1);
  k.when(sides.isUsable(keys), () => {
    const next = k.variable(k.lshr(k.mul(k.lshr(hash, 32), index.slotCount), 32));
    k.loop(({ breakIf }) => {
      const at = k.get(next);
      const address = k.add(index.slots, k.shl(at, 3));
      const seen = own ? globalMemory.loadVolatile(k, "i64", address) : globalMemory.load(k, "i64", address);
      const claim = (): Value => globalMemory.compareAndSwap(k, address, 0, k.or(tag, k.add(own!, 1)));
      const slot = own ? k.branch(k.compare("eq", seen, 0), claim, () => seen) : seen;
      breakIf(k.compare("eq", slot, 0));
      k.when(k.compare("ule", k.xor(slot, tag), LOW_HALF), () => {
        const row = k.sub(k.and(slot, LOW_HALF), 1);
        const isSame = sides.hasKeys(row, keys);
        k.set(leader, k.select(isSame, row, k.get(leader)));
        breakIf(isSame);
      });
      k.set(next, k.select(k.compare("eq", k.add(at, 1), index.slotCount), 0, k.add(at, 1)));
    });
  });
  return k.get(leader);
}

/** The places of the built rows that have the keys of a probing row: see `builtRowAt`. */
export function lookUp(k: Builder, sides: Sides, index: Index, row: Value): { start: Value; end: Value } {
  const leader = findLeader(k, sides, index, sides.keysOf("probed", row));
  const run = k.variable(0);
  k.when(k.compare("le", 0, leader), () => {
    const alone = (): Value => k.or(leader, k.shl(k.add(leader, 1), 32));
    k.set(
      run,
      k.branch(k.compare("eq", index.list, 0), alone, () => globalMemory.load(k, "i64", index.runs, leader)),
    );
  });
  return { start: k.and(k.get(run), LOW_HALF), end: k.lshr(k.get(run), 32) };
}

export function builtRowAt(k: Builder, { list }: Index, place: Value): Value {
  return k.branch(
    k.compare("eq", list, 0),
    () => place,
    () => loadRow(k, list, place),
  );
}

/** The kernels that list rows by key know no types, so a module has them once. */
function defineListing(module: ModuleBuilder): void {
  // A warp takes the places of all its leaders at once. Each run is then empty, and `JoinList` moves its end.
  defineKernel(module, "JoinPlace", ["i64", "i64", "i64", "i64"], (k, [count, leaders, runs, taken]) => {
    uniformGridStride(k, count, (row, isInside) => {
      const size = k.variable(0);
      k.when(isInside, () =>
        k.when(k.compare("eq", loadRow(k, leaders, row), row), () =>
          k.set(size, k.add(loadRow(k, runEndOf(k, runs, row), 0), 1)),
        ),
      );
      const sum = warpScan(k, k.get(size));
      const first = k.variable(0);
      k.when(k.compare("eq", laneIndex(k), WARP_LANES - 1), () =>
        k.set(first, globalMemory.atomic(k, "add", taken, sum)),
      );
      const start = k.add(shuffle(k, "index", k.get(first), WARP_LANES - 1), k.sub(sum, k.get(size)));
      k.when(isInside, () => globalMemory.store(k, runs, row, k.or(start, k.shl(start, 32))));
    });
  });
  defineKernel(module, "JoinList", ["i64", "i64", "i64", "i64"], (k, [count, leaders, runs, list]) => {
    gridStride(k, count, (row) => {
      const end = runEndOf(k, runs, loadRow(k, leaders, row));
      storeRow(k, list, k.convertUnsigned(globalMemory.atomic(k, "add", end, k.constant("i32", 1)), "i64"), row);
    });
  });
}

/** `runs` is 0 if rows will not be listed. If not, it gets how often each key repeats. */
export function defineBuild(stage: GpuStage, source: JoinSource): void {
  defineListing(stage.module);
  stage.defineKernel("JoinInsert", [...INDEX_WORDS, "count", "hasRepeats"], (frame, words) => {
    const { k } = frame;
    const sides = new Sides(frame, source, words);
    gridStride(k, words.count, (row) => {
      const leader = findLeader(k, sides, words, sides.keysOf("built", row), row);
      storeRow(k, words.leaders, row, leader);
      k.when(k.and(k.compare("ne", leader, row), k.compare("ne", words.runs, 0)), () => {
        const earlier = globalMemory.atomic(k, "add", runEndOf(k, words.runs, leader), k.constant("i32", 1));
        k.when(k.compare("eq", earlier, 0), () => globalMemory.storeVolatile(k, words.hasRepeats, 0, k.i64(1)));
      });
    });
  });
}
