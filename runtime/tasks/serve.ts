import { TASK_VERSION } from "../contract/task.js";
import { FuseqError } from "../errors.js";
import type { Machine } from "../execution/machine.js";
import { errorToJson } from "./failures.js";
import { encodeFrame, readFrames, type Reply, type Request } from "./frames.js";
import { runTask } from "./run-task.js";

/** How long tasks get to remove their files, once the parent has gone. */
const GRACE_MILLISECONDS = 2000;

function send(reply: Reply, blobs?: readonly Uint8Array[]): void {
  for (const piece of encodeFrame(reply, blobs)) process.stdout.write(piece);
}

/** Runs the tasks that come on stdin, and ends the process when that ends. */
export async function serve(machine: Machine): Promise<void> {
  const running = new Map<Request["id"], AbortController>();

  async function start({ id, task }: Request & { type: "run" }, blobs: readonly Uint8Array[]): Promise<void> {
    const controller = new AbortController();
    running.set(id, controller);
    try {
      const result = await runTask(machine, task, blobs, { signal: controller.signal });
      send({ type: "done", id, report: result.report }, result.blobs);
    } catch (error) {
      send({ type: "failed", id, error: errorToJson(error) });
    } finally {
      running.delete(id);
    }
  }

  function cancel(id: Request["id"]): void {
    running.get(id)?.abort(new FuseqError("FUSEQ_CANCELLED", "The task was cancelled."));
  }

  function stop(): void {
    for (const id of running.keys()) cancel(id);
    process.stdin.destroy();
    setTimeout(() => process.exit(), GRACE_MILLISECONDS).unref();
  }

  process.stdout.on("error", stop);
  send({ type: "ready", version: TASK_VERSION });
  try {
    for await (const { header, blobs } of readFrames<Request>(process.stdin)) {
      if (header.type === "cancel") cancel(header.id);
      else if (header.type === "run" && !running.has(header.id)) void start(header, blobs);
      else throw new FuseqError("FUSEQ_TASK", 'A frame must be "cancel", or "run" with an id that is not in use.');
    }
  } catch (error) {
    process.stderr.write(`fuseq worker: ${(error as Error).message}\n`);
    process.exitCode = 1;
  }
  stop();
}
