import { readFileSync } from "node:fs";
import { beforeAll, expect, test } from "vitest";
import * as gpu from "../../codegen-gpu/primitives/index.js";
import { takeBytes } from "../../codegen-gpu/strings.js";
import { Cache } from "../../compiler/driver/cache.js";
import { obtainPtx } from "../../compiler/driver/ptx.js";
import { packagePath } from "../../compiler/package-root.js";
import { runKernel } from "./raw-driver.js";

const { globalMemory, sharedMemory } = gpu;
const [BLOCKS, THREADS] = [2, 96];
const WORDS = BigInt64Array.from({ length: BLOCKS * THREADS }, (_, at) => BigInt(at + 1) * 0x9e3779b97f4a7c15n);

const stretchOf = (at, size) => [...WORDS.subarray(at - (at % size), at - (at % size) + size)];
const sum = (words) => words.reduce((a, b) => a + b, 0n);
const isOdd = (word) => (word >> 40n) & 1n;
const laneBits = (at, holds) => sum(stretchOf(at, 32).map((word, lane) => (holds(word) ? 1n << BigInt(lane) : 0n)));
const odd = (k, word) => k.convert(k.lshr(word, 40), "i1");
const unaligned = new DataView(WORDS.buffer);

/** What a thread makes of its word, and what the thread at an index should get. */
const CASES = {
  shuffleUp: [(k, word) => gpu.shuffle(k, "up", word, 3), (at) => WORDS[at % 32 < 3 ? at : at - 3]],
  shuffleDown: [(k, word) => gpu.shuffle(k, "down", word, 5), (at) => WORDS[at % 32 > 26 ? at : at + 5]],
  shuffleFloat: [
    (k, word) => k.bitcast(gpu.shuffle(k, "xor", k.bitcast(word, "f64"), 9), "i64"),
    (at) => WORDS[at ^ 9],
  ],
  shuffleBit: [(k, word) => gpu.shuffle(k, "index", odd(k, word), 7), (at) => isOdd(stretchOf(at, 32)[7])],
  shuffleWide: [
    (k, word) => k.lshr(gpu.shuffle(k, "xor", k.shl(k.convert(word, "i128"), 40), 1), 40),
    (at) => WORDS[at ^ 1],
  ],
  ballot: [(k, word) => gpu.ballot(k, odd(k, word)), (at) => laneBits(at, isOdd)],
  votes: [
    (k) =>
      k.xor(
        gpu.anyLane(k, k.compare("eq", gpu.threadIndex(k), 5)),
        gpu.allLanes(k, k.compare("lt", 40, gpu.threadIndex(k))),
      ),
    (at) => BigInt(at % THREADS < 32 || at % THREADS >= 64),
  ],
  match: [
    (k, word) => gpu.matchingLanes(k, k.lshr(word, 62)),
    (at) => laneBits(at, (word) => word >> 62n === WORDS[at] >> 62n),
  ],
  warpScan: [(k, word) => gpu.warpScan(k, word), (at) => sum(stretchOf(at, 32).slice(0, (at % 32) + 1))],
  warpReduceInOrder: [(k, word) => gpu.warpReduce(k, word, (_, higher) => higher), (at) => stretchOf(at, 32)[31]],
  blockReduce: [
    (k, word) => gpu.blockReduce(k, word, k.max),
    (at) => stretchOf(at, THREADS).reduce((a, b) => (a < b ? b : a)),
  ],
  blockScans: [
    (k, word) => k.add(gpu.blockScan(k, word).before, gpu.blockRank(k, odd(k, word)).before),
    (at) =>
      sum(
        stretchOf(at, THREADS)
          .slice(0, at % THREADS)
          .map((word) => word + isOdd(word)),
      ),
  ],
  barrierCount: [(k, word) => gpu.barrierCount(k, odd(k, word)), (at) => sum(stretchOf(at, THREADS).map(isOdd))],
  atomics: [
    (k, word) => {
      const cells = gpu.allocateShared(k, "cells", 24);
      gpu.blockStride(k, 3, (cell) => sharedMemory.store(k, cells, cell, k.i64(0)));
      gpu.barrier(k);
      sharedMemory.atomic(k, "add", cells, k.constant("f64", 0.5));
      sharedMemory.atomic(k, "min", k.add(cells, 8), word);
      sharedMemory.update(k, "i64", k.add(cells, 16), (old) => k.add(old, word));
      gpu.barrier(k);
      const halves = k.convert(sharedMemory.load(k, "f64", cells), "i64");
      return k.add(halves, k.add(sharedMemory.load(k, "i64", cells, 1), sharedMemory.load(k, "i64", cells, 2)));
    },
    (at) =>
      BigInt(THREADS / 2) + stretchOf(at, THREADS).reduce((a, b) => (a < b ? a : b)) + sum(stretchOf(at, THREADS)),
  ],
  maskedSign: [(k, word) => k.and(k.binary("ashr", word, 61), 31), (at) => (WORDS[at] >> 61n) & 31n],
  rotation: [
    (k, word) => {
      const [by, back] = [k.and(gpu.gridThreadIndex(k), 63), k.and(k.sub(0, gpu.gridThreadIndex(k)), 63)];
      return k.add(k.or(k.shl(word, by), k.lshr(word, back)), k.or(k.lshr(word, by), k.shl(word, back)));
    },
    (at) => {
      const [word, by] = [BigInt.asUintN(64, WORDS[at]), BigInt(at % 64)];
      return ((word << by) | (word >> (64n - by))) + ((word >> by) | (word << (64n - by)));
    },
  ],
  unalignedLoads: [
    (k, _, bytes) =>
      k.add(
        k.load("i64", bytes),
        k.add(k.convert(k.load("i32", bytes), "i64"), k.convert(k.load("i16", bytes), "i64")),
      ),
    (at) => unaligned.getBigInt64(at, true) + BigInt(unaligned.getInt32(at, true) + unaligned.getInt16(at, true)),
  ],
};

let ptx;
beforeAll(async () => {
  const module = gpu.gpuModule();
  for (const [name, [compute]] of Object.entries(CASES)) {
    gpu.defineKernel(module, name, ["i64", "i64"], (k, [words, results]) => {
      const index = gpu.gridThreadIndex(k);
      const result = compute(k, globalMemory.load(k, "i64", words, index), k.add(words, index));
      globalMemory.store(k, results, index, k.convertUnsigned(result, "i64"));
    });
  }
  gpu.defineKernel(module, "arithmetic", ["i64"], (k, [numbers]) => {
    const [a, b, tiny] = [0, 1, 2].map((at) => globalMemory.load(k, "f64", numbers, at));
    const single = k.convert(k.convert(k.mul(a, 1e-40), "f32"), "f64");
    const results = [k.sub(k.mul(a, a), b), k.binary("div", a, b), k.mul(tiny, 3), k.unary("sqrt", tiny), single];
    results.forEach((result, at) => globalMemory.store(k, numbers, at, result));
  });
  gpu.defineKernel(module, "greedy", ["i64", "i64"], (k, [store, granted]) =>
    k.when(takeBytes(k, store, 2n ** 60n).fits, () => globalMemory.atomic(k, "add", granted, 1)),
  );
  ptx = readFileSync((await obtainPtx(module.finish(), new Cache(".", packagePath(".build", "cache")))).path, "utf8");
});

test.each(Object.keys(CASES))("%s", (name) => {
  const results = new BigInt64Array(WORDS.length);
  runKernel(ptx, name, [WORDS.slice(), results], { blocks: BLOCKS, threads: THREADS });
  expect(results).toEqual(WORDS.map((_, at) => CASES[name][1](at)));
});

test("a store grants nothing when the sum of all requests passes 64 bits", () => {
  const granted = BigInt64Array.of(0n);
  runKernel(ptx, "greedy", [BigInt64Array.of(0n, 64n), granted], { threads: THREADS });
  expect(granted[0]).toBe(0n);
});

test("arithmetic is rounded at each step, and keeps denormals", () => {
  const [a, tiny] = [1 + 2 ** -30, 5e-324];
  const numbers = Float64Array.of(a, a * a, tiny, 0, 0);
  runKernel(ptx, "arithmetic", [numbers], { threads: 1 });
  expect([...numbers]).toEqual([0, a / (a * a), tiny * 3, Math.sqrt(tiny), Math.fround(a * 1e-40)]);
  // The driver's compiler may fuse a multiplication and an addition unless they name their rounding.
  expect(ptx).toContain("mul.rn.f64");
  expect(ptx).not.toMatch(/\s(mul|add|sub)\.f(32|64)|\s(fma|mad)\.r|\.ftz|\.approx|div\.full/);
});
