import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { expect } from "vitest";
import { formatDiagnostics, loadQueries } from "../../compiler/frontend/index.js";
import { verifyPlan } from "../../ir/plan/verify.js";
import { formatType } from "../../runtime/contract/column-type.js";

/** Two lines, so a test's own source starts on line 3. */
export const PRELUDE = `import { asc, day, desc, month, query, t, table, year, type Day, type Frame, type RowOf } from "fuseq";
const rows = table("rows", { x: t.f64, n: t.i32, big: t.i64, u: t.u64, s: t.string, d: t.date, b: t.bool, maybe: t.i16.nullable() });
`;

/** Loads the entry files of a project in a folder of its own. */
export async function loadProject(files: Record<string, string>, entries = ["main.ts"]) {
  const cwd = mkdtempSync(join(tmpdir(), "fuseq-frontend-"));
  try {
    for (const [name, text] of Object.entries(files)) {
      mkdirSync(dirname(join(cwd, name)), { recursive: true });
      writeFileSync(join(cwd, name), text);
    }
    return await loadQueries(entries, { cwd });
  } finally {
    rmSync(cwd, { recursive: true });
  }
}

/** The verified plans of a source that must have no mistakes. */
export async function plansOf(source: string, others: Record<string, string> = {}) {
  const { queries, diagnostics } = await loadProject({ "main.ts": PRELUDE + source, ...others });
  expect(formatDiagnostics(diagnostics, { color: false })).toBe("");
  queries.forEach(verifyPlan);
  return queries;
}

export function schemaOf({ outputs }) {
  return outputs.map(({ name, column }) => `${name}: ${formatType(column.type)}`);
}
