import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, beforeAll, expect, vi } from "vitest";
import { Explanation } from "../../compiler/explain/explanation.js";
import { loadQueries } from "../../compiler/frontend/index.js";
import { recordingOrigins } from "../../ir/plan/origins.js";

export const HOSTILE = `</script><img src=x onerror=alert(1)>"'\\N&lt;\u001b[31m\u2028\u202e`;

export const FILES = {
  "fees.ts": `export function fee(amount: number): number {
  if (amount > 500) return 0;
  return Math.sqrt(amount);
}
`,
  "main.ts": `import { day, desc, query, sql, t, table } from "fuseq";
import { fee } from "./fees.js";
const orders = table("orders", { id: t.i32, placed: t.date, amount: t.f64, note: t.string.nullable() }, { rows: 1000 });
const people = table("people", { person: t.i32, age: t.f64 });

export const net = query(() =>
  orders
    .filter((o) => o.id !== 7777)
    .select((o) => ({
      net: o.amount - fee(o.amount),
      third: o.amount / 3,
    })),
);
export const again = query(() => orders.select((o) => ({ same: o.amount / 3 })));
export const report = query({ least: t.f64 }, (p) =>
  orders
    .join(people, { leftOn: "id", rightOn: "person" })
    .filter((r) => r.placed >= day("2024-01-31") && r.note !== null && (r.age + 1) * 2 > p.least)
    .groupBy("age")
    .agg((g) => ({ total: g.sum((r) => r.amount) }))
    .sort(desc("total"))
    .limit(3),
);
export const typed = query(() => sql\`
  SELECT age / 7 AS weeks,
    sum(\${fee}(amount)) AS fees
  FROM \${orders}
  JOIN \${people} ON id = person
  WHERE amount * 5 > age
  GROUP BY age
  ORDER BY fees\`);
// </script><!-- \u202e
const odd = table(${quoted(HOSTILE)}, { ${quoted(HOSTILE)}: t.string });
export const hostile = query(() => odd.filter((r) => r[${quoted(HOSTILE)}] === ${quoted(HOSTILE)}).limit(1));
export const wide = query(() => {
  const part = (least: number) => people.filter((r) => r.person > least);
  return part(0).concat(...Array.from({ length: 19 }, (_, at) => part(at + 1)));
});
`,
};

function quoted(text: string) {
  return JSON.stringify(text).replace("\u2028", "\\u2028");
}

export function lineWith(file: string, text: string) {
  return `${file}:${FILES[file].split("\n").findIndex((line) => line.includes(text)) + 1}`;
}

const start = process.cwd();
let folder: string;
let queries;

beforeAll(async () => {
  folder = mkdtempSync(join(tmpdir(), "fuseq-explain-"));
  process.chdir(folder);
  for (const [name, text] of Object.entries(FILES)) writeFileSync(name, text);
  const loaded = await recordingOrigins(() => loadQueries(["main.ts"]));
  expect(loaded.diagnostics).toEqual([]);
  queries = loaded.queries;
});

afterAll(() => {
  process.chdir(start);
  rmSync(folder, { recursive: true });
});

const explanations = new Map<string, Explanation>();

export function explained(name: string, options = {}) {
  const key = JSON.stringify([name, options]);
  const query = queries.find((each) => each.name === name);
  const all = { optimize: true, cuda: false, instructionSet: "x86-64-v3", ...options };
  return explanations.get(key) ?? explanations.set(key, new Explanation(query, all)).get(key);
}

/** What a command logs when it is called in this process. */
export async function logged(command: (args: string[]) => Promise<void>, line: string) {
  const log = vi.spyOn(console, "log").mockImplementation(() => {});
  try {
    await command(line.split(" "));
    return log.mock.calls.join("\n");
  } finally {
    log.mockRestore();
  }
}
