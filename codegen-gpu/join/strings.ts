import type { ModuleBuilder } from "../../ir/kernel/builder.js";
import { stringAt } from "../chunk.js";
import { defineKernel, globalMemory, gridStride } from "../primitives/index.js";

/** Turns the offsets of strings that are on the device already into the addresses and lengths that a built side has. */
export function defineLocateStrings(module: ModuleBuilder): void {
  defineKernel(module, "LocateStrings", ["i64", "i64", "i64", "i64"], (k, [count, offsets, bytes, strings]) => {
    gridStride(k, count, (row) => globalMemory.store(k, strings, row, stringAt(k, offsets, bytes, row)));
  });
}
