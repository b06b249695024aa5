import { spawn, type ChildProcessByStdio } from "node:child_process";
import type { Socket } from "node:net";
import { resolve } from "node:path";
import type { Readable, Writable } from "node:stream";
import { fileURLToPath } from "node:url";
import { inSlot } from "../ir/llvm/toolchain.js";

// The kernels are vectorized already, so LLVM's own vectorizers and unroller would only cost time.
export const LLVM_OPTIONS = ["-vectorize-loops=false", "-vectorize-slp=false"];

const PROGRAM = fileURLToPath(new URL("../native/llvm-worker", import.meta.url));
const IDLE_MILLISECONDS = 30_000;

const idle = new Set<Worker>();

/** A process of llvm-worker.c. It keeps Node running only while it has a job, and ends with its input. */
class Worker {
  private readonly child: ChildProcessByStdio<Writable, Readable, null>;
  private finish: ((isDone: boolean) => void) | undefined;
  private retirement: NodeJS.Timeout | undefined;

  constructor() {
    this.child = spawn(PROGRAM, LLVM_OPTIONS, { stdio: ["pipe", "pipe", "ignore"] });
    this.child.on("error", () => this.retire()).on("exit", () => this.retire());
    this.child.stdin.on("error", () => this.retire());
    this.child.stdout.on("data", () => this.finish?.(true));
    for (const pipe of [this.child.stdin, this.child.stdout]) (pipe as Socket).unref();
  }

  async compile(bitcode: string, object: string): Promise<boolean> {
    idle.delete(this);
    clearTimeout(this.retirement);
    this.child.ref();
    const isDone = await new Promise<boolean>((finish) => {
      this.finish = finish;
      this.child.stdin.write(`${resolve(bitcode)}\0${resolve(object)}\0`);
    });
    this.child.unref();
    if (isDone) {
      idle.add(this);
      this.retirement = setTimeout(() => this.retire(), IDLE_MILLISECONDS).unref();
    }
    return isDone;
  }

  private retire(): void {
    idle.delete(this);
    this.child.stdin.destroy();
    this.finish?.(false);
  }
}

/** Optimizes bitcode and compiles it to an object. Gives false if that failed, or no worker runs on this system. */
export function compileInWorker(bitcode: string, object: string): Promise<boolean> {
  return inSlot(async () => {
    const [worker = new Worker()] = idle;
    return worker.compile(bitcode, object);
  }).catch(() => false);
}
