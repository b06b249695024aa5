// A Dask scheduler and its workers on this machine. Everything listens on loopback, on ports that the system picks.
import { type ChildProcess, spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";

export const PYTHON = process.env["FUSEQ_PYTHON"] || "/usr/bin/python3";

/** Without a host, Dask opens a socket towards a public address to learn its own. */
const LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"];
const PATIENCE_MILLISECONDS = 60_000;
/** Sampling its own stacks and load, and NumPy's threads, are most of what an idle Dask process does. */
const QUIET = {
  DASK_DISTRIBUTED__WORKER__PROFILE__ENABLED: "False",
  DASK_DISTRIBUTED__ADMIN__TICK__INTERVAL: "500ms",
  OPENBLAS_NUM_THREADS: "1",
};

export function hasDask(): boolean {
  const probe = "import importlib.util, sys; sys.exit(not importlib.util.find_spec('distributed'))";
  return spawnSync(PYTHON, ["-c", probe]).status === 0;
}

export interface Tls {
  readonly caFile: string;
  readonly certFile: string;
  readonly keyFile: string;
}

export interface WorkerInfo {
  readonly name: string;
  readonly status: string;
  readonly metrics: { readonly task_counts: Partial<Record<"executing" | "memory", number>> };
}

/** Gives the first value that is truthy. */
export async function until<T>(what: string, look: () => T | Promise<T>): Promise<NonNullable<T>> {
  for (const start = Date.now(); Date.now() - start < PATIENCE_MILLISECONDS; await sleep(100)) {
    const value = await look();
    if (value) return value;
  }
  throw new Error(`Waited in vain for ${what}.`);
}

export class LocalCluster {
  readonly folder = mkdtempSync(join(tmpdir(), "fuseq-dask-"));
  /** The scheduler, and the workers, by name. */
  readonly processes = new Map<string, ChildProcess>();
  address = "";
  private httpPort = 0;
  private readonly logs = new Map<string, string>();

  constructor(private readonly tls?: Tls) {
    process.on("exit", this.kill);
    // It hides the real one, which each process would take half a second to import, only for its version.
    writeFileSync(join(this.folder, "pandas.py"), "");
  }

  async start(workers: readonly string[], threads: number = 1): Promise<this> {
    const file = join(this.folder, "scheduler.json");
    const protocol = this.tls ? "tls" : "tcp";
    const flags = ["--port", "0", "--protocol", protocol, "--scheduler-file", file, "--idle-timeout", "20m"];
    this.launch("scheduler", "dask_scheduler", flags);
    const info = await this.whileAlive("scheduler", () => {
      try {
        return JSON.parse(readFileSync(file, "utf8"));
      } catch {
        return undefined;
      }
    });
    [this.address, this.httpPort] = [info.address, info.services.dashboard];
    await Promise.all(workers.map((name) => this.addWorker(name, ["--nthreads", String(threads)])));
    return this;
  }

  async addWorker(name: string, flags: readonly string[] = ["--nthreads", "1"]): Promise<void> {
    const own = ["--name", name, "--no-nanny", "--local-directory", this.folder, "--death-timeout", "60"];
    this.launch(name, "dask_worker", [this.address, ...own, ...flags]);
    const isUp = (worker: WorkerInfo): boolean => worker.name === name && worker.status === "running";
    await this.whileAlive(name, async () => Object.values(await this.workers()).some(isUp));
  }

  /** By address. */
  async workers(): Promise<Record<string, WorkerInfo>> {
    return (await this.ask<{ workers: Record<string, WorkerInfo> }>("identity")).workers;
  }

  /** How many tasks the scheduler knows, and how many are in each state. */
  counts(): Promise<Record<"tasks" | "processing" | "memory" | "erred", number>> {
    return this.ask("counts");
  }

  logOf(name: string): string {
    return this.logs.get(name) ?? "";
  }

  async stop(): Promise<void> {
    const running = [...this.processes.values()].filter((each) => each.exitCode === null && !each.signalCode);
    const exits = running.map((each) => once(each, "exit"));
    process.off("exit", this.kill);
    this.kill();
    await Promise.all(exits);
    rmSync(this.folder, { recursive: true, force: true, maxRetries: 3 });
  }

  private readonly kill = (): void => {
    for (const each of this.processes.values()) each.kill("SIGKILL");
  };

  private async ask<T>(page: string): Promise<T> {
    return (await fetch(`http://127.0.0.1:${this.httpPort}/json/${page}.json`)).json() as Promise<T>;
  }

  private launch(name: string, command: string, flags: readonly string[]): void {
    const { tls } = this;
    const secure = tls ? ["--tls-ca-file", tls.caFile, "--tls-cert", tls.certFile, "--tls-key", tls.keyFile] : [];
    const child = spawn(PYTHON, ["-m", `distributed.cli.${command}`, ...flags, ...LOOPBACK, ...secure], {
      cwd: this.folder,
      env: { ...process.env, ...QUIET, DASK_TEMPORARY_DIRECTORY: this.folder },
      stdio: ["ignore", "ignore", "pipe"],
    });
    child.stderr.on("data", (text) => this.logs.set(name, this.logOf(name) + text));
    this.processes.set(name, child);
  }

  private whileAlive<T>(name: string, look: () => T | Promise<T>): Promise<NonNullable<T>> {
    return until(`Dask's ${name} to start`, () => {
      if (this.processes.get(name)!.exitCode !== null) throw new Error(`Dask's ${name} ended:\n${this.logOf(name)}`);
      return look();
    });
  }
}
