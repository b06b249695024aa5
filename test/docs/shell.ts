// Runs the manual's commands. fuseq's own run in this process, whose compiler is warm.
import { execFile, execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { delimiter, resolve } from "node:path";
import { format } from "node:util";
import { expect, vi } from "vitest";
import { parseOptions } from "../../bench/harness/options.js";
import { build, check } from "../../compiler/cli/build.js";
import { doctor } from "../../compiler/cli/doctor.js";
import { explain } from "../../compiler/cli/explain.js";
import { RUN_FLAGS } from "../../compiler/cli/prepare-run.js";
import { profile } from "../../compiler/cli/profile.js";
import { run } from "../../compiler/cli/run.js";
import { schema } from "../../compiler/cli/schema.js";
import { stats } from "../../compiler/cli/stats.js";
import { types } from "../../compiler/cli/types.js";
import { packagePath } from "../../compiler/package-root.js";
import { GNU_TARGETS } from "../../ir/llvm/gnu-targets.js";
import { COMMAND_CHANGES, COMMANDS_NOT_RUN } from "./contexts.js";

const FUSEQ = { build, check, doctor, explain, profile, run, schema, stats, types };
const read = (path) => readFileSync(packagePath(path), "utf8");

const wordsOf = (text, cwd) =>
  execFileSync("bash", ["-c", `printf '%s\\0' ${text}`], { cwd, encoding: "utf8" })
    .split("\0")
    .slice(0, -1);

function inShell(line, cwd, input) {
  const env = { ...process.env, PATH: packagePath("node_modules/.bin") + delimiter + process.env.PATH, NO_COLOR: "1" };
  return new Promise((done) => {
    const child = execFile("bash", ["-c", line], { cwd, env }, (error, stdout, stderr) =>
      done({ failed: !!error, stdout, stderr }),
    );
    child.stdin.on("error", () => {}).end(input);
  });
}

async function inThisProcess([name, ...args], cwd) {
  const outcome = { failed: false, stdout: "", stderr: "" };
  const spies = Object.entries({ stdout: "log", stderr: "error" }).flatMap(([stream, method]) => [
    vi.spyOn(console, method).mockImplementation((...values) => void (outcome[stream] += `${format(...values)}\n`)),
    vi.spyOn(process[stream], "write").mockImplementation((chunk, ...rest) => {
      outcome[stream] += Buffer.from(chunk);
      rest.find((each) => typeof each === "function")?.();
      return true;
    }),
  ]);
  const start = process.cwd();
  process.chdir(cwd);
  try {
    await FUSEQ[name](args);
  } catch (error) {
    Object.assign(outcome, { failed: true, stderr: `${outcome.stderr}fuseq: ${error.message}\n` });
  } finally {
    process.chdir(start);
    for (const spy of spies) spy.mockRestore();
  }
  return outcome;
}

/** What can be said of a command without running it. */
function checkWithoutRunning(command, cwd) {
  const [, packages] = /apt-get install (.*)/.exec(command) ?? [];
  const setUp = ["scripts/setup.sh", "scripts/setup-arm64.sh", ".ci/run"].map(read).join();
  const known = [...setUp.split(/[\s()"]/), `g++-${GNU_TARGETS["linux-arm64"].triple}`];
  for (const name of packages ? wordsOf(packages, cwd) : []) expect(known).toContain(name.replace(":arm64", ""));
  const { name, version, scripts } = JSON.parse(read("package.json"));
  if (command.startsWith("npm install")) return expect(command).toBe(`npm install ./${name}-${version}.tgz`);
  const [, script, flags = ""] = /^npm (?:run )?(?:--silent )?(\S+)(?: -- (.*))?/.exec(command) ?? [];
  if (script) expect(Object.keys(scripts)).toContain(script);
  if (script === "bench") parseOptions(wordsOf(flags, cwd).filter(Boolean), cwd);
  else if (flags) expect(read(scripts[script].split(" ").at(-1))).toContain(flags);
}

/** Runs lines of shell, and gives what they print. A line must succeed, or fail if it starts with `!`. */
export async function runCommands(script, folder, input = "") {
  let [cwd, stdout, stderr] = [folder, "", ""];
  for (const written of script
    .split("\n")
    .map((line) => line.replace(/(^|\s+)# .*/, ""))
    .filter(Boolean)) {
    const command = written.replace(/^(\w+=\S+ )+/, "");
    if (COMMANDS_NOT_RUN.some(([pattern]) => pattern.test(command))) {
      checkWithoutRunning(command, cwd);
      continue;
    }
    if (/^(npx )?fuseq run /.test(command))
      for (const [, flag] of command.matchAll(/ --([\w-]+)/g)) expect(RUN_FLAGS).toHaveProperty([flag]);
    const line = COMMAND_CHANGES.reduce((text, [from, to]) => text.replace(from, to), written).replace(/^! /, "");
    expect(line, "list it in contexts.ts: a test installs nothing, and knows no address").not.toMatch(
      /:\/\/|^(sudo|npm|pip|curl|npx (?!fuseq))|&$/,
    );
    if (line.startsWith("cd ")) {
      cwd = resolve(cwd, line.slice(3));
      continue;
    }
    const [, own, pipe] = /^(?:npx )?fuseq (.*?)(?: \| (.*))?$/.exec(line) ?? [];
    let outcome = await (own ? inThisProcess(wordsOf(own, cwd), cwd) : inShell(line, cwd, input));
    if (pipe && !outcome.failed && (await inShell(`command -v ${pipe.split(" ")[0]}`, cwd)).stdout)
      outcome = await inShell(pipe, cwd, outcome.stdout);
    expect(outcome.failed, `${written}\n${outcome.stdout}${outcome.stderr}`).toBe(written.startsWith("! "));
    stdout += outcome.stdout;
    stderr += outcome.stderr;
  }
  return { stdout, stderr };
}
