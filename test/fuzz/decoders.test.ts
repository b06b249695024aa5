// Feeds mutants of valid files to decoders that are built with AddressSanitizer and UBSan.
import { execFile } from "node:child_process";
import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { beforeAll, expect, it } from "vitest";
import { packagePath } from "../../compiler/package-root.js";
import { buildNative } from "../../scripts/build-native.js";
import { PARQUET_COLUMNS, PARQUET_FORMS, parquetSample, sampleRows } from "../files/parquet-samples.js";
import { TEXT_COLUMNS, textSamples } from "../files/text-samples.js";
import { sampleIpc } from "../runtime/support/ipc-sample.js";
import { buildPlans, compileSource, planFiles, scratchFolder, writeSource } from "../support/compile.js";
import { preloadFor, SANITIZERS } from "../support/sanitizers.js";
import { instructionSets } from "../support/settings.js";

const SEED = Number(process.env.FUSEQ_SEED ?? 1);
const MUTANTS = Number(process.env.FUSEQ_MUTANTS ?? 500);
/** All that touches the bytes of a file, and the allocator, so that every buffer is guarded. */
const DECODING = /^(files|columns|values)\/|^pages\.cc$/;

const TABLES = {
  parquet: PARQUET_COLUMNS,
  text: TEXT_COLUMNS,
  arrow:
    "n: t.int.nullable(), s: t.string.nullable(), v: t.string, d: t.string.nullable(), b: t.bool, list: t.list(t.f64)",
};
// Columns are decoded only where a row needs them, so a filter takes other paths.
const SOURCE = `import { query, t, table } from "fuseq";
${Object.entries(TABLES)
  .map(([name, columns]) => `export const ${name} = query(() => table("data", { ${columns} }));`)
  .join("\n")}
export const parquetFew = query(() => table("data", { ${PARQUET_COLUMNS} }).filter((r) => r.id > 35));
export const textFew = query(() => table("data", { ${TEXT_COLUMNS} }).filter((r) => r.id > 1).select("name"));
`;

const folder = scratchFolder();
const samples = { parquet: [], text: [], arrow: [] };
let artifact;

beforeAll(async () => {
  const options = { instructionSets: instructionSets.slice(-1) };
  const runtimeObject = join(folder, "runtime.o");
  await buildNative(runtimeObject, SANITIZERS.address.flags, DECODING);
  artifact = await buildPlans(await planFiles([writeSource(SOURCE)]), { ...options, runtimeObject });

  function add(family, name, queries, bytes) {
    const path = join(folder, name);
    if (bytes) writeFileSync(path, bytes);
    samples[family].push({ path, queries });
    return path;
  }
  for (const [name, form] of Object.entries(PARQUET_FORMS))
    add("parquet", `${name}.parquet`, ["parquet", "parquetFew"], parquetSample(form));
  for (const [name, bytes] of Object.entries(textSamples())) add("text", name, ["text", "textFew"], bytes);
  for (const format of ["file", "stream"]) add("arrow", `${format}.arrow`, ["arrow"], sampleIpc(format));
  const { parquet } = await compileSource(SOURCE, options);
  for (const [name, compression] of Object.entries({ "a.arrow": "none", "b.arrow": "lz4", "c.arrows": "zstd" }))
    await parquet.write(add("arrow", name, ["parquet", "parquetFew"]), { data: sampleRows(40) }, { compression });
}, 900_000);

it.each(Object.keys(samples))(
  "mutants of %s files are read or refused",
  async (family) => {
    // The mutant that was being read is left here, to be made a test.
    const kept = packagePath(".build", "mutants");
    mkdirSync(kept, { recursive: true });
    const job = { artifact, samples: samples[family], seed: SEED, mutants: MUTANTS, kept };
    const { stdout } = await promisify(execFile)(
      process.execPath,
      [packagePath("test/fuzz/run.js"), JSON.stringify(job)],
      {
        env: {
          ...process.env,
          LD_PRELOAD: preloadFor("address"),
          UBSAN_OPTIONS: "halt_on_error=1",
          ASAN_OPTIONS: "detect_leaks=0:max_allocation_size_mb=512:quarantine_size_mb=32:malloc_context_size=8",
        },
      },
    );
    const { read, refused } = JSON.parse(stdout);
    expect(read + refused).toBe(MUTANTS);
    expect(Math.min(read, refused)).toBeGreaterThan(MUTANTS / 50);
  },
  120_000 + 100 * MUTANTS,
);
