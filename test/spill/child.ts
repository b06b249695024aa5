import { spawn } from "node:child_process";
import { once } from "node:events";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { scratchFolder } from "../support/compile.js";
import { limitsArtifact } from "./artifact.js";

/** Starts a script that has `queries` and `print`, and waits for what it first prints. `shell` runs before it. */
export async function startChild(body, { env = {}, shell = "true", before = "" } = {}) {
  const { out } = await limitsArtifact();
  const script = join(scratchFolder(), "script.mjs");
  const head = `${before}
    const queries = await import(${JSON.stringify(join(out, "index.js"))});
    const print = (value) => console.log(JSON.stringify(value));`;
  writeFileSync(script, `${head}\n${body}`);
  const child = spawn("sh", ["-c", `${shell} && exec "$0" --expose-gc "$1"`, process.execPath, script], {
    env: { ...process.env, ...env },
    stdio: ["pipe", "pipe", "inherit"],
  });
  const ended = once(child, "exit");
  for await (const line of createInterface(child.stdout)) return { child, ended, printed: JSON.parse(line) };
  throw new Error(`The script ended with ${await ended}, and printed nothing.`);
}

export async function runChild(body, options) {
  const { ended, printed } = await startChild(body, options);
  await ended;
  return printed;
}
