import { join } from "node:path";
import { makeTable } from "apache-arrow";
import { buildPlans, loadArtifact, planFiles, scratchFolder, writeSource } from "../../support/compile.js";
import { EVERY } from "./sample.js";

const SOURCE = `
import { query, t, table } from "fuseq";
export const every = query(() => table("every", ${EVERY.shape}));
const pairs = table("floats", { single: t.f32, double: t.f64 });
export const floats = query(() => pairs);
export const hidden = query(() =>
  pairs.select((r) => ({ flag: r.single > 1 ? true : null, secret: r.single > 1 ? r.double : null })),
);
export const texts = query(() => table("texts", { "=text": t.string.nullable(), n: t.f64 }));
export const instants = query(() => table("instants", { at: t.timestamp("s"), day: t.date }));
export const lists = query(() => table("lists", { list: t.list(t.i32.nullable()).nullable() }));
const numbers = table("keyed", { key: t.i32, n: t.i32 });
export const keyed = query(() => numbers);
export const summed = query(() => numbers.withColumns((r) => ({ sum: r.key + r.n })));
export const risky = query(() =>
  numbers.filter((r) => {
    if (r.key < 0) throw new Error("negative");
    let n = r.n;
    while (n < 0) n = ((n * 3) % 7) - 1;
    return n >= 0;
  }),
);
`;

export const folder = await buildPlans(await planFiles([writeSource(SOURCE)]), { instructionSets: ["x86-64-v2"] });
export const artifact = await loadArtifact(folder);

/** An input for `keyed`. */
export function counting(rows, keys = rows) {
  const n = Int32Array.from({ length: rows }, (_, index) => index);
  return makeTable({ key: n.map((index) => index % keys), n });
}

/** In a folder of its own. */
export const freshPath = (name) => join(scratchFolder(), name);
