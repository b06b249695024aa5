#!/usr/bin/env node
import { isExpected } from "../diagnostics/error.js";
import { compilerVersion } from "../driver/own-code.js";
import { ReportedError, USAGE, UsageError } from "./usage.js";

/** Each loads only its own part of fuseq. */
const COMMANDS = new Map<string, (args: string[]) => Promise<void>>([
  ["build", async (args) => (await import("./build.js")).build(args)],
  ["check", async (args) => (await import("./build.js")).check(args)],
  ["run", async (args) => (await import("./run.js")).run(args)],
  ["profile", async (args) => (await import("./profile.js")).profile(args)],
  ["explain", async (args) => (await import("./explain.js")).explain(args)],
  ["schema", async (args) => (await import("./schema.js")).schema(args)],
  ["stats", async (args) => (await import("./stats.js")).stats(args)],
  ["types", async (args) => (await import("./types.js")).types(args)],
  ["doctor", async (args) => (await import("./doctor.js")).doctor(args)],
]);

async function main([name, ...args]: string[]): Promise<void> {
  if (name === "--version") return console.log(compilerVersion());
  if (name === "help" || [name, ...args].some((arg) => arg === "--help" || arg === "-h"))
    return console.log(USAGE.trimEnd());
  const command = COMMANDS.get(name ?? "");
  if (!command)
    throw new UsageError(name === undefined ? "Name a command." : `There is no command ${JSON.stringify(name)}.`);
  await command(args);
}

/** Prints an error, and gives the exit code. */
function report(error: unknown): number {
  if (error instanceof ReportedError) return 1;
  const { code, message } = Object(error) as NodeJS.ErrnoException;
  // The reader has had enough, as `head` does.
  if (code === "EPIPE") return 0;
  if (error instanceof UsageError || code?.startsWith("ERR_PARSE_ARGS")) {
    console.error(`fuseq: ${message}\nRun "fuseq --help" for the commands and their options.`);
    return 2;
  }
  console.error(isExpected(error) ? `fuseq: ${message}` : error);
  return 1;
}

process.stdout.on("error", (error) => process.exit(report(error)));
const exitCode = await main(process.argv.slice(2)).then(() => 0, report);
// A query file may have left a timer running, which must not keep the command from ending.
process.stderr.write("", () => process.stdout.write("", () => process.exit(exitCode)));
