// Makes an artifact's queries run in an arm64 Node under qemu, for tests that do not know of it.
import { spawn } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { serialize } from "node:v8";
import { TestRunner } from "vitest";
import { ARM_NODE, QEMU, QEMU_FLAGS } from "./emulator.js";
import { mapValues, pack, unpack } from "./wire.js";

const waiting = new Map();
let guest;
let lastId = 0;

function startGuest() {
  const args = [...QEMU_FLAGS, ARM_NODE, join(import.meta.dirname, "guest.js")];
  const child = spawn(QEMU, args, { stdio: ["ignore", "inherit", "inherit", "ipc"], serialization: "advanced" });
  child.on("message", (answer) => waiting.get(answer.id)(answer));
  child.on("exit", (status, signal) => {
    guest = undefined;
    for (const settle of waiting.values()) settle({ error: { message: `arm64 Node ended with ${signal ?? status}` } });
  });
  return child;
}

function canCross(request) {
  try {
    return serialize(request) && !request.options.signal;
  } catch {
    return false;
  }
}

async function call(module, name, method, before, inputs, { tuning, ...rest } = {}) {
  const options = { ...rest, tuning: { ...tuning, instructionSet: "armv8-a" } };
  const request = { id: ++lastId, module, name, method, before, inputs: mapValues(inputs, pack), options };
  if (!canCross(request)) TestRunner.getCurrentTest().context.skip("functions and signals stay in their process");
  const { result, error } = await new Promise((settle) => {
    waiting.set(request.id, settle);
    (guest ??= startGuest()).send(request);
  });
  waiting.delete(request.id);
  if (error) throw Object.assign(new Error(), error);
  return unpack(result);
}

export function redirectToArm(out: string) {
  const module = pathToFileURL(join(out, "index.js")).href;
  const redirect = (name) => ({
    run: (...args) => call(module, name, "run", [], ...args),
    rows: (...args) => call(module, name, "rows", [], ...args),
    write: (path, ...args) => call(module, name, "write", [path], ...args),
    async *stream(...args) {
      yield* await call(module, name, "stream", [], ...args);
    },
  });
  const { queries } = JSON.parse(readFileSync(join(out, "manifest.json"), "utf8"));
  return Object.fromEntries(queries.map(({ name }) => [name, redirect(name)]));
}
