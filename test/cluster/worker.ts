// The parent of `node stages.js`.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { join } from "node:path";
import { errorFromJson } from "../../runtime/tasks/failures.js";
import { encodeFrame, readFrames } from "../../runtime/tasks/frames.js";

export async function startWorker(out) {
  const child = spawn(process.execPath, [join(out, "stages.js")]);
  const waiting = new Map();
  const send = (header, blobs) => encodeFrame(header, blobs).forEach((piece) => child.stdin.write(piece));
  let [stderr, nextId] = ["", 0];
  child.stderr.on("data", (text) => (stderr += text));
  const exited = once(child, "close").then(([status, signal]) => {
    for (const { reject } of waiting.values())
      reject(new Error(`The worker ended with ${status ?? signal}. ${stderr}`));
    return { status, stderr };
  });

  const frames = readFrames(child.stdout);
  const { header: greeting } = (await frames.next()).value;
  void (async () => {
    for await (const { header, blobs } of frames) {
      const { resolve, reject } = waiting.get(header.id);
      waiting.delete(header.id);
      if (header.type === "done") resolve({ report: header.report, blobs });
      else reject(errorFromJson(header.error));
    }
  })();

  return {
    greeting,
    child,
    exited,
    run(task, blobs = []) {
      const id = nextId++;
      send({ type: "run", id, task }, blobs);
      const done = new Promise((resolve, reject) => waiting.set(id, { resolve, reject }));
      return { done, cancel: () => send({ type: "cancel", id }) };
    },
    stop: () => (child.stdin.end(), exited),
  };
}
