import { instructionsOf, type KernelFunction, type KernelModule } from "../../ir/kernel/nodes.js";
import { printFunction } from "../../ir/kernel/print.js";
import { originOf, type Origin } from "../../ir/origins.js";
import type { Line, Listing } from "./listing.js";

function calleesOf({ body }: KernelFunction): string[] {
  return instructionsOf(body).flatMap(({ action }) => {
    if (action.op === "call") return [action.callee.name];
    return action.op === "function" ? [action.name] : [];
  });
}

/** The pipelines that run each function. The name of an entry point ends in the number of its own, unless all share it. */
export function usersOf({ functions }: KernelModule): Map<string, number[]> {
  const callees = new Map(functions.map((each) => [each.signature.name, calleesOf(each)]));
  const users = new Map<string, number[]>();
  for (const { signature } of functions.filter(({ exported }) => exported)) {
    const pipeline = Number(/\d+$/.exec(signature.name)?.[0]);
    if (Number.isNaN(pipeline)) continue;
    const reached = new Set([signature.name]);
    for (const name of reached) {
      users.set(name, [...new Set([...(users.get(name) ?? []), pipeline])]);
      for (const callee of callees.get(name) ?? []) reached.add(callee);
    }
  }
  return users;
}

function linesOf(kernel: KernelFunction): Line[] {
  const origins: (Origin | undefined)[] = [];
  const text = printFunction(kernel, (statement) => `${origins.push(originOf(statement)) - 1}\0`);
  return `${text}\n`.split("\n").map((line) => {
    const [first, rest] = line.split("\0") as [string, string?];
    const origin = rest === undefined ? undefined : origins[Number(first)];
    return { text: rest ?? first, origin, symbol: kernel.signature.name };
  });
}

export function kernelListing(kernels: KernelModule): Listing {
  const lines = kernels.functions.flatMap(linesOf).slice(0, -1);
  return { language: "kernel", comment: "//", lines, users: usersOf(kernels) };
}
