// GET /orders?since=2025-06-01&least=500&customer=Acme answers with a line of JSON for each order.
import { once } from "node:events";
import { createServer } from "node:http";
import { findOrders } from "./gen/index.js";

const { HOST = "127.0.0.1", PORT = "8080", ORDERS = "orders.parquet" } = process.env;
const MEMORY_LIMIT = 256 << 20;
/** A batch can be large, and other requests wait while its rows become text. */
const ROWS_PER_WRITE = 1000;

class Refusal extends Error {
  constructor(status, message) {
    super(message);
    this.status = status;
  }
}

/** The query itself checks that `since` is a date. */
function paramsOf(request) {
  const url = URL.parse(request.url, "http://localhost");
  if (url?.pathname !== "/orders") throw new Refusal(404, "There is only /orders.");
  if (request.method !== "GET") throw new Refusal(405, "Use GET.");
  for (const name of url.searchParams.keys()) {
    if (!["since", "least", "customer"].includes(name)) throw new Refusal(400, `There is no parameter ${name}.`);
    if (url.searchParams.getAll(name).length > 1) throw new Refusal(400, `Give ${name} only once.`);
  }
  const { since, least = "0", customer } = Object.fromEntries(url.searchParams);
  if (!/^-?\d+(\.\d+)?$/.test(least)) throw new Refusal(400, "least must be a number.");
  return { since, least: Number(least), customer };
}

function lineOf({ id, customer, placed, amount }) {
  return `${JSON.stringify({ id, customer, placed: new Date(placed).toISOString().slice(0, 10), amount })}\n`;
}

/** The headers go out with the first rows, so an error before those still gets its own status. */
async function answer(request, response, signal) {
  const options = { params: paramsOf(request), signal, memoryLimit: MEMORY_LIMIT };
  response.setHeader("content-type", "application/x-ndjson");
  for await (const batch of findOrders.stream({ orders: ORDERS }, options)) {
    for (let start = 0; start < batch.numRows; start += ROWS_PER_WRITE) {
      const lines = Array.from(batch.slice(start, start + ROWS_PER_WRITE), lineOf);
      // The query reads on only as its batches are taken, so a slow client holds it back.
      if (!response.write(lines.join(""))) await once(response, "drain", { signal });
    }
  }
  response.end();
}

function fail(response, error) {
  const status = error instanceof Refusal ? error.status : error.code === "FUSEQ_PARAMETER" ? 400 : 500;
  // Other messages name files on the server, so they go only to its log.
  const line = `${JSON.stringify({ error: status === 500 ? "The query failed." : error.message })}\n`;
  // Once 200 has been sent, only a broken transfer tells every client that rows are missing.
  if (response.headersSent) response.write(line, () => response.destroy());
  else response.writeHead(status, { "content-type": "application/json", allow: "GET" }).end(line);
}

const server = createServer(async (request, response) => {
  const left = new AbortController();
  response.on("close", () => left.abort());
  const log = (outcome) => console.log(JSON.stringify({ url: request.url, outcome }));
  try {
    await answer(request, response, left.signal);
    log("answered");
  } catch (error) {
    if (left.signal.aborted) return log("aborted");
    fail(response, error);
    log(error.message);
  }
});

server.listen(Number(PORT), HOST, () => {
  const { address, family, port } = server.address();
  console.log(`Listening on http://${family === "IPv6" ? `[${address}]` : address}:${port}`);
});
