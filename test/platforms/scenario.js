// Uses the artifact of arm64.query.ts, and saves all that it saw. Each platform's Node runs it on its own build.
import { createHash } from "node:crypto";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { serialize } from "node:v8";

const [artifact, folder] = process.argv.slice(2);
const queries = await import(join(artifact, "index.js"));

const EDGES = [0, -0, NaN, Infinity, -Infinity, 2 ** 31, 2 ** 32, 2 ** 63, -(2 ** 63), 2 ** 64, -1e300, 5e-324, -0.5];
const TEXTS = ["plain", 'a "quoted", long field\nwith a line break in it', "ünï€😀", "tab\tand \\"];
const numbers = Array.from({ length: 4000 }, (_, n) => ({
  x: EDGES[n % 100] ?? (n % 977) / 7,
  n,
  s: TEXTS[n % 4] + (n % 311),
}));
const few = numbers.slice(0, 300);
const failure = (promise) => promise.catch(({ name, code, thrown, message }) => ({ name, code, thrown, message }));
const seen = { arch: process.arch, files: {} };

for (const name of ["arithmetic", "nanHashes", "nanOrder", "nanGroups", "plugged"])
  seen[name] = await queries[name].rows({ numbers: few });

const FILES = [
  ...["a.csv", "a.ndjson", "a.csv.gz", "a.ndjson.zst"].map((name) => [name]),
  ...["snappy", "zstd", "gzip", "lz4"].map((compression) => [`${compression}.parquet`, { compression }]),
  ["a.arrow", { compression: "lz4" }],
];
for (const [name, options] of FILES) {
  const path = join(folder, name);
  await queries.copy.write(path, { numbers }, { threads: 1, ...options });
  const bytes = createHash("sha256").update(readFileSync(path)).digest("hex");
  seen.files[name] = { bytes, last: (await queries.copy.rows({ numbers: path }, { threads: 3 })).slice(-300) };
}

const inputs = { numbers: join(folder, "snappy.parquet") };
seen.joined = [];
for (const threads of [1, 8])
  seen.joined.push(await queries.joined.rows(inputs, { threads, tuning: { morselRows: 64 } }));

seen.thrown = await failure(queries.throwing.rows(inputs, { params: { n: 50 }, threads: 4 }));
seen.overflow = await failure(queries.throwing.rows({ numbers: few }, { params: { n: -1 } }));
seen.aborted = await failure(queries.endless.rows({ numbers: few }, { signal: AbortSignal.timeout(300) }));
seen.tooLarge = (await failure(queries.nanOrder.rows(inputs, { memoryLimit: 1000 }))).code;

writeFileSync(join(folder, "seen"), serialize(seen));
