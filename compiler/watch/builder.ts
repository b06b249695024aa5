import { fork, type ChildProcess } from "node:child_process";
import type { Diagnostic } from "../diagnostics/diagnostic.js";
import { Dependencies } from "../driver/dependencies.js";
import type { Overrides } from "../driver/settings.js";
import { packagePath } from "../package-root.js";
import type { JOBS } from "./jobs.js";

type Jobs = typeof JOBS;

export interface Failure {
  readonly message: string;
  /** Empty if the fault is not in a query file. */
  readonly diagnostics: readonly Diagnostic[];
}

type Result<Value> = { value: Value; failure?: undefined } | { value?: undefined; failure: Failure };
export type Outcome<Job extends keyof Jobs> = Result<Awaited<ReturnType<Jobs[Job]>>> & { dependencies: Dependencies };

export interface Request {
  readonly job: keyof Jobs;
  readonly given: Overrides;
}

/** One without an end comes before users' code runs, as that may never return. */
export interface Reply extends Pick<Dependencies, "stamps" | "globs"> {
  readonly end?: { readonly result: Result<unknown>; readonly bytes: number } | undefined;
}

/** How far the process may grow beyond its size after the first build, before a new one takes over. */
const MOST_GROWTH_BYTES = 256 << 20;

/**
 * Builds in a child process, which stays warm between builds. So neither what LLVM and query files never free, nor a
 * query file that exits or hangs, can harm a watcher or a bundler. It keeps Node running only while it has a job.
 */
export class Builder {
  private child: ChildProcess | undefined;
  private firstBytes: number | undefined;
  private queue: Promise<unknown> = Promise.resolve();
  private readonly endAtExit = (): void => this.end();
  /** What the current job has looked at so far. */
  dependencies = new Dependencies();

  /** Jobs run one at a time. The promise never rejects. */
  run<Job extends keyof Jobs>(job: Job, given: Parameters<Jobs[Job]>[0]): Promise<Outcome<Job>> {
    return (this.queue = this.queue.then(() => this.send({ job, given }))) as Promise<Outcome<Job>>;
  }

  /** Ends the process and its tools, which fails the current job. The next job starts another. */
  end(): void {
    const pid = this.child?.pid;
    this.child = this.firstBytes = undefined;
    process.off("exit", this.endAtExit);
    try {
      if (pid) process.kill(-pid, "SIGTERM");
    } catch {
      // They have ended already.
    }
  }

  private start(): ChildProcess {
    // What a query file prints goes to stderr. A group of its own keeps the terminal's Ctrl-C for this process.
    const child = fork(packagePath("dist/compiler/watch/builder-process.js"), {
      execArgv: [],
      serialization: "advanced",
      stdio: ["ignore", 2, 2, "ipc"],
      detached: true,
    });
    const forget = (): void => void (this.child === child && this.end());
    process.on("exit", this.endAtExit);
    return child.on("exit", forget).on("error", forget);
  }

  private send(request: Request): Promise<Result<unknown> & { dependencies: Dependencies }> {
    const child = (this.child ??= this.start());
    this.dependencies = new Dependencies();
    return new Promise((resolve) => {
      const finish = (result: Result<unknown>): void => {
        child.off("message", onReply).off("exit", onEnd).off("error", onEnd).unref();
        child.channel?.unref();
        resolve({ ...result, dependencies: this.dependencies });
      };
      const onReply = ({ stamps, globs, end }: Reply): void => {
        this.dependencies = new Dependencies(stamps, globs);
        if (!end) return;
        finish(end.result);
        if (end.bytes > (this.firstBytes ??= end.bytes) + MOST_GROWTH_BYTES) this.end();
      };
      const onEnd = (cause: number | Error | null, signal?: string | null): void => {
        const how = signal ?? (cause instanceof Error ? cause.message : `exit code ${cause}`);
        const message = `The compiler's process ended early (${how}). Query files run in it, so one may be the cause.`;
        finish({ failure: { message, diagnostics: [] } });
      };
      child.on("message", onReply).on("exit", onEnd).on("error", onEnd).ref();
      child.channel?.ref();
      child.send(request);
    });
  }
}
