// Runs under qemu, and calls the queries that redirect.ts asks for.
import { mapValues, pack, unpack } from "./wire.js";

async function collect(stream) {
  const batches = [];
  for await (const batch of stream) batches.push(batch);
  return batches;
}

process.on("message", async ({ id, module, name, method, before, inputs, options }) => {
  try {
    const result = (await import(module))[name][method](...before, mapValues(inputs, unpack), options);
    process.send({ id, result: pack(await (method === "stream" ? collect(result) : result)) });
  } catch (error) {
    process.send({ id, error: { ...error, name: error.name, message: error.message } });
  }
});
