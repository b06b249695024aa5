import type { InputBatch } from "../contract/buffers.js";
import type { Feed } from "./async-source.js";
import { asBytes, memoryBytes, streamBytes } from "./bytes.js";
import type { Collector } from "./collector.js";
import type { Producer } from "./producer.js";
import { readFile, type Scan } from "./read-file.js";
import { Resources } from "./resources.js";

export async function pullBatch(batches: AsyncIterator<InputBatch>, collector: Collector): Promise<boolean> {
  const step = await batches.next();
  if (!step.done) collector.addBatch(step.value);
  return !step.done;
}

export function memoryFeed(bytes: Uint8Array, scan: Scan): Feed {
  const batches = readFile(undefined, memoryBytes(bytes), scan, new Resources());
  return { pull: (collector) => pullBatch(batches, collector), close: async () => void batches.return(undefined) };
}

/** The first item shows whether the producer gives bytes to decode, or rows and batches. */
export function producerFeed(producer: Producer, scan: Scan): Feed {
  let started = false;
  let resources: Resources | undefined;
  let decoded: AsyncIterator<InputBatch> | undefined;
  return {
    async pull(collector) {
      if (decoded !== undefined) return pullBatch(decoded, collector);
      const step = await producer.next();
      if (!started && (producer.givesBytes || asBytes(step.value) !== undefined)) {
        const unread = [step];
        const bytes = streamBytes(async () => unread.pop() ?? producer.next());
        decoded = readFile(producer.file, bytes, scan, (resources = new Resources()));
        return true;
      }
      started = true;
      if (!step.done) collector.addItem(step.value);
      return !step.done;
    },
    close: () => producer.close().finally(() => resources?.close()),
  };
}
