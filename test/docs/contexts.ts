// The blocks and commands of the manual that need more than the fixtures, or cannot be run as they are.

const explained = `import { desc, query, t, table } from "fuseq";
const orders = table("orders", { customer: t.string, placed: t.date, amount: t.f64 }, { rows: 1_000_000 });

export const top = query({ since: t.date }, (p) =>
  orders
    .filter((o) => o.placed >= p.since)
    .groupBy("customer")
    .agg((g) => ({ revenue: g.sum((o) => o.amount) }))
    .sort(desc("revenue")).limit(10));`;

const mistaken = `import { query, t, table } from "fuseq";
const orders = table("orders", { amount: t.f64 });
${"\n".repeat(5)}function jitter(amount: number): number {
  return Math.random() * amount;
}
${"\n".repeat(2)}export const noisy = query(() =>
  orders
    .withColumns((o) => ({ near: jitter(o.amount) })));`;

const printingError = (call) => `import * as gen from "./gen/index.js";
await gen.${call}.catch((error) => console.log(error.name + ": " + error.message));`;

const withNull = `import { writeFileSync } from "node:fs";
import { DateDay, Table, tableToIPC, vectorFromArray } from "apache-arrow";
const column = (value, type) => vectorFromArray(Array.from({ length: 2000 }, (_, row) => value(row)), type);
const [customer, placed] = [column(() => "Acme"), column(() => new Date(0), new DateDay())];
const amount = column((row) => (row === 1041 ? null : 1));
writeFileSync("data/march.arrow", tableToIPC(new Table({ customer, placed, amount, coupon: customer })));
${printingError('sales.rows({ orders: "data/march.arrow" })')}`;

const validated = `import { query, t, table } from "fuseq";
const [orders, rates] = [table("orders", { currency: t.string }), table("rates", { code: t.string })];
export const priced = query(() => orders.join(rates, { leftOn: "currency", rightOn: "code", validate: "m:1" }));`;

const inAggregate = "orders.agg((g) => { const found = CODE return { found }; });";
const inLambda = (table, row, result) => `${table}.select((${row}) => { CODE return { ${result} }; });`;

/**
 * By page, and by a piece of text that only one of its blocks has.
 *
 * - `within`: the code around the block, which stands at CODE. `files`: what it needs beside it.
 * - `copies`: how many times its queries get the rows of the fixtures.
 * - `by`: the commands that use it, saved as `file`, or that print it. `prints`: a piece of what they or it must print.
 * - `instead`: a piece of text, what is run in its place, and why. Types are checked as it is written.
 * - `skip`: why it is not run. `test`: the test that covers it.
 */
export const CONTEXTS = {
  "README.md": { "GROUP BY ALL": { within: "const fee = (amount: number) => amount * 0.02;\nCODE" } },
  "docs/aggregates.md": { "g.topK(": { within: inAggregate }, "g.mean((r) => Math.log": { within: inAggregate } },
  "docs/architecture.md": { ".ts files ->": { skip: "a diagram" } },
  "docs/arrays.md": { "let run:": { within: inLambda("stations", "r", "runs") } },
  "docs/casts.md": { "0x9e3779b97f4a7c15": { skip: "a formula", test: "test/time/peers.ts" } },
  "docs/cluster.md": {
    "totals.run(": {
      instead: ['{ cluster: "tcp://127.0.0.1:8786" }', "{}", "it needs a cluster at that address"],
      test: "test/cluster/dask.test.ts",
    },
  },
  "docs/errors.md": {
    FQ303: { files: { "mistaken/sales.query.ts": mistaken }, by: "cd mistaken\n! fuseq check sales.query.ts" },
  },
  "docs/explain.md": {
    "--show asm": { files: { "sales.query.ts": explained } },
    "result [customer": { by: "fuseq explain sales.query.ts" },
    vsqrtpd: { skip: "registers and instructions depend on the CPU", test: "test/explain/lines.ts" },
  },
  "docs/extending.md": {
    sb_stemmer_new: { within: "CODE\nreviews.select((r) => ({ stem: stem(r.text) }));" },
    "moods.rows(": {
      files: { "reviews.csv": "id,order,text\n1,a,good\n2,b,bad\n" },
      within: "CODE\nconsole.log(rows);",
      prints: "[ { id: 2, mood: -1 } ]",
    },
  },
  "docs/files.md": { "example.com": { instead: ["https://example.com", "ORIGIN", "the test serves the file itself"] } },
  "docs/frames.md": { "fraction:": { copies: 1000 } },
  "docs/gpu.md": {
    'device: "gpu"': { instead: ['"gpu"', '"auto"', "it needs a GPU"], test: "test/gpu/runtime.test.ts" },
  },
  "docs/inputs.md": { "InputError:": { files: { "null.mjs": withNull }, by: "node null.mjs" } },
  "docs/joins.md": {
    '"blocked"': { within: "const orders = table('orders', { orderId: t.i32, country: t.string, zip: t.i32 });\nCODE" },
    "declared m:1": {
      files: { "priced.query.ts": validated, "rates.csv": "currency,code\nEUR,EUR\nEUR,EUR\n" },
      by: "! fuseq run priced.query.ts --input orders=rates.csv --input rates=rates.csv",
    },
  },
  "docs/lambdas.md": {
    "settings.rates": { within: "const settings = { rates: { EUR: 1.1 } };\nCODE" },
    RangeError: { within: inLambda("orders", "o", "id: o.id") },
  },
  "docs/memory.md": {
    '"/scratch" }': { instead: ['"/scratch"', '"."', "the folder must exist"] },
    "the disk is full": { skip: "it needs a full disk", test: "test/spill/error-cases.ts" },
  },
  "docs/platforms.md": {
    "This artifact was built": { skip: "it needs an arm64 build", test: "test/platforms/platforms.test.ts" },
  },
  "docs/polars.md": { "pl.col(": { skip: "it is Polars' own Python" } },
  "docs/profiling.md": {
    "console.table": { prints: "rowsOut" },
    requestId: {
      within:
        'CODE\nprocess.on("exit", () => console.log(readFileSync("trace.jsonl", "utf8")));\nimport { readFileSync } from "node:fs";',
      prints: '"requestId":7',
    },
    "server.js": { files: { "server.js": printingError('sales.rows({ orders: "orders.csv" })') } },
    "subscribe(": {
      within: "CODE\nawait topCustomers.rows({ orders }, { params, trace: true });",
      prints: "topCustomers",
    },
  },
  "docs/regex.md": { "let total": { within: inLambda("tickets", "r", "total") } },
  "docs/shipping.md": {
    "// fuseq.config.ts": { by: "mkdir src\ncp sales.query.ts src\nfuseq build\nls src/gen", prints: "index.js" },
    '"./sales.query"': {
      file: "main.ts",
      within: "CODE\nconsole.log(rows);",
      by: "vite build --ssr main.ts --outDir bundle --logLevel error\nnode bundle/main.js",
      prints: "revenue: 697.5",
    },
    "require(": { within: "CODE\nconsole.log(typeof topCustomers.rows);", prints: "function" },
    "cd examples/service": { skip: "it listens on a fixed port", test: "test/shipping/examples.test.ts" },
  },
  "docs/stages.md": {
    "// totals.mjs": { by: "fuseq build sales.query.ts --out gen\nnode totals.mjs", prints: "Acme 700" },
  },
  "docs/statistics.md": {
    "fuseq stats": {
      files: {
        "sales.query.ts": `${explained}\nexport const known = query(() => orders.join(table("customers", { customer: t.string }), { on: "customer" }));`,
      },
    },
    '"fuseq statistics"': {
      file: "fuseq.stats.json",
      files: { "all.query.ts": explained.replace(", { rows: 1_000_000 }", "") },
      by: "fuseq explain all.query.ts",
      prints: "~1,500,000 rows",
    },
  },
  "docs/text-files.md": {
    "orders.csv.gz": { files: { "export.csv": "customer,placed,amount,coupon\nAcme,03/04/2025,1,NA\n" } },
    "is ambiguous": { by: "! fuseq run sales.query.ts#sales --input orders=export.csv" },
  },
};

/** Commands that are not run, why, and the test that covers them. Their packages, scripts and flags are checked. */
export const COMMANDS_NOT_RUN = [
  [/^sudo (apt-get|dpkg) /, "it changes the system"],
  [/^npm (start|test)\b/, "it sets up the clone, and CI starts with that", "test/package/install.test.ts"],
  [/^npm install /, "it takes minutes", "test/package/install.test.ts"],
  [/^npm run test:(gpu|arm64)\b/, "it runs a suite of tests"],
  [/^npm run (--silent )?bench\b/, "it takes minutes", "test/bench/harness.test.ts"],
  [/^dask (scheduler|worker) /, "it listens on fixed ports", "test/cluster/dask.test.ts"],
];

/** Pieces of commands, what is run in their place, and why. */
export const COMMAND_CHANGES = [
  [/ --cluster tcp:\S+/, "", "it needs a cluster at that address: test/cluster/dask.test.ts has one"],
  [/--platform linux-arm64/, "--platform linux-x64", "the runtime takes minutes: test/platforms builds it"],
];
